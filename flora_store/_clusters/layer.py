"""Keeps an alignment's clusters graph equal to what its links give, at the cost of what has changed."""

import json
from collections.abc import Iterator
from typing import Any

import pyoxigraph as ox

from flora_store._closure import reachable
from flora_store._clusters import held_back
from flora_store._clusters.joining import Pair
from flora_store._clusters.membership import Clusters, Membership, lines_of
from flora_store._clusters.naming import named
from flora_store._clusters.network import Network, decided
from flora_store._store import decisions, derived, journal, layers, recovery
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.layers import LayerState
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import clusters_graph


def is_wanted(record: AlignmentRecord) -> bool:
    """One-to-one links are clusters already, so those are stored only for a merged graph."""
    return not record.is_one_to_one or record.settings.merge


def is_pending(db: Database, record: AlignmentRecord) -> bool:
    state = layers.get(db.records, "clusters", record.name)
    if state is None or not is_wanted(record):
        return (state is not None) != is_wanted(record)
    return state.basis != _basis(db, record) or _touched(db, record, state) != set()


def drop(db: Database, name: str) -> None:
    def forget(transaction: Transaction) -> None:
        layers.put(transaction, "clusters", name, None)
        held_back.put(transaction, name, [])
        transaction.put(f"decided:{name}", None)

    derived.drop(db, clusters_graph(name), forget)


class Reclustering:
    """The clusters of all that has changed, worked out anew. Nothing is written until `commit`."""

    def __init__(self, db: Database, record: AlignmentRecord, *, full: bool) -> None:
        self._db, self._name = db, record.name
        self._position, self._basis = journal.position(db), _basis(db, record)
        self._state = layers.get(db.records, "clusters", record.name)
        self._membership, network = Membership(db.oxigraph, record.name), Network(db, record)
        self._decided = self._decided_now(record)
        touched = None if full else self._to_revisit(record)
        self.entities: set[str] | None = None
        """Those whose clusters were worked out. `None` stands for all."""
        if touched is None:
            network.add_all(with_scores=not record.is_one_to_one)
            self._earlier = self._membership.everything()
        else:
            self.entities, self._earlier = self._gather(network, touched)
        self.joined = network.joined()
        self.clusters = named(record.name, self.joined.clusters, self._earlier, self._is_taken)

    def commit(self) -> None:
        """Write the difference, and add the entities that moved to the merged graph's backlog. Atomic."""
        db, name, graph = self._db, self._name, clusters_graph(self._name)
        old = {iri: each for iri, each in self._earlier.items() if _differ(each, self.clusters.get(iri))}
        new = {iri: each for iri, each in self.clusters.items() if _differ(each, self._earlier.get(iri))}
        before, after = set(lines_of(old)), set(lines_of(new))
        if self.entities is None and not recovery.is_empty(db, graph):
            node, after = ox.NamedNode(graph), set(lines_of(self.clusters))
            before = {
                f"{quad.triple} .".encode() for quad in db.oxigraph.quads_for_pattern(None, None, None, node)
            }
        was_held, size, held = held_back.read(db, name), len(self.clusters), self.joined.held_back
        if self._state and self.entities is not None:
            size += self._state.size - len(self._earlier)
            held = held + [each for each in was_held if each.link.subject not in self.entities]
        held = held_back.in_order(held)

        def records(transaction: Transaction) -> None:
            state = LayerState(position=self._position, basis=self._basis, size=size)
            layers.put(transaction, "clusters", name, state)
            if layers.get(transaction, "merged", name):
                layers.defer(transaction, "merged", name, set(_moved(old, new)))
            if held != was_held:
                held_back.put(transaction, name, held)
            if self._decided is not None:
                transaction.put(f"decided:{name}", pack(json.dumps(sorted(self._decided)).encode()))

        derived.change(db, graph, after - before, before - after, records)

    def _decided_now(self, record: AlignmentRecord) -> set[tuple[str, str, str]] | None:
        """Return the decisions on entities, or `None` where they are as they were."""
        if record.is_one_to_one or (self._state and self._state.basis == self._basis):
            return None
        verdicts = ("accept", "reject")
        return {(*ends, verdict) for verdict in verdicts for ends in decided(self._db, self._name, verdict)}

    def _to_revisit(self, record: AlignmentRecord) -> set[str] | None:
        state = self._state
        if state is None or any(
            state.basis.get(each) != self._basis.get(each) for each in ("sources", "keys")
        ):
            return None
        touched = _touched(self._db, record, state)
        if touched is not None and self._decided is not None:
            stored = self._db.records.get(f"decided:{self._name}")
            earlier = set(map(tuple, json.loads(unpack(stored)))) if stored else set()
            touched |= {end for decision in earlier ^ self._decided for end in decision[:2]}
        return touched

    def _gather(self, network: Network, touched: set[str]) -> tuple[set[str], Clusters]:
        """Follow links and earlier clusters from the touched entities, until both lead to nothing new."""
        earlier: Clusters = {}
        placed: set[str] = set()

        def neighbours(entity: str) -> set[str]:
            near = set(network.reach(entity))
            if entity not in placed and (cluster := self._membership.cluster_of(entity)):
                earlier[cluster] = self._membership.members(cluster)
                placed.update(earlier[cluster])
                near.update(earlier[cluster])
            return near

        return reachable(touched, neighbours), earlier

    def _is_taken(self, iri: str) -> bool:
        return self.entities is not None and bool(self._membership.members(iri))


def _basis(db: Database, record: AlignmentRecord) -> dict[str, Any]:
    settings = record.settings
    sources = [[graph, graph in settings.duplicates] for graph in record.graphs]
    return {
        "sources": sources,
        "decisions": "" if record.is_one_to_one else decisions.digest(db, record.name),
    } | ({"keys": [*settings.key, record.seeds_digest, settings.data_seeds]} if settings.key else {})


def _touched(db: Database, record: AlignmentRecord, state: LayerState) -> set[str] | None:
    """An entity's own facts count too: they say which sources have it, what it differs from, and its keys."""
    if state.backlog is None or journal.unknown_since(db, state.position):
        return None
    touched = set(state.backlog)
    for graph in () if record.is_one_to_one else record.graphs:
        subjects = journal.changes(db, graph, state.position).subjects
        if subjects is None:
            return None
        touched.update(subject.value for subject in subjects if isinstance(subject, ox.NamedNode))
    return touched


def _differ(members: list[str], others: list[str] | None) -> bool:
    return others is None or members[0] != others[0] or set(members) != set(others)


def _moved(old: Clusters, new: Clusters) -> Iterator[str]:
    """Yield the entities whose representative has changed, and those representatives."""
    before, after = (
        {each: members[0] for members in side.values() for each in members} for side in (old, new)
    )
    for entity in before.keys() | after.keys():
        ends: Pair = before.get(entity, entity), after.get(entity, entity)
        if ends[0] != ends[1]:
            yield from (entity, *ends)
