"""The graphs in a store, and their sizes."""

from contextlib import suppress

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._store import journal
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name
from flora_store._store.recovery import is_empty
from flora_store._store.selecting import select
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import DEFAULT_GRAPH, is_own_graph
from flora_store.errors import NotFoundError

# Smaller graphs are counted again, so that looking at a small store writes nothing.
_WORTH_REMEMBERING = 1000


def user_graphs(db: Database) -> list[str]:
    """Return the IRIs of the data graphs, sorted, after `default` if the default graph has triples."""
    named = [node.value for node in db.oxigraph.named_graphs() if isinstance(node, ox.NamedNode)]
    default = [] if is_empty(db, DEFAULT_GRAPH) else [DEFAULT_GRAPH]
    return default + sorted(iri for iri in named if not is_own_graph(iri))


def exists(db: Database, graph: str) -> bool:
    """Return whether the store has a graph, even an empty one."""
    return graph == DEFAULT_GRAPH or db.oxigraph.contains_named_graph(graph_node(graph))


def mentions(db: Database, graph: str, node: ox.NamedNode) -> bool:
    """Return whether a node is in some triple of a graph, in any place."""
    patterns, where = ((node, None, None), (None, None, node), (None, node, None)), graph_node(graph)
    return any(next(db.oxigraph.quads_for_pattern(s, p, o, where), None) for s, p, o in patterns)


def require(db: Database, graph: str) -> None:
    """Raise NotFoundError unless the store has the graph."""
    if not exists(db, graph):
        raise NotFoundError(
            f"The store has no graph {short_name(graph)}. `flora-store status` lists its graphs."
        )


def size(db: Database, graph: str) -> int:
    """Return the number of triples in a graph. That of a large data graph is remembered."""
    followed = db.sees_all_writes and not is_own_graph(graph)
    if followed and (known := journal.known_size(db.records, graph)) is not None:
        return known
    before = _quiet_position(db)
    counted = count(db, graph)
    is_worth_it = followed and counted >= _WORTH_REMEMBERING and not db.read_only
    if is_worth_it and db.write_lock.acquire(blocking=False):
        try:
            if journal.position(db) == before:
                transaction = Transaction(db)
                journal.note_size(transaction, graph, counted)
                with suppress(OSError):
                    transaction.commit()
        finally:
            db.write_lock.release()
    return counted


def count(db: Database, graph: str) -> int:
    """Scan a graph for its size."""
    [row] = select(db.oxigraph, query_text("store/count.rq"), default_graph=graph_node(graph))
    return int(row["triples"].value)


def _quiet_position(db: Database) -> int | None:
    """Return the journal's position, or `None` rather than wait for a long load."""
    if not db.write_lock.acquire(blocking=False):
        return None
    try:
        return journal.position(db)
    finally:
        db.write_lock.release()
