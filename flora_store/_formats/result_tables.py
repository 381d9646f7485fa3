"""Results as tables that people join back to their own, and open in a spreadsheet."""

import codecs
import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from flora_store._formats.terminal import printable
from flora_store.errors import SettingsError

Cell = str | float

_MOST_ROWS_IN_A_SHEET = 1_048_576
_LONGEST_IN_A_SHEET = 32_767
_NEGATIVE_NUMBER = re.compile(r"-\d+(?:\.\d+)?")
# Some spreadsheets split at commas, semicolons and line ends too, so a formula could start after one.
_BEFORE_A_FORMULA = re.compile(r'(^|\n|[,;] ?)(?="*[=+@-])')
_GUARD = re.compile(r"""(^|\n|[,;] ?)'(?="*[=+@-])""")


def guarded(text: str) -> str:
    """Put a `'` before anything that a spreadsheet would take for a formula."""
    return _BEFORE_A_FORMULA.sub(r"\1'", text)


def unguarded(text: str) -> str:
    return _GUARD.sub(r"\1", text)


def write_table(format: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    return _WRITERS[format](header, rows)


def check_format(format: str, what: str) -> None:
    if format not in _WRITERS:
        raise SettingsError(f"{what} is not written as {format}. Use one of {', '.join(_WRITERS)}.")


def _write_delimited(delimiter: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """Return UTF-8. Where it is more than ASCII it has a byte-order mark, without which Excel garbles it."""

    def safe(cell: Cell) -> Cell:
        if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
            return cell
        return guarded(printable(cell, keep_lines=True))

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(
        map(safe, row) for row in (header, *rows)
    )
    content = text.getvalue().encode()
    return content if content.isascii() else codecs.BOM_UTF8 + content


def write_workbook(
    header: Sequence[str], rows: Sequence[Sequence[Cell]], choices: Mapping[str, Sequence[str]] | None = None
) -> bytes:
    """Return an .xlsx file in which all text is typed as text, so that `007` and `=1+1` stay as they are.

    A column with `choices` offers them in a list, and takes any other word too.
    """
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    if len(rows) >= _MOST_ROWS_IN_A_SHEET:
        raise SettingsError(f"{len(rows):,} rows are more than a sheet holds. Write CSV.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.freeze_panes = "A2"
    for heading, words in (choices or {}).items():
        column = get_column_letter(header.index(heading) + 1)
        cells = f"{column}2:{column}{max(len(rows), 1) + 1}"
        sheet.data_validations.append(DataValidation("list", f'"{",".join(words)}"', sqref=cells))

    def typed(value: Cell) -> object:
        if not isinstance(value, str):
            return value
        if len(value) > _LONGEST_IN_A_SHEET:
            raise SettingsError(f"A cell of {len(value):,} characters is more than a sheet holds. Write CSV.")
        cell = WriteOnlyCell(sheet, printable(value, keep_lines=True))
        cell.data_type, cell.number_format = "s", "@"
        return cell

    for row in (header, *rows):
        sheet.append(list(map(typed, row)))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write_json(header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> bytes:
    """Return an array with an object on each line. No spreadsheet opens it, so all text is as it was."""
    objects = (
        {name: None if cell == "" else cell for name, cell in zip(header, row, strict=True)} for row in rows
    )
    lines = ",\n".join(json.dumps(each, ensure_ascii=False) for each in objects)
    return f"[\n{lines}\n]\n".encode(errors="replace")


_WRITERS: dict[str, Callable[[Sequence[str], Sequence[Sequence[Cell]]], bytes]] = {
    "csv": partial(_write_delimited, ","),
    "tsv": partial(_write_delimited, "\t"),
    "xlsx": write_workbook,
    "json": _write_json,
}
