"""Writes to a graph that is worked out from others. Each is whole or undone, with its records."""

import tempfile
from collections import deque
from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from flora_store._store import moves, recovery
from flora_store._store.database import Database, storage_errors
from flora_store._store.directory import STAGING_FOLDER
from flora_store._store.edits import FEWEST_IN_A_BULK_LOAD, MOST_IN_A_TRANSACTION, write_in_batches
from flora_store._store.lines import as_quads, in_pages
from flora_store._store.staging import Staged, may_have_blank_nodes
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import clusters_graph

Records = Callable[[Transaction], None]
"""Adds records to the transaction that completes a write."""


def change(
    db: Database, graph: str, added: Collection[bytes], removed: Collection[bytes], records: Records
) -> None:
    """Add lines that the graph lacks, and remove lines that it has. Raises `StoreError`."""
    if graph.startswith(clusters_graph("")):
        records = partial(_with_moves, graph.removeprefix(clusters_graph("")), added, removed, records)
    with db.writing():
        if len(added) >= FEWEST_IN_A_BULK_LOAD and recovery.is_empty(db, graph):
            fill(db, graph, lambda write: deque(map(write, in_pages(added)), maxlen=0), records)
        elif len(added) + len(removed) > MOST_IN_A_TRANSACTION:
            _change_in_batches(db, graph, added, removed, records)
        else:
            transaction = Transaction(db)
            transaction.added += as_quads(added, graph)
            transaction.removed += as_quads(removed, graph)
            records(transaction)
            transaction.commit()


def fill(
    db: Database, graph: str, make: Callable[[Callable[[bytes], object]], object], records: Records
) -> None:
    """Load the N-Triples that `make` writes into an empty graph. Raises `StoreError`."""
    folder = db.path / STAGING_FOLDER if db.path else None
    with storage_errors():
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".nt") as file:
            make(file.write)
            file.flush()
            with db.writing(), recovery.guarded(Transaction(db), recovery.Marker(drop=[graph])) as finish:
                _bulk_load(db, graph, Path(file.name))
                records(finish)


def drop(db: Database, graph: str, records: Records) -> None:
    with db.writing():
        transaction = Transaction(db)
        records(transaction)
        recovery.finish_by(transaction, recovery.Marker(drop=[graph]))


def _with_moves(
    name: str,
    added: Collection[bytes],
    removed: Collection[bytes],
    records: Records,
    transaction: Transaction,
) -> None:
    moves.note(transaction, name, added, removed)
    records(transaction)


def _bulk_load(db: Database, graph: str, path: Path) -> None:
    text = Staged(path, unchecked=(), lines=0, has_blank_nodes=False)
    text.has_blank_nodes = any(map(may_have_blank_nodes, text.pages()))
    text.bulk_load(db, graph)


def _change_in_batches(
    db: Database, graph: str, added: Collection[bytes], removed: Collection[bytes], records: Records
) -> None:
    start, marker = Transaction(db), recovery.Marker()
    marker.will_change(start, graph, added, add=True)
    marker.will_change(start, graph, removed, add=False)
    with recovery.guarded(start, marker) as finish:
        write_in_batches(db, graph, added, removed)
        records(finish)
