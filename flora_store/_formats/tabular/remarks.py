"""Leaves out what stands among a table's rows and is no record: comments, units, a second header, notes."""

import re
from itertools import takewhile

from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import (
    QUANTITY,
    ROWS_LOOKED_AT,
    Grid,
    cells_below,
    extent,
    filled,
    heads_numbers,
    lines_named,
)
from flora_store._formats.tabular.headings import is_usual_heading, words_of
from flora_store._formats.tabular.sums import without_sums

_MOST_NOTES = 10
_RULE = re.compile(r":?[-=]{3,}:?|")
_NOTE = re.compile(
    r"\(?\d[\d,.]* (?:rows?|records?|row\(s\)|zeilen|lignes)\b|[*†©] ?\w|page \d+ of \d|copyright\b.*\d{4}"
    r"|(?:sources?|notes?|quelle|stand|fuente|total \w+) ?:|end of (?:file|report|data|list)\b"
    r"|(?:report )?(?:exported|generated|printed|created|downloaded|last updated)\b(?::|.*\d| by )"
    r"|confidential\Z",
    re.IGNORECASE,
)


def records_in(grid: Grid, rows: list[Row], header: Row, warnings: list[str]) -> list[Row]:
    """Return the records among the rows below a header. Whatever else holds anything is told of."""
    if rows and all(map(_RULE.fullmatch, rows[0].cells)):  # Markdown's.
        rows = rows[1:]
    # Joined files repeat their header.
    rows = [row for row in rows if row.cells != header.cells]
    if extent(header.cells) < 2:
        return rows
    rows = _without_comments(grid, rows, header, warnings)
    rows = _without_notes(grid, rows, header, warnings)
    rows = _without_second_header(grid.name, rows, header, warnings)
    return without_sums(_without_units(grid.name, rows, warnings), grid.name, warnings)


def _without_comments(grid: Grid, rows: list[Row], header: Row, warnings: list[str]) -> list[Row]:
    """A record can start with `# ` too. It then has more cells than one, and as many as other records."""
    marked = [row for row in rows if row.cells[0].startswith("# ") and len(row.cells) < len(header.cells)]
    if not marked:
        return rows
    shortest = min((len(row.cells) for row in rows if not row.cells[0].startswith("# ")), default=0)
    comments = [row for row in marked if filled(row) == 1 or (grid.delimiter and len(row.cells) < shortest)]
    if comments:
        warnings.append(f"{lines_named(grid.name, comments)}: left out, as a comment.")
    lines = {row.line for row in comments}
    return [row for row in rows if row.line not in lines]


def _without_notes(grid: Grid, rows: list[Row], header: Row, warnings: list[str]) -> list[Row]:
    """Notes stand below the table. Their words show them, or an empty line above and their few cells."""

    def is_slight(row: Row) -> bool:
        return bool(row.cells[0]) and (filled(row) == 1 or 2 * len(row.cells) <= len(header.cells))

    def is_worded_so(row: Row) -> bool:
        return bool(_NOTE.match(row.cells[0]))

    def is_apart(place: int) -> bool:
        above = rows[place - 1] if place else header
        return rows[place].line > above.line + 1 + sum(cell.count("\n") for cell in above.cells)

    start = len(rows) - len(list(takewhile(is_slight, reversed(rows[1:][-_MOST_NOTES:]))))
    # Some files have an empty line after every row.
    is_spaced = all(map(is_apart, range(min(start, ROWS_LOOKED_AT)))) and start > 1
    for place in range(start, len(rows)):
        rest = rows[place:]
        if all(map(is_worded_so, rest)) or (is_apart(place) and not is_spaced):
            is_short = grid.delimiter and all(len(row.cells) < len(header.cells) for row in rest)
            if any(map(is_worded_so, rest)) or (is_short and not QUANTITY.fullmatch(rest[0].cells[0])):
                warnings.append(f"{lines_named(grid.name, rest)}: left out, as a note below the table.")
                return rows[:place]
            if not is_short:
                warnings.append(
                    f"{lines_named(grid.name, rest)}: kept. If it is a note below the table, delete it."
                )
            break
    return rows


def _without_second_header(name: str, rows: list[Row], header: Row, warnings: list[str]) -> list[Row]:
    """Surveys and templates explain each heading in a row of its own."""
    if len(rows) < 2 or any(map(QUANTITY.fullmatch, rows[0].cells)) or filled(rows[0]) < 2:
        return rows

    def restating(row: Row) -> int:
        return sum(
            is_usual_heading(cell) or bool(heading and {*words_of(heading)} & {*words_of(cell)})
            for heading, cell in zip(header.cells, row.cells, strict=False)
        )

    def is_odd(column: int) -> bool:
        top, below = rows[0].cells[column], cells_below(rows, column)
        heads_addresses = top and "@" not in top and all("@" in cell for cell in below)
        return len(below) > 1 and bool(heads_addresses or heads_numbers(rows, column))

    where, count, signs = lines_named(name, rows[:1]), filled(rows[0]), restating(rows[0])
    odd = sum(map(is_odd, range(len(rows[0].cells))))
    restates = 2 * signs > count and all(2 * restating(row) <= count for row in rows[1:4])
    if restates and (odd or signs == count > 2):
        warnings.append(f"{where}: left out, as a second header.")
        return rows[1:]
    # A row that has words above numbers and nothing else is one of units.
    if restates or (0 < odd < count and odd + signs > 1):
        warnings.append(f"{where}: kept, though unlike the rows below. If it is a second header, delete it.")
    return rows


def _without_units(name: str, rows: list[Row], warnings: list[str]) -> list[Row]:
    if len(rows) < 3:
        return rows
    used = [column for column, cell in enumerate(rows[0].cells) if cell]
    if len(used) < len(rows[1].cells) and all(heads_numbers(rows, column) for column in used):
        warnings.append(f"{name}, line {rows[0].line}: left out, as a row of units.")
        return rows[1:]
    return rows
