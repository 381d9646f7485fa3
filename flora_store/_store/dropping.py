"""Removing an alignment with all that the store keeps about it, and whether a graph may go."""

from flora_store._store import catalog, decisions, recovery, runs
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import links_graph, scores_graph
from flora_store.errors import ConflictError


def drop_alignment(db: Database, name: str, discard_decisions: bool = False) -> None:
    """Remove an alignment's links, scores, settings, history and decisions. Its two graphs stay. Atomic.

    Raises:
        NotFoundError.
        ConflictError: it has decisions, and `discard_decisions` is not set.
    """
    with db.writing():
        catalog.get(db, name)
        if not discard_decisions and (made := len(decisions.read(db, name))):
            raise ConflictError(
                f"The alignment {name} has decisions that people made ({made:,}). Export them first, "
                "then drop it with --discard-decisions."
            )
        transaction = Transaction(db)
        catalog.delete(transaction, name)
        runs.delete(transaction, name)
        own = [links_graph(name), scores_graph(name), decisions.graph(name).value]
        recovery.finish_by(transaction, recovery.Marker(drop=own))


def check_unused(db: Database, graph: str) -> None:
    """Raise ConflictError if an alignment uses the graph."""
    if users := catalog.users(db, graph):
        raise ConflictError(
            f"The graph {short_name(graph)} is aligned in {', '.join(users)}. Drop the alignment first."
        )
