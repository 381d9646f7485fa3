"""Turns the keys of literals into what the engine compares."""

import re

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Dictionary
from flora_store._engine.evidence import values
from flora_store._engine.evidence.modes.by_date import day_number
from flora_store._engine.evidence.values import Readings
from flora_store._literals.folding import fold, romanise
from flora_store._literals.forms import PLACE
from flora_store._literals.search import parts_of
from flora_store._literals.values import CODE, DATE, DECIMAL, INTEGER, STRING
from flora_store._roles.legal_forms import without_legal_form

TERM_NAME = b"t"
"""The kind of a key that is equal or not, and adds nothing to its owner's text."""

_LONGEST, _BATCH = 600, 1 << 16
_ISO_DATE = re.compile(rb"(-?\d+)-(\d\d)(?:-(\d\d))?")
_SIGNS = b".-+$%<>#:/"


def read_literals(
    literals: Array, nodes: Dictionary, into: Readings, *, are_folded: bool, are_firms: bool = False
) -> None:
    """Read those that are new. `are_folded` says that the string matcher has dropped case and punctuation."""
    for part in parts_of(literals[into.kind[literals] == 0], 1, _BATCH, _BATCH):
        keys = nodes.texts(part).as_bytes()
        rows = (_reading(key[:1], key[1:], are_folded) for key in (map(_bare, keys) if are_firms else keys))
        into.kind[part], into.x[part], into.y[part], spellings = zip(*rows, strict=True)
        into.spelling.start[part], into.spelling.end[part] = nodes.keep_forms(part, spellings)


def _bare(key: bytes) -> bytes:
    return (
        STRING + without_legal_form(fold(key[1:].decode(errors="ignore"))).encode()
        if key[:1] == STRING
        else key
    )


def _reading(kind: bytes, text: bytes, is_folded: bool) -> tuple[int, float, float, bytes]:
    if kind in (STRING, CODE):
        # An address such as 10.7.1.11 is one word, since the order of its parts matters.
        text = (
            text.replace(b".", b"x")
            if kind == CODE and not text.strip(b"0123456789.")
            else text[: 3 * _LONGEST]
        )
        if kind == CODE or not is_folded or not text.isascii():
            text = romanise(fold(text.decode(errors="ignore")).encode())
        return values.TEXT if kind == STRING else values.CODE, 0, 0, text[:_LONGEST].rstrip()
    if kind in (INTEGER, DECIMAL):
        return (
            values.NUMBER,
            float(text),
            float(text),
            text.translate(None, _SIGNS)[: _LONGEST if kind == INTEGER else 7],
        )
    if kind == DATE:
        return values.DATE, *_days(text), text.translate(None, _SIGNS).lower()
    if kind == PLACE:
        north, east = map(float, text.split())
        return values.PLACE, north, east, b""
    return values.CODE, 0, 0, b""


def _days(text: bytes) -> tuple[float, float]:
    """Return the first and the last day; for `5/1/2001`, its day-first reading, and the other one negated."""
    if found := _ISO_DATE.match(text):
        year, month = int(found[1]), int(found[2])
        return day_number(year, month, int(found[3] or 1)), day_number(year, month, int(found[3] or 31))
    one, other, year = map(int, text.split(b"/"))
    return day_number(year, other, one), -day_number(year, one, other)
