"""Rows of text, which is what every format of table is read into."""

import math
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal

from flora_store._formats.tables import PADDING, Row

SEVERAL = "\x1f"
"""Separates the values of a cell that holds a list."""

_CELL_PADDING = PADDING + "\0"


class Number(str):
    """A number that its format stores as one, so its point is surely a decimal point."""

    __slots__ = ()


@dataclass
class Grid:
    name: str
    """For messages."""
    rows: list[Row]
    """None is empty. Cells are trimmed, and empty ones at a row's end are kept."""
    delimiter: str | None = None
    """Only delimited text has one, and only there can a row have too few cells."""
    header: list[str] | None = None
    """Where the format names its columns itself."""
    may_be_cut: bool = False
    """The last row has no line end."""
    warnings: list[str] = field(default_factory=list)


def trimmed(cells: list[str]) -> list[str]:
    return [cell.strip(_CELL_PADDING) for cell in cells]


def cell_text(value: object) -> str:
    """Return a typed value as a clean CSV file would have it."""
    if isinstance(value, Number):
        return value
    if isinstance(value, str):
        return value.strip(_CELL_PADDING)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Number(repr(value).removesuffix(".0"))
    if isinstance(value, Decimal):
        return Number(f"{value:f}")
    if isinstance(value, datetime) and value.time() == time() and value.tzinfo is None:
        return value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, bytes):
        try:
            return cell_text(value.decode())
        except UnicodeDecodeError:
            return value.hex()
    return str(value)
