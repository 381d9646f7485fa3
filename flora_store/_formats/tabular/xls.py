"""Workbooks of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

import xlrd
from openpyxl.styles.numbers import is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from flora_store._formats.tabular.grid import Grid, filled_out
from flora_store._formats.tabular.sheets import Sheet, sheet_text


def sheets_in(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [Sheet(each.name, not each.visibility, partial(_grid, each)) for each in book.sheets()]


def _grid(sheet: Any, name: str) -> Grid:
    rows = (
        (line, {column: text for column, cell in enumerate(cells) if (text := _text(sheet.book, cell))})
        for line, cells in enumerate(sheet.get_rows(), 1)
    )
    merged = (end for start, end, _, _ in sheet.merged_cells if end > start + 1)
    return Grid(name, filled_out(name, rows), merged_down_to=max(merged, default=0))


def _text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return sheet_text(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return sheet_text(cell.value)
    known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = (known and known.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return sheet_text(cell.value, number_format)
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
    try:
        return sheet_text(from_excel(cell.value, epoch, timedelta=is_timedelta_format(number_format)))
    except (OverflowError, ValueError):
        return "#VALUE!"
