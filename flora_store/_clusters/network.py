"""What clusters are made from: the entity links of an alignment's parts, and the rules for joining them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import pyoxigraph as ox

from flora_store._closure import reachable
from flora_store._clusters.joining import Joined, Pair, Rules, join, pair
from flora_store._results.links import ONE_TO_ONE, Link
from flora_store._store import catalog, decisions, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.key_values import KeyValues, predicates_of, stated_values
from flora_store._vocabulary import OWL, SAYING_SAME

_DIFFERENT_FROM = ox.NamedNode(f"{OWL}differentFrom")


def decided(db: Database, name: str, verdict: str) -> set[Pair]:
    made = (each for each in decisions.read(db, name) if each.kind in ONE_TO_ONE and each.verdict == verdict)
    return {pair(each.subject, each.object) for each in made}


def describes(db: Database, graph: str, entity: str) -> bool:
    """Whether a graph has facts about an entity, beyond saying what it is the same as."""
    quads = db.oxigraph.quads_for_pattern(stored_node(entity), None, None, graph_node(graph))
    return any(quad.predicate.value not in SAYING_SAME for quad in quads)


class Network:
    """The links read so far: all of an alignment's, or all that can be reached from some entities."""

    def __init__(self, db: Database, record: AlignmentRecord) -> None:
        self._db, self._record = db, record
        self._bits = {graph: 1 << place for place, graph in enumerate(record.graphs)}
        self.parts = {part.name: part for part in catalog.parts(db, record)}
        self.links: list[Link] = []
        self.sources: dict[str, int] = defaultdict(int)
        """By entity, a bit for each source that has it."""

    def add(self, part: str, found: Iterable[Link]) -> None:
        left, right = self._bits[self.parts[part].left], self._bits[self.parts[part].right]
        for link in found:
            if link.kind == "sameAs":
                self.links.append(link)
                self.sources[link.subject] |= left
                self.sources[link.object] |= right

    def add_all(self, *, with_scores: bool = True) -> None:
        for part in self.parts:
            unscored = (Link(*ends[:3], 0.0) for ends in links.of_kinds(self._db, part, ["sameAs"]))
            self.add(part, links.read(self._db, part) if with_scores else unscored)
        self.add_accepted_copies()

    def add_accepted_copies(self, subject: str | None = None) -> None:
        for link, bit in self._accepted_copies:
            if subject in (None, link.subject):
                self.links.append(link)
                self.sources[link.subject] |= bit
                self.sources[link.object] |= bit

    def place(self, entity: str) -> None:
        """Find which sources have an entity, without taking its links in."""
        for name, subject, _ in links.touching(self._db, self.parts, entity):
            part = self.parts[name]
            self.sources[entity] |= self._bits[part.left if subject == entity else part.right]

    def reach(self, entity: str) -> Iterator[str]:
        """Take in the links of which an entity is the subject, and yield all that it is linked to."""
        for part, subject, target in links.touching(self._db, self.parts, entity):
            if subject == entity:
                self.add(part, [links.scored(self._db, part, subject, "sameAs", target)])
            yield target if subject == entity else subject
        self.add_accepted_copies(entity)
        for link, _ in self._accepted_copies:
            if entity in (link.subject, link.object):
                yield from (link.subject, link.object)

    def add_around(self, entity: str) -> None:
        """Take in all the links that can be reached from an entity."""
        reachable([entity], self.reach)

    def first_source(self, entity: str) -> str:
        graphs, bits = self._record.graphs, self.sources.get(entity, 0)
        if bits:
            return graphs[(bits & -bits).bit_length() - 1]
        return next((graph for graph in graphs if describes(self._db, graph, entity)), graphs[0])

    def joined(self) -> Joined:
        db, record = self._db, self._record
        if record.is_one_to_one:
            return join(self.links, Rules(self.sources, sum(self._bits.values())))
        degrees = Counter(end for link in self.links for end in (link.subject, link.object))
        tangled = {
            end
            for link in self.links
            if degrees[link.subject] + degrees[link.object] > 2
            for end in (link.subject, link.object)
        }
        if record.is_whole:
            # Sources that share an IRI have no link for it.
            for entity in tangled:
                for graph, bit in self._bits.items():
                    if not self.sources[entity] & bit and describes(db, graph, entity):
                        self.sources[entity] |= bit
        accepted = decided(db, record.name, "accept")
        rules = Rules(
            self.sources,
            sum(bit for graph, bit in self._bits.items() if graph not in record.settings.duplicates),
            accepted=accepted,
            apart=decided(db, record.name, "reject") | (set(self._said_to_differ(tangled)) - accepted),
            doubts_lone_links=record.is_whole,
            keys={entity: self.keys_of(entity) for entity in tangled} if record.settings.key else {},
            seeds=set(self._seeds(tangled)) if record.settings.key else (),
        )
        return join(self.links, rules)

    def keys_of(self, entity: str) -> list[KeyValues]:
        """Return its values of each of the user's keys, in the sources that are known to have it."""
        bits, node = self.sources[entity], stored_node(entity)
        sources = [
            Extraction(self._db.oxigraph, graph_node(graph))
            for graph, bit in self._bits.items()
            if bits & bit
        ]
        return [
            KeyValues.of(each.value for source in sources for each in stated_values(source, node, key))
            for key in self._keys
        ]

    @cached_property
    def _keys(self) -> list[list[ox.NamedNode]]:
        return [list(map(stored_node, predicates_of(key))) for key in self._record.settings.key]

    def _seeds(self, entities: set[str]) -> Iterator[Pair]:
        """Yield the seeds of the file, and those that the data states of these entities."""
        db, record = self._db, self._record
        yield from (pair(*ends) for ends in (catalog.seeds(db, record.name) if entities else ()))
        for predicate in map(ox.NamedNode, SAYING_SAME if record.settings.data_seeds else ()):
            for graph in self._graphs_that_use(predicate):
                yield from self._stated(entities, predicate, graph)

    @cached_property
    def _accepted_copies(self) -> list[tuple[Link, int]]:
        """No part compares two entities of one source, so a person's link between them is taken as it is."""
        db, record = self._db, self._record
        return [
            (Link(one, "sameAs", other, 1.0), self._bits[graph])
            for graph in (() if record.is_within_one_graph else record.settings.duplicates)
            for one, other in decided(db, record.name, "accept")
            if describes(db, graph, one) and describes(db, graph, other)
        ]

    def _said_to_differ(self, entities: Iterable[str]) -> Iterator[Pair]:
        for graph in self._graphs_that_use(_DIFFERENT_FROM):
            yield from self._stated(entities, _DIFFERENT_FROM, graph)

    def _stated(
        self, entities: Iterable[str], predicate: ox.NamedNode, graph: ox.NamedNode | ox.DefaultGraph
    ) -> list[Pair]:
        return [
            pair(entity, quad.object.value)
            for entity in entities
            for quad in self._db.oxigraph.quads_for_pattern(stored_node(entity), predicate, None, graph)
            if isinstance(quad.object, ox.NamedNode)
        ]

    def _graphs_that_use(self, predicate: ox.NamedNode) -> list[ox.NamedNode | ox.DefaultGraph]:
        quads = self._db.oxigraph.quads_for_pattern
        graphs = map(graph_node, self._record.graphs)
        return [graph for graph in graphs if next(quads(None, predicate, None, graph), None)]
