"""Removing an alignment with all that the store keeps about it, and whether a graph may go."""

from flora_store._store import catalog, decided_rows, decisions, recovery, runs, samples, settlements
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import clusters_graph, links_graph, merged_graph, scores_graph
from flora_store.errors import ConflictError


def drop_alignment(db: Database, name: str, discard_decisions: bool = False) -> None:
    """Remove an alignment's links, layers, settings, history and decisions. Its sources stay. Atomic.

    Raises:
        NotFoundError.
        ConflictError: it has decisions, and `discard_decisions` is not set.
    """
    with db.writing():
        catalog.get(db, name)
        if not discard_decisions and (made := decisions_made(db, name)):
            raise ConflictError(
                f"The alignment {name} has decisions that people made ({made:,}). Export them first, "
                "then drop it with --discard-decisions."
            )
        transaction = Transaction(db)
        own = _forget_parts(transaction, catalog.made_parts(db, name))
        catalog.delete(transaction, name)
        decided_rows.delete(transaction, name, decisions.read(db, name))
        runs.delete(transaction, name)
        samples.delete(transaction, name)
        settlements.put(transaction, name, ())
        own += [each(name) for each in (links_graph, scores_graph, clusters_graph, merged_graph)]
        recovery.finish_by(transaction, recovery.Marker(drop=[*own, decisions.graph(name).value]))


def decisions_made(db: Database, name: str) -> int:
    """Count those on links, and those on values."""
    return len(decisions.read(db, name)) + len(settlements.read(db, name))


def drop_unused_parts(db: Database, record: catalog.AlignmentRecord) -> list[str]:
    """Remove the parts of the sources that have left an alignment, and return their names. Atomic."""
    used = [part.name for part in catalog.parts(db, record) if record.is_whole]
    unused = [name for name in catalog.made_parts(db, record.name) if name not in used]
    if unused:
        with db.writing():
            transaction = Transaction(db)
            transaction.put(f"parts:{record.name}", used or None)
            recovery.finish_by(transaction, recovery.Marker(drop=_forget_parts(transaction, unused)))
    return unused


def _forget_parts(transaction: Transaction, names: list[str]) -> list[str]:
    """Delete their records, and return their graphs."""
    for name in names:
        transaction.put(f"cursor:{name}", None)
        runs.delete(transaction, name)
    return [graph(name) for name in names for graph in (links_graph, scores_graph)]


def check_unused(db: Database, graph: str) -> None:
    """Raise ConflictError if an alignment uses the graph."""
    if users := catalog.users(db, graph):
        raise ConflictError(
            f"The graph {short_name(graph)} is aligned in {', '.join(users)}. Drop the alignment first."
        )
