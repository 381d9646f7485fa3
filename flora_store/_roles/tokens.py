"""Cuts a value into the tokens of a profile. Each function takes the value's key."""

import re
import zlib

from flora_store._engine.evidence.traits import Trait
from flora_store._roles.columns import days_of
from flora_store._roles.lexicons import GENERATIONS, SEXES, TITLES, full_forms_of, words_of

Tokens = list[tuple[Trait, str]]

HOUSE_NUMBER = re.compile(r"\d{1,4}[a-z]?")
FIRST, SECOND, LAST = 0, 1, -1
"""Where the given name stands in a full one."""

UNSPACED = re.compile(r"s([\u3400-\u9fff\uac00-\ud7a3] ?){2,5}")
_PARTICLES = frozenset(
    [
        "de",
        "del",
        "la",
        "le",
        "da",
        "di",
        "do",
        "dos",
        "du",
        "van",
        "von",
        "der",
        "den",
        "y",
        "al",
        "el",
        "bin",
    ]
)
_GENERATION = "\x01"
"""The respect in which a junior and a senior are distinct."""


def none(key: str) -> Tokens:
    return []


def given_name(key: str) -> Tokens:
    words, found = _without_titles(words_of(key[1:]))
    return found + _given(words[:1]) + [(Trait.MIDDLE, word) for word in words[1:]]


def middle_name(key: str) -> Tokens:
    return [(Trait.MIDDLE, word) for word in words_of(key[1:])]


def family_name(key: str) -> Tokens:
    words, found = _without_titles(words_of(key[1:]))
    return found + _family(words)


def full_name(key: str, given_place: int) -> Tokens:
    words, found = _without_titles(name_words(key))
    if len(words) < 2:
        return found + _family(words)
    given = words.pop(given_place)
    return found + _given([given]) + _family(words[::-1] if given_place == SECOND else words)


def name_words(key: str) -> list[str]:
    """A Chinese, Japanese or Korean name without a space starts with its family name."""
    if not UNSPACED.fullmatch(key):
        return words_of(key[1:])
    parts = key[1:].split()
    if len(parts) != 2:
        whole = "".join(parts)
        parts = [whole[: len(whole) // 2], whole[len(whole) // 2 :]]
    return ["".join(words_of(part)) for part in parts]


def birth(key: str) -> Tokens:
    days = days_of(key) or [key[1:]] * key[1:].isdigit()
    return [(Trait.BIRTH, day) for day in days]


def death(key: str) -> Tokens:
    return [(Trait.DEATH, day) for _, day in birth(key)]


def age(key: str) -> Tokens:
    return [(Trait.AGE, key[1:])] * key[1:].isdigit()


def sex(key: str) -> Tokens:
    return [(Trait.SEX, SEXES[word]) for word in words_of(key[1:])[:1] if word in SEXES]


def code(key: str) -> Tokens:
    return [(Trait.CODE, "".join(words_of(key[1:])))]


def model_codes(key: str) -> Tokens:
    """Return the words such as `D5100`. One that starts with a digit is more often a measure."""
    return [(Trait.CODE, word) for word in words_of(key[1:]) if word[0].isalpha() and not word.isalpha()]


def phones(key: str) -> Tokens:
    """The last digits are the same with any prefix."""
    return [(Trait.PHONE, re.sub(r"\D", "", number)[-9:]) for number in re.findall(r"\d[\d ]{5,}", key)]


def mailboxes(key: str) -> Tokens:
    return [(Trait.MAILBOX, address) for address in key[1:].split() if "@" in address]


def address(key: str) -> Tokens:
    return [
        (Trait.NUMBER if HOUSE_NUMBER.fullmatch(word) else Trait.STREET, word) for word in words_of(key[1:])
    ]


def place(key: str) -> Tokens:
    return [(Trait.PLACE, "".join(words_of(key[1:])))]


def circumstance(key: str) -> Tokens:
    """It is only ever equal or not, so a hash serves."""
    return [(Trait.CIRCUMSTANCE, f"{zlib.crc32(key.encode()):x}")]


def distinct(key: str, respect: int) -> Tokens:
    """Respects count from 0."""
    return [
        (
            Trait.DISTINCT,
            f"{chr(ord(_GENERATION) + 1 + respect)}{zlib.crc32(key.replace(' ', '').encode()):x}",
        )
    ]


def _without_titles(words: list[str]) -> tuple[list[str], Tokens]:
    found = Tokens()
    if len(words) > 1 and words[-1] in GENERATIONS:
        found, words = [(Trait.DISTINCT, _GENERATION + GENERATIONS[words[-1]])], words[:-1]
    while words and words[0] in TITLES:
        found, words = found + sex(f"s{words[0]}"), words[1:]
    return words, found


def _given(words: list[str]) -> Tokens:
    return [
        each
        for word in words
        for each in ((Trait.GIVEN, word), *((Trait.NICKNAMED, name) for name in full_forms_of(word)))
    ]


def _family(words: list[str]) -> Tokens:
    words = [word for word in words if word not in _PARTICLES] or words
    return [(Trait.MIDDLE, word) for word in words[:-1]] + [(Trait.FAMILY, word) for word in words[-1:]]
