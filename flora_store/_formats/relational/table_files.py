"""Reads the files of a folder or an archive, and the sheets of a workbook, as the tables of a database."""

import posixpath
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from urllib.parse import unquote

from pyoxigraph import NamedNode

from flora_store._formats.containers import Member, unpacked_name
from flora_store._formats.read_options import TableKind
from flora_store._formats.relational.descriptors import Descriptions
from flora_store._formats.relational.model import Declaration, NamedTable
from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import Grid, filled
from flora_store._formats.tabular.headings import is_usual_heading
from flora_store._formats.tabular.layout import Table
from flora_store._formats.tabular.names import table_iri
from flora_store._formats.tabular.reader import TableReader
from flora_store._formats.tabular.use import TableUse
from flora_store._formats.tabular.workbooks import read_sheets, title_of

ALL_SHEETS = "*"

_A_PART = re.compile(r"(?:part|data|chunk)?[\W_]*\d.*|data", re.IGNORECASE)


def table_names(files: Sequence[str]) -> dict[str, str]:
    """Name each file's table: by its stem, by its folder if it is a numbered part, or else by its path."""
    top = posixpath.commonpath([posixpath.dirname(each.lstrip("/")) for each in files])
    paths = {each: PurePosixPath(unpacked_name(each).lstrip("/")).relative_to(top) for each in files}
    parts = {each for each, path in paths.items() if path.parent.name and _A_PART.fullmatch(path.stem)}
    folders = {paths[each].parts[0] for each in parts}
    taken = Counter([*folders, *(path.stem for each, path in paths.items() if each not in parts)])
    return {
        each: unquote(
            path.parts[0]
            if each in parts
            else path.stem
            if taken[path.stem] == 1
            else str(path.with_suffix("") if path.parent.name else path)
        )
        for each, path in paths.items()
    }


def read_tables(
    files: Iterable[tuple[Member, TableKind]],
    names: dict[str, str],
    described: Descriptions,
    reader: TableReader,
    use: TableUse,
) -> tuple[list[NamedTable], list[Declaration]]:
    pieces: dict[str, list[Table]] = defaultdict(list)
    for member, kind in files:
        for title, grid in _grids(
            member, kind, reader, use.mentions(NamedNode(table_iri(use.graph, names[member.name])))
        ):
            name = title or names[member.name]
            if title and (title in pieces or (title != names[member.name] and title in names.values())):
                name = f"{names[member.name]}/{title}"
            pieces[name].append(table_or_empty(grid, reader, None, partial(use.has_column, table=name)))
    by_file = {posixpath.normpath(unpacked_name(file)): name for file, name in names.items()}
    keys = {by_file.get(file): key for file, key in described.primary_keys.items()}
    whole = {name: _joined(each) for name, each in sorted(pieces.items())}
    tables = [
        NamedTable(name, each, reader.columns(each), keys.get(name, ())) for name, each in whole.items()
    ]
    return tables, [
        Declaration(_name(file, by_file), columns, _name(target, by_file), target_columns)
        for file, columns, target, target_columns in described.foreign_keys
    ]


def grid_or_empty(member: Member, kind: TableKind, reader: TableReader) -> Grid:
    """Exports write an empty table as an empty file. Where a table had rows, that is a fault instead."""
    try:
        return reader.grid(member, kind)
    except NoTriplesError:
        return Grid(member.name, [], warnings=[f"{member.name} is empty."])


def table_or_empty(
    grid: Grid, reader: TableReader, id_name: str | None, is_column: Callable[[str], bool]
) -> Table:
    try:
        return reader.table(grid, id_name, is_column)
    except NoTriplesError:
        return Table(grid.name, grid.header or (grid.rows[-1].cells if grid.rows else []), [], None)


def _grids(
    member: Member, kind: TableKind, reader: TableReader, had_rows: bool
) -> Iterator[tuple[str | None, Grid]]:
    if kind != "xlsx" or reader.options.sheet != ALL_SHEETS:
        yield None, reader.grid(member, kind) if had_rows else grid_or_empty(member, kind, reader)
        return
    for grid in read_sheets(b"".join(member.chunks), member.name):
        if any(filled(row) > 1 for row in grid.rows) or is_usual_heading(grid.rows[0].cells[0]):
            yield title_of(grid, member.name), grid
        else:
            reader.warnings.append(f"{grid.name} holds no table, and is left out.")


def _name(file: str, by_file: dict[str, str]) -> str:
    return by_file.get(file, PurePosixPath(file).stem)


def _joined(pieces: list[Table]) -> Table:
    """Return the parts of one table as one. Lines are then counted through all of them."""
    if len(pieces) == 1:
        return pieces[0]
    header = list(dict.fromkeys(name for each in pieces for name in each.header))
    records = (dict(zip(each.header, row.cells, strict=True)) for each in pieces for row in each.rows)
    rows = [Row(line, [cells.get(name, "") for name in header]) for line, cells in enumerate(records, 1)]
    return replace(
        pieces[0], name=posixpath.commonpath([each.name for each in pieces]), header=header, rows=rows
    )
