"""Keeps an alignment's merged graph equal to what its sources, clusters and schema links give."""

import hashlib
import json
from collections.abc import Callable
from functools import partial

from flora_store._clusters.membership import Clusters, Membership
from flora_store._merged import whole
from flora_store._merged.implications import SCHEMA_KINDS, Implications, SchemaLink
from flora_store._merged.patching import Patch
from flora_store._store import derived, journal, layers, links, recovery
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.layers import LayerState
from flora_store._store.names import graph_node
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.shared_reading import SharedReading
from flora_store._vocabulary import merged_graph


def is_pending(db: Database, record: AlignmentRecord) -> bool:
    state = layers.get(db.records, "merged", record.name)
    if state is None or not record.settings.merge:
        return (state is not None) != record.settings.merge
    return (
        state.backlog != []
        or state.basis["run"] != record.state.get("token")
        or _described(db, record, state) != set()
    )


def drop(db: Database, name: str) -> None:
    def forget(transaction: Transaction) -> None:
        layers.put(transaction, "merged", name, None)
        transaction.put(f"implied-by:{name}", None)

    derived.drop(db, merged_graph(name), forget)


def update(
    db: Database,
    record: AlignmentRecord,
    reading: SharedReading,
    *,
    full: bool,
    clusters: Clusters | None = None,
) -> None:
    """Write what has changed, atomically. `clusters` spares reading them all, where they are at hand."""
    name, graph, position = record.name, merged_graph(record.name), reading.position
    state, schema = layers.get(db.records, "merged", name), _schema_links(db, name)
    schema_text = json.dumps(schema).encode()
    basis = {
        "sources": list(record.graphs),
        "run": record.state.get("token"),
        "schema": hashlib.sha256(schema_text).hexdigest(),
    }
    schema_is_new = state is None or state.basis["schema"] != basis["schema"]

    def records(transaction: Transaction) -> None:
        layers.put(transaction, "merged", name, LayerState(position=position, basis=basis))
        if schema_is_new:
            transaction.put(f"implied-by:{name}", pack(schema_text))

    described = None if full or state is None else _described(db, record, state)
    if described is None or state is None or state.backlog is None:
        wanted = _writer(db, record, reading, schema, clusters)
        if recovery.is_empty(db, graph):
            derived.fill(db, graph, wanted, records)
        else:
            derived.change(db, graph, *whole.difference(_stored(db, name), wanted)[:2], records)
        return
    implications = Implications(schema)
    patch = Patch(db, name, record.graphs, implications)
    patch.revisit_entities(described, {f"<{entity}>" for entity in state.backlog})
    if schema_is_new:
        earlier = Implications(json.loads(unpack(db.records.get(f"implied-by:{name}"))))
        predicates, classes = implications.changed_since(earlier)
        for predicate in predicates:
            patch.revisit_predicate(predicate)
        for each in classes:
            patch.revisit_class(each)
    derived.change(db, graph, *patch.difference(), records)


def agreement(db: Database, record: AlignmentRecord, reading: SharedReading) -> float:
    """Return the F1 between the stored triples and those that the stored clusters and links give."""
    wanted = _writer(db, record, reading, _schema_links(db, record.name), None)
    lacking, surplus, size = whole.difference(_stored(db, record.name), wanted)
    return 1 - (len(lacking) + len(surplus)) / max(2 * size - len(lacking) + len(surplus), 1)


def _stored(db: Database, name: str) -> Extraction:
    return Extraction(db.oxigraph, graph_node(merged_graph(name)))


def _writer(
    db: Database,
    record: AlignmentRecord,
    reading: SharedReading,
    schema: list[SchemaLink],
    clusters: Clusters | None,
) -> Callable[[whole.Write], None]:
    clusters = Membership(db.oxigraph, record.name).everything() if clusters is None else clusters
    sources = [reading.extraction(graph_node(graph)) for graph in record.graphs]
    return partial(whole.write, sources, clusters, Implications(schema))


def _schema_links(db: Database, name: str) -> list[SchemaLink]:
    return sorted(links.of_kinds(db, name, SCHEMA_KINDS))


def _described(db: Database, record: AlignmentRecord, state: LayerState) -> set[str] | None:
    """Return the subjects whose facts have changed, or `None` where those are not known."""
    changes = [journal.changes(db, graph, state.position).subjects for graph in record.graphs]
    if None in changes or state.basis["sources"] != list(record.graphs):
        return None
    return {str(subject) for subjects in changes for subject in subjects or ()}
