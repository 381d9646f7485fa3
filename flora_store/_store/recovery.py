"""Writes that are too large for one transaction, and how they are undone when they are cut short.

Such a write first stores a marker that says how to undo it. Its last transaction clears the marker.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field

import pyoxigraph as ox

from flora_store._store import journal
from flora_store._store.database import Database
from flora_store._store.lines import in_pages, quads_of
from flora_store._store.names import graph_node
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction, in_graph, statement
from flora_store._vocabulary import is_own_graph
from flora_store.errors import StoreError

_MARKER = "unfinished"
_QUADS_IN_A_BATCH = 100_000


@dataclass
class Marker:
    """What to do if the write does not finish."""

    drop: list[str] = field(default_factory=list)
    """Graphs to remove."""
    clear: list[str] = field(default_factory=list)
    """Graphs to empty."""
    pages: list[tuple[str, bool]] = field(default_factory=list)
    """For each record `unfinished:N`: the graph of its triples, and whether the write adds them."""
    unjournalled: bool = False
    """The write is whole, but its journal entry is still to come."""

    def will_fill(self, db: Database, graph: str) -> None:
        """Announce a load into a graph that is empty."""
        node = graph_node(graph)
        exists = isinstance(node, ox.DefaultGraph) or db.oxigraph.contains_named_graph(node)
        (self.clear if exists else self.drop).append(graph)

    def will_change(self, transaction: Transaction, graph: str, lines: Iterable[bytes], add: bool) -> None:
        """Announce the addition of triples that the graph lacks, or the removal of ones that it has."""
        for page in in_pages(lines):
            transaction.put(f"{_MARKER}:{len(self.pages)}", pack(page))
            self.pages.append((graph, add))

    def put(self, transaction: Transaction) -> None:
        transaction.put(_MARKER, asdict(self))

    def delete(self, transaction: Transaction) -> None:
        transaction.put(_MARKER, None)
        for number in range(len(self.pages)):
            transaction.put(f"{_MARKER}:{number}", None)


@contextmanager
def guarded(start: Transaction, marker: Marker) -> Iterator[Transaction]:
    """Commit `start` with the marker, and commit the transaction given to the block without it."""
    db = start.db
    marker.put(start)
    try:
        start.commit()
        finish = Transaction(db)
        yield finish
        marker.delete(finish)
        finish.commit()
    except BaseException:
        # On a full disk this fails too, and the next write or open takes it up.
        with suppress(OSError):
            recover(db)
        raise


def finish_by(transaction: Transaction, marker: Marker) -> None:
    """Commit a transaction, and with it the promise that the marker's graphs will go."""
    marker.put(transaction)
    transaction.commit()
    recover(transaction.db)


def recover(db: Database) -> None:
    """Do what the marker says, if there is one. It can be cut short and repeated."""
    stored = db.records.get(_MARKER)
    if stored is None:
        return
    marker = Marker(**stored)
    for number, (graph, added) in enumerate(marker.pages):
        transaction = Transaction(db)
        undone = transaction.removed if added else transaction.added
        undone += quads_of(unpack(db.records.get(f"{_MARKER}:{number}")), graph)
        transaction.commit()
    for graph in marker.clear + marker.drop:
        _empty(db, graph)
    for graph in marker.drop:
        db.oxigraph.remove_graph(graph_node(graph))
    transaction = Transaction(db)
    # A sync that was running may have read part of the write.
    graphs = {*marker.drop, *marker.clear, *(graph for graph, _ in marker.pages)}
    if touches := {graph: journal.Touch() for graph in graphs if not is_own_graph(graph)}:
        journal.append(transaction, touches)
    if marker.unjournalled:
        journal.append_unknown(transaction)
    marker.delete(transaction)
    transaction.commit()


def check_whole(db: Database) -> None:
    """Raise StoreError if a store that cannot be written holds part of a write."""
    marker = Marker(**db.records.get(_MARKER, {}))
    if marker.drop or marker.clear or marker.pages:
        raise StoreError(
            f"The store {db.path} is read-only, and holds part of a write that was cut short. "
            "Open it once with permission to write, which undoes that."
        )


def is_empty(db: Database, graph: str) -> bool:
    return next(db.oxigraph.quads_for_pattern(None, None, None, graph_node(graph)), None) is None


def _empty(db: Database, graph: str) -> None:
    pattern = in_graph(graph_node(graph), "?s ?p ?o")
    while not is_empty(db, graph):
        db.oxigraph.update(statement("delete_batch.ru", pattern=pattern, limit=_QUADS_IN_A_BATCH))
