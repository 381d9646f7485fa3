"""Decides whether the tabular files of a source are one table or a database."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from flora_store._formats.containers import Member
from flora_store._formats.read_options import TableKind
from flora_store._formats.rejects import Rejects
from flora_store._formats.relational import sqlite_files, sqlite_tables, table_files
from flora_store._formats.relational.descriptors import DATA_PACKAGE, Descriptions
from flora_store._formats.relational.document import DatabaseDocument
from flora_store._formats.relational.model import Declaration, NamedTable
from flora_store._formats.streams import Chunks
from flora_store._formats.tabular.document import Files, TableDocument
from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.reader import TableReader
from flora_store._formats.tabular.use import TableUse
from flora_store.errors import InputError

Members = Callable[[], Iterator[Member]]


def document_of(
    members: Members,
    kinds: dict[str, TableKind],
    descriptors: list[str],
    databases: list[str],
    reader: TableReader,
    use: TableUse,
    is_on_disk: bool,
) -> TableDocument | DatabaseDocument:
    """Tables, descriptors and SQLite files are given by the names of their members. Raises `InputError`."""
    if len(databases) > 1:
        raise InputError(
            f"{databases[0]} and {databases[1]} are two databases. Give each as a source of its own."
        )
    if databases:
        read = partial(_of_sqlite, members, databases[0], reader, is_on_disk)
        return DatabaseDocument(read, reader, use)

    def files() -> Iterator[tuple[Member, TableKind]]:
        return ((member, kinds[member.name]) for member in members() if member.name in kinds)

    described, names = Descriptions(), table_files.table_names(list(kinds))
    for member in members() if descriptors else ():
        if member.name in descriptors:
            described.read(member)
    if use.is_database is None:
        use.is_database = (
            described.is_of_frames
            or any(key.file != key.target for key in described.foreign_keys)
            or (reader.options.sheet == table_files.ALL_SHEETS and "xlsx" in kinds.values())
            or any(
                key.startswith(f"{name}.") for key in reader.options.foreign_keys for name in names.values()
            )
            or (len(kinds) > 1 and _are_different(files, reader, use))
        )
    if not use.is_database:
        if any(Path(name).name == DATA_PACKAGE for name in kinds):
            reader.warnings.append(
                f"{DATA_PACKAGE} is read as a table. For its data, give the folder instead."
            )
        return TableDocument(files, reader, use)
    return DatabaseDocument(
        lambda: table_files.read_tables(files(), names, described, reader, use), reader, use
    )


def _of_sqlite(
    members: Members, name: str, reader: TableReader, is_on_disk: bool
) -> tuple[list[NamedTable], list[Declaration]]:
    def unpacked() -> Chunks:
        for member in members():
            if member.name == name:
                yield from member.chunks

    is_plain_file = is_on_disk and sqlite_files.is_sqlite(Path(name))
    with sqlite_files.snapshot(Path(name) if is_plain_file else unpacked(), name) as connection:
        return sqlite_tables.read_tables(connection, name, reader)


def _are_different(files: Files, reader: TableReader, use: TableUse) -> bool:
    """Whether some file shares at most half of its columns with the first. One is held at a time."""
    first, id_name = None, reader.options.id_column or use.id_column
    # What is wrong with the rows is told when they are read in earnest.
    with closing(Rejects(os.devnull)) as rejects:
        quiet = TableReader(replace(reader.options, skip_bad=True), rejects)
        for member, kind in files():
            grid = table_files.grid_or_empty(member, kind, quiet)
            table = table_files.table_or_empty(grid, quiet, id_name, use.has_column)
            names = {*map(plain_name, table.header)}
            first = first or names
            if names and 2 * len(names & first) <= len(names | first):
                return True
    return False
