"""The values of a key, read as the codes that they are: `12E3` is no number, and `5 ms` no length."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pyoxigraph as ox

from flora_store._literals.dates import canonical_date
from flora_store._literals.folding import fold
from flora_store._literals.forms import PLACE, is_stand_in, isbn_in, serial_in, usual_key
from flora_store._sync.reading.extraction import Extraction, Subject

_NUMBER = re.compile(r"\+?(-?)0*(\d+?)(?:\.0|(\.\d+))?", re.ASCII)
_PHONE = re.compile(r"(?:tel:)?(?:\+|00(?=.*\D))([1-9][\d ()./-]{7,20})")
_URL = re.compile(r"(?:https?://(?:www\.)?|www\.)(\S+?)/?")
_EMAIL = re.compile(r"(?:mailto:)?(\S+@\S+)")


class KeyValues(NamedTuple):
    """What an entity, or a cluster, has of one key."""

    written: frozenset[str] = frozenset()
    short: frozenset[str] = frozenset()
    """Its values without their country code or host. These equal a value that is written so, and no other."""

    @classmethod
    def of(cls, texts: Iterable[str]) -> "KeyValues":
        forms = list(map(_forms, texts))
        short = frozenset(each for _, each in forms if each)
        return cls(frozenset(each for each, _ in forms if each) - short, short)

    def union(self, other: "KeyValues") -> "KeyValues":
        short = self.short | other.short
        return KeyValues((self.written | other.written) - short, short)

    def differs_from(self, other: "KeyValues") -> bool:
        agrees = self.written & other.written or self.written & other.short or self.short & other.written
        return bool(self.written and other.written and not agrees)


def predicates_of(key: str) -> list[str]:
    """Return the IRIs in a key as the settings hold it, `<P>=<Q>`."""
    return re.findall("<([^>]*)>", key) or [key]


def stated_values(
    graph: Extraction, subject: Subject, predicates: Sequence[ox.NamedNode]
) -> list[ox.NamedNode | ox.Literal]:
    return [
        quad.object
        for predicate in predicates
        for quad in graph.store.quads_for_pattern(subject, predicate, None, graph.graph)
        if isinstance(quad.object, ox.NamedNode | ox.Literal)
    ]


def _forms(text: str) -> tuple[str, str]:
    """Return a value in its one spelling, and its short form. Both are empty for a placeholder."""
    text = unicodedata.normalize("NFKC", text).strip().lower()
    usual = usual_key(text, lambda _: b"?")
    if usual == b"":
        return "", ""
    if usual and usual.startswith((b"c", PLACE)):  # A DOI, an IP address or a position.
        return usual[1:].decode(), ""
    if (found := _PHONE.fullmatch(text)) and (phone := _phone(found[1])):
        return phone
    if found := _URL.fullmatch(text):
        serial = serial_in(found[1])
        return (f"{found[1].partition('/')[0]}/{serial}", _code(serial)) if serial else (found[1], "")
    if found := _EMAIL.fullmatch(text):
        return found[1], ""
    if isbn := isbn_in(text):
        return _code(isbn.lower()), ""
    if not _NUMBER.fullmatch(text) and (date := canonical_date(text, declared=False)):
        return "" if is_stand_in(b"d" + date.encode()) else _code(date), ""
    return _code(text.removeprefix("tel:")), ""


def _code(text: str) -> str:
    """Case, spaces, punctuation and leading zeros do not count, but a number keeps its sign and its point."""
    number = _NUMBER.fullmatch(text)
    code = "".join(filter(None, number.groups())) if number else fold(text).replace(" ", "")
    code = code.lstrip("0") if code.isdecimal() else code
    return "" if is_stand_in(b"i" + code.encode()) else code


def _phone(digits: str) -> tuple[str, str] | None:
    import phonenumbers

    try:
        number = phonenumbers.parse(f"+{digits}")
    except phonenumbers.NumberParseException:
        return None
    if phonenumbers.is_possible_number_with_reason(number) != phonenumbers.ValidationResult.IS_POSSIBLE:
        return None
    national = phonenumbers.national_significant_number(number)
    return f"{number.country_code}{national}", national.lstrip("0")
