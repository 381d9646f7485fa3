"""Finds a grid's header and its rows of data, among titles, units and totals."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import Grid
from flora_store.errors import InputError

Refuse = Callable[[str, Row, str, str], None]
"""Takes a table's name, a bad row, its fault and the way on. It raises, or sets the row aside."""

_ROWS_LOOKED_AT = 60
_MOST_ROWS_OF_DETAILS = 10
_QUANTITY = re.compile(r"[-+−($€£¥ ]*\d[\d.,/:' \u00a0\u202f-]*(?:[eE][-+]\d+)?[)%$€£¥ ]*")
_SURELY_A_VALUE = re.compile(r"(?!(?:19|20)\d\d$)-?\d+(?:[.,]\d+)?|\d{4}-\d\d-\d\d|\S+@\S+\.\w+|https?://\S+")
_TOTAL = re.compile(
    r"(?:grand |sub)?(?:total[es]?|totaal|sum|summe|gesamt|gesamtsumme|итого|合计|合計):?", re.IGNORECASE
)
_RULE = re.compile(r":?[-=]{3,}:?|")


@dataclass
class Table:
    name: str
    header: list[str]
    """A column with no name has an empty one."""
    rows: list[Row]
    """Each is as wide as the header."""
    delimiter: str | None


def plain_name(name: str) -> str:
    """`Record ID`, `record_id` and `#recordId` are one name."""
    return "".join(filter(str.isalnum, name.casefold()))


def table_in(
    grid: Grid, header_line: int | None, id_name: str | None, refuse: Refuse, warnings: list[str]
) -> Table:
    """Return the data of a grid. `header_line` is 0 where there is no header.

    Raises `InputError` where the header is in doubt, and `NoTriplesError` where there are no data.
    """
    rows, header = grid.rows, grid.header
    if rows and header is None and header_line == 0:
        width = (
            Counter(len(row.cells) for row in rows).most_common(1)[0][0]
            if grid.delimiter
            else max(map(_extent, rows))
        )
        header = [f"column {place + 1}" for place in range(width)]
    elif rows and header is None:
        place = _stated_header(grid, header_line) if header_line else _header(grid, id_name, warnings)
        header = [" ".join(cell.split()) for cell in rows[place].cells]
        rows = _without_remarks(rows[place + 1 :], rows[place].cells)
        rows = _without_units_and_total(rows, grid.name, warnings)
    if not rows or header is None:
        raise NoTriplesError(
            f"{grid.name} has no rows of data. Check that it is the right source, and whole."
        )
    width = len(header) if grid.header else _extent(Row(0, header))
    return Table(grid.name, header[:width], _even(grid, rows, len(header), width, refuse), grid.delimiter)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _extent(row: Row) -> int:
    """Count a row's cells up to the last one that holds anything."""
    return max((place + 1 for place, cell in enumerate(row.cells) if cell), default=0)


def _heads_numbers(rows: list[Row], column: int) -> bool:
    """Whether the first row has a word in a column where the next ones have nothing but numbers and dates."""
    top = rows[0].cells[column]
    below = [text for row in rows[1:_ROWS_LOOKED_AT] for text in row.cells[column : column + 1] if text]
    return bool(top and below) and not _QUANTITY.fullmatch(top) and all(map(_QUANTITY.fullmatch, below))


def _stated_header(grid: Grid, line: int) -> int:
    place = next((place for place, row in enumerate(grid.rows) if row.line == line), None)
    if place is None:
        raise InputError(f"{grid.name}, line {line}: there is no row here. Correct --header-line.")
    return place


