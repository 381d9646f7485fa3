"""Undoes what spreadsheets do to cells, and tells of what cannot be undone."""

import re
import unicodedata
from collections.abc import Sequence

from flora_store._formats.tabular.grid import MAX_CELL_CHARACTERS
from flora_store.errors import InputError

_ERROR = re.compile(r"#(?:N/A|NV|DIV/0!|VALUE!|WERT!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|#{5,}")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_ROUNDED = re.compile(r"^\d[.,]\d{1,5}E\+1\d$", re.MULTILINE)
_OF_DATES = re.compile(r"date|datum|birth|born|\bdob\b", re.IGNORECASE)
_DAY_COUNT = re.compile(r"[1-5]\d{4}(?:\.\d+)?|")


def cleaned(table: str, name: str, column: Sequence[str], warnings: list[str]) -> Sequence[str]:
    """Return a column in composed Unicode, with `="007"` as `007` and errors such as `#N/A` as empty."""
    text, where = "\n".join(column), f"{table}: the column {name!r}"
    if len(text) > MAX_CELL_CHARACTERS and max(map(len, column)) > MAX_CELL_CHARACTERS:
        raise InputError(
            f"{where} has a cell of over {MAX_CELL_CHARACTERS:,} characters, which is the limit. Shorten it."
        )
    if not unicodedata.is_normalized("NFC", text):
        column = [cell if cell.isascii() else unicodedata.normalize("NFC", cell) for cell in column]
    if '="' in text:
        column = [found[1] if (found := _KEPT_AS_TEXT.fullmatch(cell)) else cell for cell in column]
    if "#" in text and (errors := list(filter(_ERROR.fullmatch, column))):
        warnings.append(f"{where} has a spreadsheet's errors, such as {errors[0]}. They were read as empty.")
        column = ["" if _ERROR.fullmatch(cell) else cell for cell in column]
    if "E+1" in text and (rounded := _ROUNDED.search(text)):
        warnings.append(
            f"{where} holds {rounded[0]}. If that was a code, a spreadsheet has rounded its digits away. "
            "Export the column as text."
        )
    if _OF_DATES.search(name) and any(column) and all(map(_DAY_COUNT.fullmatch, column)):
        warnings.append(
            f"{where} holds numbers such as {next(filter(None, column))}, which stay numbers. If they are a "
            "spreadsheet's serial numbers of days, format them as dates and save again."
        )
    return column
