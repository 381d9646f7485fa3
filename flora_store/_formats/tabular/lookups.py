"""Reads the rows of a table as records to look up."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from flora_store._formats.containers import members_at, unreadable
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.rejects import Rejects
from flora_store._formats.streams import peek
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.grid import SEVERAL
from flora_store._formats.tabular.kinds import table_kind
from flora_store._formats.tabular.layout import Table
from flora_store._formats.tabular.reader import TableReader
from flora_store._results.lookups import Record
from flora_store.errors import InputError


def records_in(path: Path, options: ReadOptions, warnings: list[str]) -> Iterator[Record]:
    """Rows without an id are numbered from 1. Raises `InputError`."""
    count = 0
    with closing(Rejects(None)) as rejects:
        reader = TableReader(options, rejects, warnings)
        for table in _tables(path, reader):
            columns = reader.columns(table)
            if options.id_column:
                id_place = identity.stated_id_column(table, options.id_column, path.stem)
            else:
                id_place = identity.likely_id_column(table, columns, path.stem)
            ids = [""] * len(table.rows) if id_place is None else identity.ids_in(columns[id_place])
            names, values = reader.values(table, columns, [id_place])
            if not names:
                raise InputError(f"{table.name} has ids, and no values to look up. Try --id-column none.")
            for own_id, *cells in zip(ids, *values, strict=True):
                count += 1
                pairs = zip(names, cells, strict=True)
                filled = ((name, each) for name, cell in pairs for each in cell.split(SEVERAL) if each)
                yield Record(id=own_id or str(count), values=tuple(filled))


def _tables(path: Path, reader: TableReader) -> Iterator[Table]:
    try:
        for member in members_at(path):
            head, chunks = peek(member.chunks)
            member = replace(member, chunks=chunks)
            if not (kind := table_kind(member, head, reader.options, None)):
                raise InputError(
                    f"{member.name} is not a table. If it is one, give --input-format, such as csv."
                )
            yield reader.table(reader.grid(member, kind), reader.options.id_column, lambda _: False)
    except OSError as error:
        raise unreadable(path, error) from None
