"""Picks the sheets of a workbook that hold data."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.grid import Grid, filled
from flora_store._formats.tabular.sheets import Sheet
from flora_store.errors import InputError

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(head: bytes) -> bool:
    """Any other zip file has been unpacked by now."""
    return head.startswith((b"PK\x03\x04", _OLD_WORKBOOK))


def read_sheet(content: bytes, name: str, options: ReadOptions) -> Grid:
    """Return the sheet that was asked for, or the only visible one that holds a table."""
    title = options.sheet
    with _opened(content, name) as sheets:
        chosen = [sheet for sheet in sheets if title and sheet.title.casefold() == title.casefold()]
        grids = [_grid(sheet, name) for sheet in chosen] if title else _visible(sheets, name)
    if title and not chosen:
        titles = ", ".join(sheet.title for sheet in sheets)
        raise InputError(f"{name} has no sheet {title!r}. Its sheets are {titles}.")
    # A sheet of notes has no two rows of two cells.
    tables = [grid for grid in grids if sum(filled(row) > 1 for row in grid.rows) > 1] or grids
    found = ", ".join(title_of(grid, name) for grid in grids)
    if len(tables) > 1:
        raise InputError(
            f"{name} has several sheets with data: {found}. Choose one with --sheet, or read "
            "them all as a database with --sheet '*'."
        )
    grid = tables[0] if tables else Grid(name, [])
    if len(grids) > 1:
        grid.warnings.append(f"{grid.name} was read, as the only table among {found}. --sheet picks another.")
    return grid


def read_sheets(content: bytes, name: str) -> list[Grid]:
    """Return the visible sheets that hold anything."""
    with _opened(content, name) as sheets:
        return _visible(sheets, name)


def title_of(grid: Grid, workbook: str) -> str:
    return grid.name.removeprefix(f"{workbook}, sheet ")


@contextmanager
def _opened(content: bytes, name: str) -> Iterator[list[Sheet]]:
    if content.startswith(_OLD_WORKBOOK):
        if _ENCRYPTED in content:
            raise InputError(f"{name} has a password. Save a copy without one.")
        from flora_store._formats.tabular.xls import sheets_in
    elif b"META-INF/manifest.xml" in content and b"[Content_Types].xml" not in content:
        from flora_store._formats.tabular.ods import sheets_in
    else:
        from flora_store._formats.tabular.xlsx import sheets_in
    try:
        with warnings.catch_warnings(action="ignore"):
            yield sheets_in(content)
    except InputError:
        raise
    except Exception as error:  # The libraries let through whatever their zip and XML readers raise.
        raise InputError(f"{name} is not a readable workbook ({error}). Save it as .xlsx or CSV.") from None


def _visible(sheets: list[Sheet], name: str) -> list[Grid]:
    grids = (_grid(sheet, name) for sheet in sheets if sheet.is_visible)
    return [grid for grid in grids if grid.rows]


def _grid(sheet: Sheet, name: str) -> Grid:
    return sheet.read(f"{name}, sheet {sheet.title}")
