"""Excel's workbooks, as `.xlsx` and `.xlsm`."""

import io
import re
import zipfile
from functools import partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import WorkSheetParser

from flora_store._formats.tabular.grid import Grid, filled_out
from flora_store._formats.tabular.sheets import Sheet, sheet_text

_STYLES = "xl/styles.xml"
_STYLES_ENTRY = re.compile(r"<[^<>]*spreadsheetml\.styles\+xml[^<>]*>")
_UNSAVED_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb'<c [^>]*t="str"[^>]*>.*?</c>')
_ESCAPED_CHARACTER = re.compile(r"_x(00[01][0-9A-F])_")


def sheets_in(content: bytes) -> list[Sheet]:
    book = openpyxl.load_workbook(_with_styles_in_place(content), read_only=True, data_only=True)
    return [
        Sheet(each.title, each.sheet_state == "visible", partial(_grid, each)) for each in book.worksheets
    ]


def _with_styles_in_place(content: bytes) -> io.BytesIO:
    """openpyxl looks for the styles only where Excel puts them, and without them a date is a number."""
    with zipfile.ZipFile(file := io.BytesIO(content)) as archive:
        entry = _STYLES_ENTRY.search(archive.read("[Content_Types].xml").decode(errors="replace"))
        part = entry and re.search(r"""PartName=["']/?([^"']+)""", entry[0])
        if not part or _STYLES in archive.namelist() or part[1] not in archive.namelist():
            return file
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr(_STYLES, archive.read(part[1]))
    return file


def _grid(sheet: Any, name: str) -> Grid:
    # `iter_rows` would make up every cell that the file leaves out, as far as the last one with a format.
    book = sheet.parent
    with sheet._get_source() as source:
        xml = source.read()
    parser: Any = WorkSheetParser(
        io.BytesIO(xml),
        sheet._shared_strings,
        data_only=True,
        epoch=book.epoch,
        date_formats=book._date_formats,
        timedelta_formats=book._timedelta_formats,
    )
    rows = (
        (line, {cell["column"] - 1: text for cell in cells if (text := _text(sheet, cell))})
        for line, cells in parser.parse()
    )
    grid = Grid(name, filled_out(name, rows))
    merged = parser.merged_cells.mergeCell if parser.merged_cells else []
    grid.merged_down_to = max((each.max_row for each in merged if each.max_row > each.min_row), default=0)
    if _UNSAVED_RESULT.search(_EMPTY_TEXT_RESULT.sub(b"", xml)):
        grid.warnings.append(
            f"{name} has formulas with no saved result, whose cells were read as empty. "
            "Open it and save it in a spreadsheet to compute them."
        )
    return grid


def _text(sheet: Any, cell: dict[str, Any]) -> str:
    value = cell["value"]
    if type(value) in (int, float):
        return sheet_text(value, ReadOnlyCell(sheet, **cell).number_format or "")
    if type(value) is str and "_x00" in value:
        value = _ESCAPED_CHARACTER.sub(lambda escape: chr(int(escape[1], 16)), value)
    return sheet_text(value)