def _header(grid: Grid, id_name: str | None, warnings: list[str]) -> int:
    """Return the place of the header: the first row that is as full as a row of names would be."""
    rows = grid.rows[:_ROWS_LOOKED_AT]
    most = max(map(_filled, rows))
    id_names = {"id", plain_name(id_name or "id")} - {"none"}

    def names_the_id(row: Row) -> bool:
        return _filled(row) >= min(most, 2) and not id_names.isdisjoint(map(plain_name, row.cells))

    place = next(place for place, row in enumerate(rows) if 2 * _filled(row) > most or names_the_id(row))
    first = rows[place]
    if not names_the_id(first):
        # Details of an export, or the names of groups of columns, can be nearly as full as the header.
        # A later row needs two signs in its favour.
        for later, row in enumerate(rows[place + 1 : place + _MOST_ROWS_OF_DETAILS], place + 1):
            is_apart = row.line > rows[later - 1].line + 1 or rows[later - 1].cells[0].startswith("#")
            is_fuller = _filled(row) == most > _filled(first) + (not first.cells[0])
            if any(map(_QUANTITY.fullmatch, row.cells)):
                continue
            has_numbers_below = any(_heads_numbers(rows[later:], column) for column in range(len(row.cells)))
            if sum((names_the_id(row), is_fuller, is_apart or (is_fuller and has_numbers_below))) >= 2:
                place = later
                break
    header = rows[place]
    if not names_the_id(header) and (value := next(filter(_SURELY_A_VALUE.fullmatch, header.cells), None)):
        raise InputError(
            f"{grid.name}, line {header.line}: this should be the header, but holds the value "
            f"{value[:80]!r}. Give the header's line with --header-line, or 0 if there is none."
        )
    if place:
        warnings.append(
            f"{grid.name}: the header is taken to be line {header.line}, and what is above it is left out. "
            "If that is wrong, give --header-line."
        )
    return place


def _without_remarks(rows: list[Row], header: list[str]) -> list[Row]:
    """Leave out comments, Markdown's rule, and the header where joined files repeat it."""
    if rows and all(map(_RULE.fullmatch, rows[0].cells)):
        rows = rows[1:]
    return [
        row
        for row in rows
        if row.cells != header and not (row.cells[0].startswith("# ") and len(row.cells) < len(header))
    ]


def _without_units_and_total(rows: list[Row], name: str, warnings: list[str]) -> list[Row]:
    if len(rows) < 3:
        return rows

    filled = [column for column, cell in enumerate(rows[0].cells) if cell]
    if len(filled) < len(rows[1].cells) and all(_heads_numbers(rows, column) for column in filled):
        warnings.append(f"{name}, line {rows[0].line}: left out, as a row of units.")
        rows = rows[1:]
    label, *sums = filter(None, rows[-1].cells)
    if _TOTAL.fullmatch(label) and sums and all(map(_QUANTITY.fullmatch, sums)):
        warnings.append(f"{name}, line {rows[-1].line}: left out, as a row of totals.")
        rows = rows[:-1]
    return rows


def _even(grid: Grid, rows: list[Row], header_length: int, width: int, refuse: Refuse) -> list[Row]:
    """Bring the rows to the header's width, and refuse those whose cells may have slipped."""
    lengths = {len(row.cells) for row in rows}
    if lengths == {width}:
        return rows
    # Some writers end every row with a delimiter, and not the header, or the other way round.
    usual = max(lengths) if len(lengths) == 1 and max(lengths) >= width and len(rows) > 1 else header_length
    even = []
    for row in rows:
        length = len(row.cells)
        if grid.delimiter and length < width and row is grid.rows[-1] and grid.may_be_cut:
            raise InputError(
                f"{grid.name}, line {row.line}: the last row is short, so the file may be cut off. "
                "Get a whole copy."
            )
        if grid.delimiter and (length < width or length > usual):
            cells = f"{length} cell{'s' * (length != 1)}"
            advice = f"Put quotes around text with {grid.delimiter!r}" if length > usual else "Correct it"
            refuse(grid.name, row, f"the row has {cells}, and the header {header_length}", advice)
        elif any(row.cells[width:]):
            refuse(
                grid.name,
                row,
                f"the row has a value in column {_extent(row)}, which has no name",
                "Name the column",
            )
        else:
            even.append(Row(row.line, row.cells[:width] + [""] * (width - length)))
    return even
