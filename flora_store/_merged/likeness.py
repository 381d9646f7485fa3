"""How alike two values of one column are, and which of its values only stand in for a missing one."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from enum import Enum, auto
from functools import cached_property, lru_cache
from heapq import nsmallest
from operator import eq

import pyoxigraph as ox

from flora_store._literals.matchers import LexicalMatcher
from flora_store._literals.slips import the_slip
from flora_store._literals.values import value_keys
from flora_store._merged.things import Value
from flora_store._roles import catalogue as roles
from flora_store._roles.columns import days_of
from flora_store._roles.lexicons import full_forms_of
from flora_store._roles.role import Role

_TEXT, _DATE, _INTEGER, _DECIMAL, _PLACE, _ENTITY, _NOTHING = "sdifp<?"
"""The first letter of a key. The last is for what the aligner matches with nothing, such as `n/a`."""

_OF_PEOPLE = (roles.PERSON_NAME, roles.GIVEN_NAME, roles.MIDDLE_NAME, roles.FAMILY_NAME)
_NEVER_TEXT = (roles.IDENTIFIER, roles.DISTINCT, roles.PHONE)
_DATES = (roles.DATE, roles.BIRTH_DATE, roles.DEATH_DATE)
_ZEROS = re.compile(r"0(?:\.0+)?|-1|9999")
_NO_MAILBOX = re.compile(r"(?:no[._-]?(?:e?-?mail|ne)?|unknown|n/?a|null)@.*", re.IGNORECASE)
_FILLER = re.compile(r"[-?._*/#\s\u2010-\u2015…]*")
_YEAR = re.compile(r"i(?:1\d|20)\d\d")
_COORDINATE = re.compile(r"(?:geo.?|decimal.?)?(?:lat|latitude|lon|long|lng|longt?itude)(?:.?deg.*)?", re.I)
_ONE_PLACE = 0.01
"""In degrees, which is about a kilometre."""
_NEARLY_ALL, _SAMPLE, _REMEMBERED = 0.9, 1000, 512
_LONGEST_PLACEHOLDER, _MOST_WORDS_COMPARED, _LONGEST_COMPARED = 40, 30, 300
_RARE, _RARER = 2, 20
"""A slip is a word that at most so many things have, or that is so many times rarer than the right one."""


class Likeness(Enum):
    """Of one value, to another."""

    SAME = auto()
    """But for case, accents, spaces, the order of words, or the way to write a date or a number."""
    SHORTER = auto()
    """It is abbreviated or rounded, or lacks some words."""
    FULLER = auto()
    SLIP = auto()
    UNKNOWN = auto()
    """Such as texts in two languages."""
    DIFFERENT = auto()


class Spellings:
    """The values of one column, each with the number of things that have it."""

    def __init__(
        self, counts: Counter[Value], heading: str, role: Role, cluster_of: Mapping[str, str]
    ) -> None:
        self._counts, self._role, self._cluster_of = counts, role, cluster_of
        self._of_heading = {f"{heading} unknown".casefold(), f"unknown {heading}".casefold()}
        self.are_coordinates = _COORDINATE.fullmatch(heading) is not None
        self._keys: dict[Value, str] = {}
        self._placeholders: dict[Value, bool] = {}
        self.likeness = lru_cache(_REMEMBERED)(self._likeness)
        self._matcher = LexicalMatcher()

    def key(self, value: Value) -> str:
        """Return a letter for its kind, and the value in one spelling."""
        if value.kind != "literal":
            return _ENTITY + self._cluster_of.get(value.text, value.text)
        if value not in self._keys:
            [key] = value_keys([str(ox.Literal(value.text)).encode()], self._matcher, usual_forms=True)
            self._keys[value] = key.decode(errors="replace") or _NOTHING + value.text
        return self._keys[value]

    def is_text(self, value: Value) -> bool:
        return self.key(value)[0] == _TEXT and self._role not in _NEVER_TEXT

    def is_placeholder(self, value: Value) -> bool:
        if value not in self._placeholders:
            self._placeholders[value] = self._is_placeholder(value)
        return self._placeholders[value]

    def _is_placeholder(self, value: Value) -> bool:
        text = value.text.strip()
        if value.kind != "literal" or len(text) > _LONGEST_PLACEHOLDER:
            return False
        if _ZEROS.fullmatch(text):
            return self._is_never_zero and (text != "9999" or self._are_dates)
        if _FILLER.fullmatch(text) or _NO_MAILBOX.fullmatch(text) or text.casefold() in self._of_heading:
            return True
        if self.key(value)[0] != _NOTHING or not any(map(str.isalnum, text)):
            return False
        # Nan is a name, and NA is Namibia.
        is_a_name = self._role in _OF_PEOPLE and text in ("Nan", "Na", "Nil")
        return not (is_a_name or (text == "NA" and self._are_codes_of_two_letters))

    def _likeness(self, one: Value, other: Value) -> Likeness:
        a, b = self.key(one), self.key(other)
        if a == b:
            return Likeness.SAME
        if _ENTITY in (a[0], b[0]):
            # Two entities without a link may yet be one thing.
            is_linked = any(each.text in self._cluster_of for each in (one, other))
            return Likeness.DIFFERENT if one.kind == other.kind and is_linked else Likeness.UNKNOWN
        if a[0] == b[0] == _TEXT:
            languages, scripts = {one.language, other.language} - {""}, {_script(a), _script(b)} - {None}
            if len(languages) > 1 or len(scripts) > 1:
                return Likeness.UNKNOWN
            ones, others = a[1:].split(), b[1:].split()
            are_known_places = (
                self._role is roles.PLACE and min(self._counts[one], self._counts[other]) > _RARE
            )
            if are_known_places and len(ones) != len(others):  # York is not short for New York.
                return Likeness.DIFFERENT
            return self._of_words(ones, others)
        if (degrees := self._degrees(a, b)) is not None and degrees <= _ONE_PLACE:
            return Likeness.SAME
        if _is_rounded(a, b) or _is_rounded(b, a):
            return Likeness.SHORTER if len(a) < len(b) else Likeness.FULLER
        if (days := days_of(a)) and set(days) & set(days_of(b)):
            return Likeness.SAME
        is_slip = not self._is_quantity(a) and min(len(a), len(b)) > 6 and the_slip(a, b)
        return Likeness.SLIP if is_slip else Likeness.DIFFERENT

    def distance(self, one: Value, other: Value) -> float:
        """Return how far apart two values are, from 0 to 1."""
        a, b = self.key(one), self.key(other)
        if _ENTITY in (a[0], b[0]):
            return 1.0
        if (degrees := self._degrees(a, b)) is not None:
            return degrees / (degrees + 1)
        if self._are_dates and (x := _years(a)) and (y := _years(b)):
            return abs(x - y) / (abs(x - y) + 5)
        if self._is_quantity(a) and self._is_quantity(b):
            x, y = float(a[1:]), float(b[1:])
            return min(abs(x - y) / (max(abs(x), abs(y)) or 1), 1)
        if (a[0] == _TEXT) != (b[0] == _TEXT):  # A word for a number is more likely another convention.
            return 0.3
        return 1 - SequenceMatcher(None, a[1:_LONGEST_COMPARED], b[1:_LONGEST_COMPARED]).ratio()

    def words(self, value: Value) -> list[str]:
        key = self.key(value)
        return key[1:].split() if key[0] == _TEXT else [key]

    def usualness(self, value: Value) -> int:
        """Return how many things have its rarest word. A misspelt one is rare."""
        return min(map(self._word_counts.__getitem__, self.words(value)), default=0)

    def neatness(self, value: Value) -> tuple[bool, bool]:
        """Return whether it has the usual case, and what is often lost: accents, or zeros in front."""
        text = value.text
        has_accents = any(each.isalpha() and not each.isascii() for each in text)
        return _case_of(text) == self._usual_case, has_accents or (text.isdigit() and text[0] == "0")

    def _of_words(self, ones: list[str], others: list[str]) -> Likeness:
        if sorted(ones) == sorted(others) or "".join(ones) == "".join(others):
            numbers = ([*filter(str.isdigit, words)] for words in (ones, others))
            return Likeness.SAME if eq(*numbers) else Likeness.SLIP
        own, theirs = Counter(ones) - Counter(others), Counter(others) - Counter(ones)
        if max(own.total(), theirs.total()) > _MOST_WORDS_COMPARED:
            return Likeness.DIFFERENT
        if _all_paired(own, theirs, self._is_short_for):
            return Likeness.SHORTER
        if _all_paired(theirs, own, self._is_short_for):
            return Likeness.FULLER

        def is_near(a: str, b: str) -> bool:
            return self._is_slip(a, b) or self._is_short_for(a, b) or self._is_short_for(b, a)

        fewer, more = sorted((own, theirs), key=Counter.total)
        is_respaced = own.total() != theirs.total() and self._is_slip("".join(ones), "".join(others))
        return Likeness.SLIP if is_respaced or _all_paired(fewer, more, is_near) else Likeness.DIFFERENT

    def _is_short_for(self, short: str, full: str) -> bool:
        """`J`, `Rd`, `Ave` or `Bill`. A letter less is more likely a slip."""
        if self._role in _OF_PEOPLE and len(short) < len(full) and full in full_forms_of(short):
            return True
        if not (short.isalpha() and short[0] == full[0] and len(short) + 2 <= len(full)):
            return False
        letters = iter(full)
        is_contracted = len(short) <= 4 and not set(short[1:]) & set("aeiou")
        return (full.startswith(short) and 2 * len(short) <= len(full)) or (
            is_contracted and all(each in letters for each in short)
        )

    def _is_slip(self, a: str, b: str) -> bool:
        if (
            min(len(a), len(b)) < 3
            or re.sub(r"\D", "", a) != re.sub(r"\D", "", b)
            or len(a) > _LONGEST_COMPARED
        ):
            return False
        if not (the_slip(a, b) or (len(a) > 5 and _are_much_alike(a, b))):
            return False
        rarer, commoner = sorted(map(self._word_counts.__getitem__, (a, b)))
        return rarer <= max(_RARE, commoner / _RARER)

    def _degrees(self, a: str, b: str) -> float | None:
        """Return how far apart two positions are, or two latitudes."""
        if a[0] == b[0] == _PLACE or (self.are_coordinates and {a[0], b[0]} <= {_INTEGER, _DECIMAL}):
            return math.dist(*([*map(float, key[1:].split())] for key in (a, b)))
        return None

    def _is_quantity(self, key: str) -> bool:
        return key[0] in (_INTEGER, _DECIMAL) and not self._role.is_code and not self._are_dates

    @cached_property
    def _word_counts(self) -> Counter[str]:
        found = Counter[str]()
        for value, count in self._counts.items():
            for word in set(self.words(value)):
                found[word] += count
        return found

    @cached_property
    def _sample(self) -> list[Value]:
        """The commonest values, but for those that may be placeholders."""
        commonest = nsmallest(_SAMPLE, self._counts, key=lambda each: (-self._counts[each], each))
        return [
            each for each in commonest if not (_ZEROS.fullmatch(each.text) or self.key(each)[0] == _NOTHING)
        ]

    def _nearly_all(self, holds: Callable[[Value], object]) -> bool:
        counts = self._counts
        return sum(counts[each] for each in self._sample if holds(each)) > _NEARLY_ALL * sum(
            map(counts.__getitem__, self._sample)
        )

    @cached_property
    def _usual_case(self) -> tuple[bool, bool] | None:
        cases = Counter(_case_of(each.text) for each in self._sample)
        return max(cases, key=cases.__getitem__, default=None)

    @cached_property
    def _are_dates(self) -> bool:
        return self._role in _DATES or (
            self._role is not roles.AMOUNT and self._nearly_all(lambda each: _years(self.key(each)))
        )

    @cached_property
    def _is_never_zero(self) -> bool:
        return (
            self._role.is_never_zero
            or self._are_dates
            or self._nearly_all(lambda each: self.is_text(each) and not re.search(r"\d", each.text))
        )

    @cached_property
    def _are_codes_of_two_letters(self) -> bool:
        return self._nearly_all(lambda each: re.fullmatch("[A-Z]{2}", each.text))


def _all_paired(ones: Counter[str], others: Counter[str], fits: Callable[[str, str], bool]) -> bool:
    """Whether each of some words has one of the others to itself."""
    left = list(others.elements())
    for word in sorted(ones.elements(), key=len, reverse=True):
        if (partner := next((each for each in left if fits(word, each)), None)) is None:
            return False
        left.remove(partner)
    return True


def _are_much_alike(a: str, b: str) -> bool:
    return len(set(a) ^ set(b)) <= 4 and SequenceMatcher(None, a, b).ratio() >= 0.8


def _is_rounded(short: str, full: str) -> bool:
    """A rounded number agrees with the exact one, and a year with a day within it."""
    if full[0] == _DATE and short[0] in (_DATE, _INTEGER):
        return re.match(re.escape(short[1:]) + r"\D", full[1:]) is not None
    if full[0] == short[0] == _DECIMAL and "e" not in short + full and len(short) < len(full):
        places = len(short.partition(".")[2])
        return places > 2 and abs(float(short[1:]) - float(full[1:])) <= 0.5001 * 10**-places
    return False


def _years(key: str) -> float | None:
    """Return a date as a number of years."""
    if _YEAR.fullmatch(key):
        return float(key[1:])
    for day in days_of(key):
        return int(day[:4]) + int(day[4:6]) / 12 + int(day[6:] or 0) / 366
    return None


def _case_of(text: str) -> tuple[bool, bool]:
    return text.isupper(), text.islower()


def _script(key: str) -> str | None:
    return next((unicodedata.name(each, "").partition(" ")[0] for each in key[1:] if each.isalpha()), None)
