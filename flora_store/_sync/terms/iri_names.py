"""Names for entities that have no label, read from their IRIs."""

import re

from flora_store._sync.terms.terms import local_name

_OF_A_ROW = "urn:flora:row:"
"""A row's id is no evidence."""

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_TOKEN = re.compile(r"[^\W_]+")
_ORDINAL = re.compile(r"\d+(st|nd|rd|th|s)")
_HEXADECIMAL = re.compile(r"[0-9a-f]{8,}|[0-9A-F]{8,}")


def name_in(iri: str) -> str | None:
    """Return the readable last part of an IRI, or `None` where that is, or may be, a serial number.

    `Apollo_11` is lost with `item_11`: nothing in one IRI tells them apart, and a false link costs more.
    """
    if iri.startswith(_OF_A_ROW):
        return None
    name = _CAMEL_CASE.sub(" ", local_name(iri)).replace("_", " ").strip()
    tokens = _TOKEN.findall(name)
    words = [token for token in tokens if not any(map(str.isdigit, token))]
    codes = [token for token in tokens if token not in words and not token.isdigit()]
    if not any(len(word) > 1 or not word.isascii() for word in words) or "=" in name:
        return None
    if any(_HEXADECIMAL.fullmatch(token) for token in tokens) or not all(map(_is_wordlike, codes)):
        return None
    is_numbered = len(words) < len(tokens) and (len(words) == 1 or name[-1].isdigit())
    return None if is_numbered else name


def _is_wordlike(token: str) -> bool:
    """`U2`, `20th` and `1999年` are; `Q42x7` is not."""
    return len(token) <= 3 or not token.isascii() or _ORDINAL.fullmatch(token) is not None
