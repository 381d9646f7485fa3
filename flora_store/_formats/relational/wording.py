"""What the names of columns and tables say about keys: `customer_id`, `CustomerID`, `id_customer`, `ref`."""

import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from flora_store._formats.tabular.headings import words_of

Words = tuple[str, ...]


class Mark(IntEnum):
    """How surely a word of its name says that a column holds keys."""

    NONE = 0
    CODE = 1
    """Such as `code` or `no`, which may as well be a plain value."""
    ID = 2


class Match(IntEnum):
    """How well a column's name fits a table."""

    NONE = 0
    ABBREVIATED = 1
    """`cust_id` for `customers`, or `category_id` for `product_categories`."""
    QUALIFIED = 2
    """`home_team_id` for `teams`."""
    BY_ITS_KEY = 3
    """`player_id` for `people`, whose ids are in `player_id`."""
    EXACT = 4


class ColumnName(NamedTuple):
    stem: Words
    """What it would be a key of."""
    mark: Mark
    is_glued: bool = False
    """The mark is part of a word, as in `customerid`, and may be chance, as in `amountpaid`."""


def _any_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_IDS = _any_of("id ids key fk pk sk ref uuid guid uid oid identifier")
_CODES = _any_of(
    "code cd cod no nr num number nummer sku isbn ean iata icao iso slug symbol ticker abbr abbreviation"
)
_NUMBERS = _any_of("no nr num number")
_GLUED_AFTER = re.compile(r"(.+?)(?:(id|key|uuid)|(code|no|nr|num|number|nummer))")
_GLUED_BEFORE = re.compile(r"(?:id|fk)(.{3,})")
_NO_ID = re.compile(r".*(?:paid|kid|grid|valid|bid|oid|uid|brid|acid|lipid|solid|rapid|humid|covid|[nrc]key)")
_OF_TABLES = _any_of("tbl tb t table dim fact ref lu lkp lookup stg raw dbo public list data dataset master")
_ORDINALS = _any_of("a b one two home away from to left right")
_IRREGULAR = {"people": "person", "children": "child", "men": "man", "women": "woman", "indices": "index"}
_PLURALS = (
    (r"s$", ""),
    (r"(?<=[sxzho])es$", ""),
    (r"ies$", "y"),
    (r"ves$", "f"),
    (r"ves$", "fe"),
    (r"a$", "um"),
)

QUANTITIES = _any_of("num number no n nb count total max min avg mean sum qty")
OF_OTHER_SYSTEMS = _any_of("external ext legacy old orig original import remote")
TO_ITS_OWN_KIND = _any_of(
    "parent child root previous prev next predecessor successor duplicate reply replaces replaced merged"
)
BETWEEN_PEOPLE = _any_of("manager mgr boss supervisor reports mentor mother father spouse referrer referred")
TO_PEOPLE = BETWEEN_PEOPLE | _any_of(
    "by author owner creator editor assignee assigned reporter reviewer approver buyer seller sender "
    "recipient rep head lead captain coach director follower followee friend "
    "player scorer referee athlete actor student patient"
)
PARTS_PLAYED = (
    TO_ITS_OWN_KIND
    | TO_PEOPLE
    | _any_of("winner loser opponent home away visitor host origin destination source target from to via")
)
"""Words for the part that another row plays. They name no table."""
PREPOSITIONS = _any_of("by to of via")
PEOPLE = _any_of("user person employee emp staff member account customer contact worker individual player")


@lru_cache(maxsize=4096)
def read_column(name: str) -> ColumnName:
    words = tuple(words_of(name))
    marks = [place for place, word in enumerate(words) if word in _IDS]
    # `no_of_orders` counts them.
    codes = [
        place
        for place, word in enumerate(words)
        if word in _CODES and not (word in _NUMBERS and words[place + 1 :])
    ]
    if found := marks or codes:
        plain = (
            tuple(word for word in part if word not in _IDS)
            for part in (words[: found[-1]], words[found[-1] + 1 :])
        )
        return ColumnName(next(filter(None, plain), ()), Mark.ID if marks else Mark.CODE)
    if words and (glued := _GLUED_AFTER.fullmatch(words[-1])):
        return ColumnName((*words[:-1], glued[1]), Mark.ID if glued[2] else Mark.CODE, is_glued=True)
    if words and (glued := _GLUED_BEFORE.fullmatch(words[0])):
        return ColumnName((glued[1], *words[1:]), Mark.ID, is_glued=True)
    return ColumnName(words, Mark.NONE)


def sure_mark(name: str) -> Mark:
    """Return the mark of a name that no table bears out."""
    read, last = read_column(name), "".join(words_of(name)[-1:])
    is_chance = read.is_glued and (
        _NO_ID.fullmatch(last) or not last.endswith(("id", "key", "code", "number"))
    )
    return Mark.NONE if is_chance else read.mark


def read_tables(names: Sequence[str]) -> list[Words]:
    """Return the words that tell each table from the others: `teams` for `tbl_league_teams`."""
    found = [tuple(words_of(name)) for name in names]
    common = set(found[0]).intersection(*found) if len(found) > 1 else set()
    return [tuple(word for word in words if word not in common | _OF_TABLES) or words for words in found]


def singulars(words: Iterable[str]) -> frozenset[str]:
    """Return the words as one, with all that its singular may be."""
    return _singulars("".join(words))


def is_plural(words: Words) -> bool:
    return bool(words) and (words[-1] in _IRREGULAR or bool(re.search(r"[^sui]s$", words[-1])))


def match(stem: Words, table: Words, key_stem: Words) -> tuple[Match, int]:
    """Return how a column's stem fits a table or the stem of its key, and by how many words."""
    while len(stem) > 1 and stem[-1] in _ORDINALS:
        stem = stem[:-1]
    # TPC's `o_custkey` and `c_custkey` start with the initials of their own tables.
    own, other = (each[1:] if len(each) > 1 and len(each[0]) < 3 else each for each in (stem, key_stem))
    names = singulars(table)
    if not stem:
        return Match.NONE, 0
    if singulars(stem) & names:
        return Match.EXACT, len(stem)
    if own == other:
        return Match.BY_ITS_KEY, len(own)
    known = names | singulars(other)
    if start := next((start for start in range(1, len(stem)) if singulars(stem[start:]) & known), 0):
        return Match.QUALIFIED, len(stem) - start
    if any(len(name) > 3 and stem[-1].endswith(name) for name in known):
        return Match.QUALIFIED, 0
    is_short = any(
        singulars(stem[start:]) & singulars(table[-len(stem) + start :]) for start in range(len(stem))
    )
    return (Match.ABBREVIATED if is_short or _abbreviates(stem[-1], "".join(table)) else Match.NONE), 0


@lru_cache(maxsize=4096)
def _singulars(word: str) -> frozenset[str]:
    forms = {word, *(re.sub(ending, singular, word) for ending, singular in _PLURALS)}
    forms |= {word.removesuffix(many) + one for many, one in _IRREGULAR.items() if word.endswith(many)}
    return frozenset(forms - {""})


def _abbreviates(short: str, word: str) -> bool:
    """`cust` and `kunde` begin their words, and `dept` has letters of `department`."""
    letters = iter(word)
    is_contraction = len(short) <= 4 and short[:1] == word[:1] and all(each in letters for each in short)
    return len(short) >= 3 and (
        word.startswith(short) or (is_contraction and not set(short[-2:]) & set("aeiou"))
    )
