"""Writes to a graph that is worked out from others. Each is whole or undone, with its records."""

import tempfile
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

import pyoxigraph as ox

from flora_store._store import recovery
from flora_store._store.database import Database, storage_errors
from flora_store._store.directory import STAGING_FOLDER
from flora_store._store.edits import FEWEST_IN_A_BULK_LOAD, MOST_IN_A_TRANSACTION
from flora_store._store.lines import as_quads, in_pages, quads_of
from flora_store._store.staging import may_have_blank_nodes
from flora_store._store.transaction import Transaction

Records = Callable[[Transaction], None]
"""Adds records to the transaction that completes a write."""


def change(
    db: Database, graph: str, added: Collection[bytes], removed: Collection[bytes], records: Records
) -> None:
    """Add lines that the graph lacks, and remove lines that it has. Raises `StoreError`."""
    with db.writing():
        if len(added) >= FEWEST_IN_A_BULK_LOAD and recovery.is_empty(db, graph):
            fill(db, graph, in_pages(added), records)
        elif len(added) + len(removed) > MOST_IN_A_TRANSACTION:
            _change_in_batches(db, graph, added, removed, records)
        else:
            transaction = Transaction(db)
            transaction.added += as_quads(added, graph)
            transaction.removed += as_quads(removed, graph)
            records(transaction)
            transaction.commit()


def fill(db: Database, graph: str, pages: Iterable[bytes], records: Records) -> None:
    """Load pages of N-Triples into an empty graph. Blank nodes keep their labels. Raises `StoreError`."""
    folder = db.path / STAGING_FOLDER if db.path else None
    with storage_errors():
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".nt") as file:
            has_blank_nodes = False
            for page in pages:
                file.write(page)
                has_blank_nodes = has_blank_nodes or may_have_blank_nodes(page)
            file.flush()
            with db.writing(), recovery.guarded(Transaction(db), recovery.Marker(drop=[graph])) as finish:
                _bulk_load(db, graph, Path(file.name), has_blank_nodes)
                records(finish)


def drop(db: Database, graph: str, records: Records) -> None:
    with db.writing():
        transaction = Transaction(db)
        records(transaction)
        recovery.finish_by(transaction, recovery.Marker(drop=[graph]))


def _bulk_load(db: Database, graph: str, path: Path, has_blank_nodes: bool) -> None:
    if has_blank_nodes:  # bulk_load would give them new labels.
        with path.open("rb") as file:
            db.oxigraph.bulk_extend(as_quads((line[:-1] for line in file), graph))
    else:
        syntax = ox.RdfFormat.N_TRIPLES
        db.oxigraph.bulk_load(path=path, format=syntax, to_graph=ox.NamedNode(graph), lenient=True)


def _change_in_batches(
    db: Database, graph: str, added: Collection[bytes], removed: Collection[bytes], records: Records
) -> None:
    start, marker = Transaction(db), recovery.Marker()
    marker.will_change(start, graph, added, add=True)
    marker.will_change(start, graph, removed, add=False)
    with recovery.guarded(start, marker) as finish:
        db.oxigraph.bulk_extend(as_quads(added, graph))
        for page in in_pages(removed):
            batch = Transaction(db)
            batch.removed += quads_of(page, graph)
            batch.commit()
        records(finish)
