"""Finds a grid's header, and makes a table of the rows below it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import (
    QUANTITY,
    ROWS_LOOKED_AT,
    Grid,
    cells_below,
    extent,
    filled,
    heads_numbers,
)
from flora_store._formats.tabular.headings import heads_a_list, is_usual_heading
from flora_store._formats.tabular.remarks import records_in
from flora_store._formats.tabular.widths import Refuse, evened
from flora_store.errors import InputError

MAX_HEADING_CHARACTERS = 4000
"""A heading is part of each triple of its column."""

_MOST_ROWS_OF_DETAILS = 10
_SURELY_A_VALUE = re.compile(
    r"(?!(?:19|20)\d\d$)-?\d+(?:[.,]\d+)?|\d{4}-\d\d-\d\d|[^\s@]+@[^\s@]+\.\w+|https?://\S+"
)


@dataclass
class Table:
    name: str
    header: list[str]
    """A column with no name has an empty one."""
    rows: list[Row]
    """Each is as wide as the header."""
    delimiter: str | None
    texts: frozenset[str] = frozenset()
    """As in `Grid`."""

    def heading(self, place: int) -> str:
        return self.header[place] or f"column {place + 1}"


def plain_name(name: str) -> str:
    """`Record ID`, `record_id` and `#recordId` are one name."""
    return "".join(filter(str.isalnum, name.casefold()))


def table_in(
    grid: Grid,
    header_line: int | None,
    id_name: str | None,
    is_column: Callable[[str], bool],
    refuse: Refuse,
    warnings: list[str],
) -> Table:
    """Return the data of a grid. `header_line` is 0 where there is no header.

    `is_column` says whether an earlier reading found a column of some name.

    Raises `InputError` where the header is in doubt, and `NoTriplesError` where there are no data.
    """
    rows, header = grid.rows, grid.header
    if (
        len(rows) > 1
        and header is None
        and header_line is None
        and all(extent(row.cells) == 1 for row in rows)
    ):
        header_line = _heading_of_list(grid, id_name, is_column, warnings)
    if rows and header is None and header_line == 0:
        width = (
            Counter(len(row.cells) for row in rows).most_common(1)[0][0]
            if grid.delimiter
            else max(extent(row.cells) for row in rows)
        )
        header = [f"column {place + 1}" for place in range(width)]
    elif rows and header is None:
        place = _stated_header(grid, header_line) if header_line else _header(grid, id_name, warnings)
        top, *rows = rows[place:]
        header = top.cells
        if rows and (joined := _under_groups(top, rows)):
            warnings.append(f"{grid.name}: lines {top.line} and {rows[0].line} were read as one header.")
            lower, *rows = rows
            header, rows = joined, [row for row in rows if row.cells not in (top.cells, lower.cells)]
            top = Row(lower.line, joined)
        header = [" ".join(cell.split()) for cell in header]
        rows = records_in(grid, rows, top, warnings)
    if not rows or header is None:
        raise NoTriplesError(
            f"{grid.name} has no rows of data. Check that it is the right source, and whole."
        )
    if len(longest := max(header, key=len)) > MAX_HEADING_CHARACTERS:
        raise InputError(
            f"{grid.name}: the heading {longest[:40]!r}… has over {MAX_HEADING_CHARACTERS:,} characters, "
            "which is the limit. Shorten it, or check --header-line and --delimiter."
        )
    if grid.merged_down_to >= rows[0].line:
        warnings.append(
            f"{grid.name} has cells that are merged across rows. Their value was read for the first of those "
            "rows only."
        )
    return Table(grid.name, *evened(grid, header, rows, refuse, warnings), grid.delimiter, grid.texts)


def _heading_of_list(
    grid: Grid, id_name: str | None, is_column: Callable[[str], bool], warnings: list[str]
) -> int:
    """Return the line of a lone column's heading, or 0 where it has none."""
    first, top = grid.rows[0].line, grid.rows[0].cells[0]
    for above, row in pairwise(grid.rows[:-1][:_MOST_ROWS_OF_DETAILS]):
        if row.line > above.line + 1 and is_usual_heading(row.cells[0]) and not is_usual_heading(top):
            warnings.append(_below_a_title(grid, row))
            return row.line
    is_named = id_name and plain_name(top) == plain_name(id_name)
    if (
        is_named
        or is_column(" ".join(top.split()))
        or heads_a_list(top, cells_below(grid.rows, 0), grid.name)
    ):
        return first
    warnings.append(
        f"{grid.name}, line {first}: {top[:80]!r} was read as the first value of a list. "
        f"If it is the heading, give --header-line {first}."
    )
    return 0


