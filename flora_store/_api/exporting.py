"""`export`: the links, in a format for other tools or as a table."""

from typing import BinaryIO

from pyoxigraph import NamedNode

from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._store import links
from flora_store._store.database import Database


@operation
def export(session: Session, name: str | None, format: str, output: BinaryIO) -> None:
    from flora_store._api.row_ids import mentioned_in
    from flora_store._formats.exports import export_links

    db, record = session.db, session.resolve(name)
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


def labels(db: Database, graph: str, iris: list[str]) -> list[str]:
    """Return what a graph calls each IRI, on one line."""
    from flora_store._sync.terms import describe

    return [" ".join(term.label.split()) for term in describe(db, graph, map(NamedNode, iris))]
