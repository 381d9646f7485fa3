"""Brings a table's rows to one width, and refuses those whose cells may have slipped."""

from collections import Counter
from collections.abc import Callable
from itertools import islice

from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import (
    QUANTITY,
    ROWS_LOOKED_AT,
    Grid,
    check_density,
    extent,
    filled,
    lines_named,
)
from flora_store.errors import InputError

Refuse = Callable[[str, Row, str, str], None]
"""Takes a table's name, a bad row, its fault and the way on. It raises, or sets the row aside."""


def evened(
    grid: Grid, header: list[str], rows: list[Row], refuse: Refuse, warnings: list[str]
) -> tuple[list[str], list[Row]]:
    """Return the header and the rows, all as wide as the last column that has a name or a value."""
    named = len(header) if grid.header else extent(header)
    lengths = Counter(len(row.cells) for row in rows)
    if set(lengths) == {named}:
        return header[:named], rows
    # Some writers end every row with a delimiter, and not the header, or the other way round.
    usual = max(lengths) if len(lengths) == 1 and max(lengths) >= named and len(rows) > 1 else len(header)
    room = min(len(header), lengths.most_common(1)[0][0]) if grid.delimiter else max(lengths)
    width = max([named, *(extent(row.cells[:room]) for row in rows if any(row.cells[named:room]))])
    check_density(grid.name, len(rows), width, lambda: sum(map(filled, rows)))
    short = _ending_early(grid, rows, named) if grid.delimiter and min(lengths) < named else {}
    if short:
        warnings.append(
            f"{lines_named(grid.name, list(short.values()))}: fewer cells than the header has. "
            "The last columns were read as empty."
        )
    even = []
    for row in rows:
        length = len(row.cells)
        if grid.delimiter and (length > usual or (length < named and row.line not in short)):
            cells = f"{length} cell{'s' * (length != 1)}"
            advice = f"Put quotes around text with {grid.delimiter!r}" if length > usual else "Correct it"
            refuse(grid.name, row, f"the row has {cells}, and the header {len(header)}", advice)
        elif any(row.cells[width:]):
            fault = f"the row has a value in column {extent(row.cells)}, which has no name"
            refuse(grid.name, row, fault, "Name the column")
        else:
            even.append(Row(row.line, row.cells[:width] + [""] * (width - length)))
    return header[:width] + [""] * (width - len(header)), even


def _ending_early(grid: Grid, rows: list[Row], width: int) -> dict[int, Row]:
    """Return, by line, the short rows that lack nothing but empty cells at their end.

    Raises `InputError` where the last row seems cut off.
    """
    short = [row for row in rows if len(row.cells) < width]
    last = grid.rows[-1]
    is_habit = any(len(row.cells) <= len(last.cells) for row in short[:-1])
    if grid.may_be_cut and short[-1] is last and not is_habit:
        raise InputError(
            f"{grid.name}, line {last.line}: the last row is short, so the file may be cut off. "
            "Get a whole copy."
        )
    whole = list(islice((row.cells for row in rows if len(row.cells) >= width), ROWS_LOOKED_AT))
    columns = list(zip(*whole, strict=False))[:width]
    kinds = [{bool(QUANTITY.fullmatch(cell)) for cell in column if cell} for column in columns]
    writes_empty_ends = any(not cells[width - 1] for cells in whole)

    def is_in_place(row: Row) -> bool:
        lacked = columns[len(row.cells) :]
        is_an_accident = len(short) == 1 and len(lacked) > 1 and (writes_empty_ends or all(map(all, lacked)))
        if is_an_accident or not row.cells[-1]:
            return False
        # A value has slipped if it is of another kind than its column's, and of the next one's kind.
        return not any(
            cell and own and (kind := bool(QUANTITY.fullmatch(cell))) not in own and kind in following
            for cell, own, following in zip(row.cells, kinds, kinds[1:], strict=False)
        )

    return {row.line: row for row in short if is_in_place(row)}
