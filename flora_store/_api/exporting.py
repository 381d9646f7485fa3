"""`export`: the links, in a format for other tools or as a table."""

from functools import cache
from typing import BinaryIO

from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.tabular.names import own_id
from flora_store._store import catalog, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name, stored_node
from flora_store.errors import SettingsError


@operation
def export(session: Session, name: str | None, format: str, output: BinaryIO) -> None:
    from flora_store._api.row_ids import mentioned_in
    from flora_store._formats.exports import export_links

    db, record = session.db, session.resolve(name)
    if record.is_whole and format == "alignment":
        parts = ", ".join(part.name for part in catalog.parts(db, record))
        raise SettingsError(f"The Alignment format is for two graphs. Use sssom, or --name one of {parts}.")
    if record.is_whole and format in ("csv", "xlsx"):
        output.write(_table_of_whole(db, record, format))
        return
    for chunk in export_links(
        links.read(db, record.name),
        format,
        name=record.name,
        left=record.left,
        right=record.right,
        in_left=mentioned_in(db, record.left),
        labels=lambda graph, iris: labels(db, graph, iris),
    ):
        output.write(chunk)


def _table_of_whole(db: Database, record: AlignmentRecord, format: str) -> bytes:
    """With three sources or more an id is ambiguous, so each end's source gets a column."""
    from flora_store._clusters.parts import sources_of
    from flora_store._formats.exports import LINK_COLUMNS, is_for_a_table
    from flora_store._formats.result_tables import Cell, write_table

    @cache
    def about(iri: str) -> tuple[str, str, str]:
        graph = (sources_of(db, record, iri) or record.graphs)[0]
        return own_id(iri), labels(db, graph, [iri])[0], short_name(graph)

    rows: list[list[Cell]] = []
    for link in links.read(db, record.name):
        if is_for_a_table(link):
            ids, names, sources = zip(about(link.subject), about(link.object), strict=True)
            rows.append([*ids, link.score, *names, *sources])
    header = (*LINK_COLUMNS, "left_source", "right_source")
    return write_table(format, header, rows)


def labels(db: Database, graph: str, iris: list[str]) -> list[str]:
    """Return what a graph calls each IRI, on one line."""
    from flora_store._sync.terms.labels import describe

    return [" ".join(term.label.split()) for term in describe(db, graph, map(stored_node, iris))]
