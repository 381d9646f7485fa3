"""Excel's workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import Grid, cell_text
from flora_store.errors import InputError

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_UNSEEN = {
    rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>": "has formulas with no saved result, whose cells were "
    "read as empty. Open it and save it in a spreadsheet to compute them",
    rb'<mergeCell ref="[A-Z]+(\d+):[A-Z]+(?!\1")': "has cells that are merged across rows. Their value was "
    "read for the first of those rows only",
}
_EMPTY_TEXT_RESULT = re.compile(rb'<c [^>]*t="str"[^>]*>.*?</c>')
_ESCAPED_CHARACTER = re.compile(r"_x(00[01][0-9A-F])_")


def is_workbook(head: bytes) -> bool:
    """Any other zip file has been unpacked by now."""
    return head.startswith((b"PK\x03\x04", _OLD_WORKBOOK))


def read_sheet(content: bytes, name: str, title: str | None) -> Grid:
    """Return the sheet of this title, or the only visible one that holds a table."""
    with _opened(content, name) as book:
        titles = [sheet.title for sheet in book.worksheets]
        chosen = [sheet for sheet in book.worksheets if title and sheet.title.casefold() == title.casefold()]
        grids = [_grid(sheet, name) for sheet in chosen] if title else _visible(book, name)
    if title and not chosen:
        raise InputError(f"{name} has no sheet {title!r}. Its sheets are {', '.join(titles)}.")
    # A sheet of notes has no two rows of two cells.
    tables = [
        grid for grid in grids if sum(len(row.cells) - row.cells.count("") > 1 for row in grid.rows) > 1
    ] or grids
    found = ", ".join(grid.name.removeprefix(f"{name}, sheet ") for grid in grids)
    if len(tables) > 1:
        raise InputError(f"{name} has several sheets with data: {found}. Choose one with --sheet.")
    grid = tables[0] if tables else Grid(name, [])
    if len(grids) > 1:
        grid.warnings.append(f"{grid.name} was read, as the only table among {found}. --sheet picks another.")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = (archive.read(part) for part in archive.namelist() if part.startswith("xl/worksheets/"))
        cells = _EMPTY_TEXT_RESULT.sub(b"", b"".join(parts))
    grid.warnings += [f"{name} {what}." for pattern, what in _UNSEEN.items() if re.search(pattern, cells)]
    return grid


def read_sheets(content: bytes, name: str) -> list[Grid]:
    """Return the visible sheets that hold anything."""
    with _opened(content, name) as book:
        return _visible(book, name)


@contextmanager
def _opened(content: bytes, name: str) -> Iterator[Any]:
    if content.startswith(_OLD_WORKBOOK) or b"opendocument.spreadsheet" in content[:200]:
        raise InputError(f"{name} is an .xls or .ods workbook, or has a password. Save it as .xlsx or CSV.")
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            yield openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(f"{name} is not a readable workbook ({error}). Save it as .xlsx or CSV.") from None


def _visible(book: Any, name: str) -> list[Grid]:
    grids = (_grid(sheet, name) for sheet in book.worksheets if sheet.sheet_state == "visible")
    return [grid for grid in grids if grid.rows]


def _grid(sheet: Any, name: str) -> Grid:
    sheet.reset_dimensions()
    rows = (Row(line, list(map(_text, cells))) for line, cells in enumerate(sheet.iter_rows(), 1))
    return Grid(f"{name}, sheet {sheet.title}", [row for row in rows if any(row.cells)])


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) is float:
        value = float(f"{value:.15g}")  # A spreadsheet shows no more, and the rest is noise from its sums.
    elif type(value) is str and "_x00" in value:
        value = _ESCAPED_CHARACTER.sub(lambda escape: chr(int(escape[1], 16)), value)
    text = cell_text(value)
    # A postcode is often a number whose format supplies the leading zeros.
    if type(value) in (int, float) and text.isdecimal() and not cell.number_format.strip("0"):
        return text.zfill(len(cell.number_format))
    return text
