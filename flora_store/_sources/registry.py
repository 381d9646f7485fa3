"""The source that the store remembers for each graph."""

from dataclasses import dataclass

from flora_store._formats.read_options import DETECT, ReadOptions
from flora_store._results.writes import Written
from flora_store._sources.baseline import Baseline
from flora_store._store import writes
from flora_store._store.database import Database
from flora_store._store.dropping import check_unused
from flora_store._store.transaction import Transaction


@dataclass(frozen=True)
class Source:
    """A graph, and where its triples come from."""

    graph: str
    location: str | None = None
    """An absolute path or a URL. `None` for a graph that lives in the store alone."""
    options: ReadOptions = DETECT
    stream: str | None = None
    """In place of a location: the path of a copy that is read once, and not remembered."""


def get(db: Database, graph: str) -> Source | None:
    """Return the source that a graph was read from."""
    stored = db.records.get(f"source:{graph}")
    return None if stored is None else Source(graph, stored["location"], ReadOptions(**stored["options"]))


def remembered(db: Database) -> list[Source]:
    return [source for graph in db.records.get("sources", []) if (source := get(db, graph))]


def drop_graph(db: Database, graph: str) -> Written:
    """Remove a graph and forget its source. Atomic.

    Raises:
        NotFoundError, ProtectedGraphError.
        ConflictError: an alignment uses the graph.
    """
    with db.writing():
        check_unused(db, graph)
        if get(db, graph):
            writes.create(db, graph)  # An update may have dropped the graph, and left its source.
        return writes.clear(db, graph, drop=True, also=lambda transaction: _forget(transaction, graph))


def _forget(transaction: Transaction, graph: str) -> None:
    if transaction.get(f"source:{graph}") is not None:
        Baseline(transaction.db, graph).delete(transaction)
        transaction.put(f"source:{graph}", None)
        transaction.put("sources", [each for each in transaction.get("sources") if each != graph])
