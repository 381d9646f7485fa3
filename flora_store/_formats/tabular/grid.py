"""Rows of text, which is what every format of table is read into."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal

from flora_store._formats.tables import PADDING, Row
from flora_store.errors import InputError

SEVERAL = "\x1f"
"""Separates the values of a cell that holds a list."""

MAX_CELL_CHARACTERS = 4_000_000
MAX_CELLS_PER_VALUE = 200
FREE_CELLS = 5_000_000
"""A table may have so many cells, however few of them hold a value."""

ROWS_LOOKED_AT = 60
QUANTITY = re.compile(r"[-+−($€£¥ ]*\d[\d.,/:' \u00a0\u202f-]*+(?:[eE][-+]\d+)?[)%$€£¥ ]*")
"""A number, an amount or a date."""

_LINES_NAMED = 5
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
    merged_down_to: int = 0
    """The last line of a sheet that a cell from above is merged into."""
    warnings: list[str] = field(default_factory=list)
    texts: frozenset[str] = frozenset()
    """The columns that the format stores as text, where it could have stored numbers."""


def trimmed(cells: list[str]) -> list[str]:
    return [cell.strip(_CELL_PADDING) for cell in cells]


def filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def extent(cells: list[str]) -> int:
    """Count the cells up to the last one that holds anything."""
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1]), 0)


def cells_below(rows: list[Row], column: int) -> list[str]:
    """Return a sample of what a column holds below the first row."""
    return [text for row in rows[1:ROWS_LOOKED_AT] for text in row.cells[column : column + 1] if text]


def heads_numbers(rows: list[Row], column: int) -> bool:
    """Whether the first row has a word in a column where the next ones have nothing but numbers and dates."""
    top, below = rows[0].cells[column], cells_below(rows, column)
    return bool(top and below) and not QUANTITY.fullmatch(top) and all(map(QUANTITY.fullmatch, below))


def lines_named(name: str, rows: Sequence[Row]) -> str:
    """Return the start of a message, such as `shop.csv, lines 4, 7`."""
    more = f" and {len(rows) - _LINES_NAMED:,} more" if len(rows) > _LINES_NAMED else ""
    lines = ", ".join(str(row.line) for row in rows[:_LINES_NAMED])
    return f"{name}, line{'s' * (len(rows) > 1)} {lines}{more}"


def filled_out(name: str, sparse: Iterable[tuple[int, dict[int, str]]]) -> list[Row]:
    """Return rows from their lines and their values by column. Raises as `check_density` does."""
    given = [(line, cells) for line, cells in sparse if cells]
    width = max((max(cells) + 1 for _, cells in given), default=0)
    check_density(name, len(given), width, lambda: sum(len(cells) for _, cells in given))
    rows = []
    for line, cells in given:
        rows.append(row := Row(line, [""] * (max(cells) + 1)))
        for column, text in cells.items():
            row.cells[column] = text
    return rows


def check_density(name: str, height: int, width: int, count_values: Callable[[], int]) -> None:
    """Raise `InputError` for a table so empty that its cells would cost far more than its file."""
    if height * width > FREE_CELLS and height * width > MAX_CELLS_PER_VALUE * count_values():
        raise InputError(
            f"{name} has {height:,} rows and {width:,} columns, and under one cell in {MAX_CELLS_PER_VALUE} "
            "holds a value, which is the limit. Delete stray columns, and keep data out of the headings."
        )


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
    if isinstance(value, date | time) or type(value).__name__ == "datetime64":
        # pandas' moments are Python's too, but can be `NaT`, or of a year that Python's methods refuse.
        text = value.isoformat() if isinstance(value, date | time) else re.sub(r"\.0+$", "", str(value))
        return "" if text == "NaT" else text.removesuffix("T00:00:00")
    if isinstance(value, bytes):
        try:
            return cell_text(value.decode())
        except UnicodeDecodeError:
            return value.hex()
    return str(value)
