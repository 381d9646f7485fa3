"""The canonical value of a literal: a byte for its kind, then its text in one spelling."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import partial

from flora_store._literals.dates import canonical_date
from flora_store._literals.forms import is_stand_in, usual_key, without_camel_case
from flora_store._literals.search import Matcher

STRING, DATE, INTEGER, DECIMAL, CODE = b"s", b"d", b"i", b"f", b"c"
"""Strings match by similarity, decimals within a tolerance, and the rest when equal."""

TOLERANCE = 1e-9

_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"[-+]?(?:(?P<whole>[0-9]+)|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_DIGITS_AND_PUNCTUATION = re.compile(r"[\d\s\-+.,:;/\\()\[\]#*_'\u2010-\u2015]+")
_YEAR = re.compile(r"(-?\d{4,})(?:Z|[-+]\d\d:\d\d)")
_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|.)")
_ESCAPED = {"t": "\t", "n": "\n", "r": "\r", "b": "\b", "f": "\f"}
_FRACTIONAL_TYPES = ("#decimal>", "#double>", "#float>")
_DATE_TYPES = ("#date>", "#dateTime>", "#dateTimeStamp>", "#gYear>", "#gYearMonth>", "/W3CDTF>")
_FEWEST_DIGITS = 4
"""`555-0100` is also written bare, but `1/2` is not twelve."""


def value_keys(terms: list[bytes], matcher: Matcher, *, usual_forms: bool = False) -> list[bytes]:
    """Return the value of each literal, given as SPARQL TSV writes it, or `b""` where it matches nothing."""
    plain_key = partial(_plain_key, normalise=matcher.normalise)

    def key_of(term: str) -> bytes:
        quoted, _, suffix = term.rpartition('"')
        text, suffix = (quoted[1:], suffix) if quoted else (term, "")
        if "\\" in text:
            text = _ESCAPE.sub(_unescape, text)
        if not usual_forms:
            return plain_key(text, suffix)
        key = usual_key(text, plain_key) if quoted and not suffix.endswith(_FRACTIONAL_TYPES) else None
        if key is None:
            key = plain_key(without_camel_case(text) if matcher.goes_with_spelling else text, suffix)
        return b"" if is_stand_in(key) else key

    return [key_of(term.decode(errors="replace")) for term in terms]


def _plain_key(text: str, suffix: str = "", *, normalise: Callable[[str], str]) -> bytes:
    if _DIGIT.search(text):
        if key := _quantity(text.strip(), suffix):
            return key
    elif suffix.endswith(_FRACTIONAL_TYPES) and text == "NaN":
        return b""
    text = normalise(text)
    return STRING + text.encode() if text else b""


def _unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPED.get(code, code)


def _quantity(text: str, datatype: str) -> bytes | None:
    """Return the key of a number, a date or a string of digits, and `None` for other text."""
    is_date, is_fractional = datatype.endswith(_DATE_TYPES), datatype.endswith(_FRACTIONAL_TYPES)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if is_date and (year := _YEAR.fullmatch(text)):
        text = year[1]
    if _GROUPED.fullmatch(text):
        text = text.replace(",", "")
    number = _NUMBER.fullmatch(text)
    if (is_date or not number) and (date := canonical_date(text, declared=is_date)):
        return DATE + date.encode()
    if number and number["whole"] and not is_fractional:
        return _integer(number["whole"], negative=text[0] == "-")
    if number:
        value = float(text)
        # A code such as 12E4567 only looks like a number.
        return _decimal(value) if math.isfinite(value) else CODE + text.lower().encode()
    if _DIGITS_AND_PUNCTUATION.fullmatch(text):
        digits = "".join(_DIGIT.findall(text))
        if not digits.isascii():
            digits = "".join(str(int(digit)) for digit in digits)
        is_bare = len(digits) >= _FEWEST_DIGITS or len(digits) == len(text)
        return _integer(digits, negative=False) if is_bare else CODE + digits.encode()
    return CODE + text.encode() if is_date else None


def _integer(digits: str, *, negative: bool) -> bytes:
    digits = digits.lstrip("0")
    return INTEGER + ("-" * negative + digits if digits else "0").encode()


def _decimal(value: float) -> bytes:
    """`5.0` is the integer 5, unless it is so large that the tolerance reaches other whole numbers."""
    if value.is_integer() and abs(value) * TOLERANCE < 1:
        return INTEGER + b"%d" % value
    return DECIMAL + repr(value).encode()