def _under_groups(top: Row, rows: list[Row]) -> list[str] | None:
    """Return the names where the header goes on in the next row, as `Name` does with `First` and `Last`.

    A name such as `id` then has nothing below it, though no record lacks a value there.
    """
    pairs = list(zip_longest(top.cells, rows[0].cells, fillvalue=""))
    alone = [column for column, (upper, lower) in enumerate(pairs) if upper and not lower]
    below = rows[1:ROWS_LOOKED_AT]
    if not (alone and below) or _value_in(rows[0]):
        return None
    names, group, shared = [], "", 0
    for upper, lower in pairs:
        shared += bool(lower and group and upper in ("", group))
        group = upper or group
        names.append(f"{group} {lower}".strip() if lower else upper)
    is_required = any(len(cells_below(rows, column)) == len(below) for column in alone)
    are_names = (
        any(plain_name(top.cells[column]) == "id" for column in alone)
        or any(map(is_usual_heading, rows[0].cells))
        or any(heads_numbers(rows, column) for column in range(len(rows[0].cells)))
    )
    return names if shared and is_required and are_names else None


def _stated_header(grid: Grid, line: int) -> int:
    place = next((place for place, row in enumerate(grid.rows) if row.line == line), None)
    if place is None:
        raise InputError(f"{grid.name}, line {line}: there is no row here. Correct --header-line.")
    return place


def _header(grid: Grid, id_name: str | None, warnings: list[str]) -> int:
    """Return the place of the header: the first row that is as full as a row of names would be."""
    rows = grid.rows[:ROWS_LOOKED_AT]
    most = max(map(filled, rows))
    id_names = {"id", plain_name(id_name or "id")} - {"none"}

    def names_the_id(row: Row) -> bool:
        return filled(row) >= min(most, 2) and not id_names.isdisjoint(map(plain_name, row.cells))

    place = next(place for place, row in enumerate(rows) if 2 * filled(row) > most or names_the_id(row))
    first = rows[place]
    if not names_the_id(first):
        # Details of an export, or the names of groups of columns, can be nearly as full as the header.
        # A later row needs two signs in its favour.
        for later, row in enumerate(rows[place + 1 : place + _MOST_ROWS_OF_DETAILS], place + 1):
            is_apart = row.line > rows[later - 1].line + 1 or rows[later - 1].cells[0].startswith("#")
            is_fuller = filled(row) == most > filled(first) + (not first.cells[0])
            if any(map(QUANTITY.fullmatch, row.cells)):
                continue
            has_numbers_below = any(heads_numbers(rows[later:], column) for column in range(len(row.cells)))
            if sum((names_the_id(row), is_fuller, is_apart or (is_fuller and has_numbers_below))) >= 2:
                place = later
                break
    if place and _value_in(rows[place]) and not names_the_id(rows[place]):
        above = list(filter(None, rows[place - 1].cells))
        # Many columns without a name make a header look like a title.
        place -= len(above) > 1 and all(map(is_usual_heading, above))
    header = rows[place]
    if not names_the_id(header) and (value := _value_in(header)):
        raise InputError(
            f"{grid.name}, line {header.line}: this should be the header, but holds the value "
            f"{value[:80]!r}. Give the header's line with --header-line, or 0 if there is none."
        )
    if place:
        warnings.append(_below_a_title(grid, header))
    return place


def _below_a_title(grid: Grid, header: Row) -> str:
    return (
        f"{grid.name}: the header is taken to be line {header.line}, and what is above it is left out. "
        "If that is wrong, give --header-line."
    )


def _value_in(row: Row) -> str | None:
    """Return a cell that cannot be a heading."""
    short = (cell for cell in row.cells if len(cell) <= MAX_HEADING_CHARACTERS)
    return next(filter(_SURELY_A_VALUE.fullmatch, short), None)
