"""The tables in a request, and how they become a graph."""

from collections.abc import Mapping
from typing import NamedTuple

from starlette.exceptions import HTTPException

from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import TableKind, table_named
from flora_store._formats.tabular.use import TableUse
from flora_store._results.writes import Written
from flora_store._review import following
from flora_store._server.api_messages import TableOptions
from flora_store._server.uploads import Part, refuse_archives
from flora_store._sources.reading import stated_options
from flora_store._store import graphs, writes
from flora_store._store.database import Database
from flora_store._store.names import check_writable, short_name

TABLE_TYPES: dict[str, TableKind] = {
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/x-ndjson": "jsonl",
    "application/vnd.apache.parquet": "parquet",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "xlsx",
    "application/vnd.oasis.opendocument.spreadsheet": "xlsx",
    "application/vnd.ms-excel": "xlsx",
}


class TableUpload(NamedTuple):
    part: Part
    kind: TableKind


def table_kind(part: Part) -> TableKind | None:
    # Windows calls a CSV file an Excel one, so a file's name outranks its type.
    return table_named(part.extension) or TABLE_TYPES.get(part.media_type)


def as_tables(parts: list[Part]) -> list[TableUpload]:
    """Raises HTTPException, unless all are tables."""
    kinds = list(map(table_kind, parts))
    if not (parts and all(kinds)):
        raise HTTPException(415, f"Send only tables, each with one of these types: {', '.join(TABLE_TYPES)}.")
    for part, kind in zip(parts, kinds, strict=True):
        if not (kind == "xlsx" and part.content.startswith(b"PK")):
            refuse_archives(part.content)
    return [TableUpload(part, kind) for part, kind in zip(parts, kinds, strict=True) if kind]


def load_tables(
    db: Database, graph: str, tables: list[TableUpload], options: Mapping[str, object], *, replace: bool
) -> Written:
    """Atomic. Of the options, those that `TableOptions` names are used."""
    check_writable(graph)
    given = {key: str(options[key]) for key in TableOptions.model_fields if options.get(key) is not None}
    inputs = [
        RdfInput(
            part.content,
            stated_options(given | {"input_format": kind}),
            name=part.name,
            table=TableUse(short_name(graph), mentions=lambda node: graphs.mentions(db, graph, node)),
        )
        for part, kind in tables
    ]
    following.catch_up(db)
    written = writes.load(db, graph, inputs, "replace" if replace else "add")
    following.catch_up(db, trusts_ids=False)
    return written
