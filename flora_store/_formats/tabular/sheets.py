"""A sheet of a workbook, whichever program wrote it."""

from collections.abc import Callable
from typing import NamedTuple

from flora_store._formats.tabular.grid import Grid, cell_text
from flora_store._formats.tabular.number_formats import as_shown


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    read: Callable[[str], Grid]
    """Takes what messages call the sheet."""


def sheet_text(value: object, number_format: str = "General") -> str:
    """Return a cell's value as a clean CSV file would have it."""
    if type(value) is float:
        value = float(f"{value:.15g}")  # A spreadsheet shows no more, and the rest is noise from its sums.
    text = cell_text(value)
    if type(value) in (int, float) and text.isdecimal() and (shown := as_shown(text, number_format)) != text:
        return shown
    return text
