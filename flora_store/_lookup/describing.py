"""What the sources say of an entity, and of the other members of its cluster."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice

import pyoxigraph as ox

from flora_store._clusters.views import ClusterView
from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import own_id
from flora_store._lookup.property_names import is_called, property_label
from flora_store._results.clusters import Cluster
from flora_store._results.explanations import Term
from flora_store._store import links, prefixes
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name, stored_node
from flora_store._store.table_graphs import sample
from flora_store._sync.terms.labels import Labels
from flora_store._sync.terms.node_types import TYPE
from flora_store._vocabulary import OF_ANYTHING

MOST_FACTS = 1000
"""Of one entity in one source."""

_SAMPLED = 20_000

Object = ox.NamedNode | ox.BlankNode | ox.Literal


@dataclass(frozen=True, kw_only=True)
class Value:
    """What one member has under one property."""

    source: str
    member: str
    property: Term
    value: Term


@dataclass(frozen=True, kw_only=True)
class Entity:
    """An entity with its cluster, and the values of all the members, its own first."""

    iri: str
    id: str
    source: str
    label: str
    classes: list[Term]
    cluster: Cluster | None
    values: list[Value]


class Describer:
    """Of one graph's entities. `alignments` are those whose clusters count."""

    def __init__(self, db: Database, graph: str, alignments: Sequence[AlignmentRecord]) -> None:
        self._db, self._graph, self._alignments = db, graph, alignments
        self._graphs = list(
            dict.fromkeys([graph, *(each for record in alignments for each in record.graphs)])
        )
        self.labels = {each: Labels(db, each) for each in self._graphs}
        self._property = cache(self._find_property)
        self._is_meant = cache(self._find_is_meant)

    def entity(self, iri: str) -> Entity:
        labels, node, cluster = self.labels[self._graph], stored_node(iri), self.cluster(iri)
        values = [
            Value(
                source=short_name(graph),
                member=member,
                property=self._property(graph, predicate),
                value=self.labels[graph].term(target),
            )
            for graph, member, predicate, target in self.facts(iri, cluster)
        ]
        return Entity(
            iri=iri,
            id=own_id(iri),
            source=short_name(self._graph),
            label=labels.term(node).label,
            classes=labels.classes(node),
            cluster=cluster,
            values=values,
        )

    def cluster(self, iri: str) -> Cluster | None:
        found = (
            each for record in self._alignments for each in ClusterView(self._db, record, iri).described()
        )
        return next(found, None)

    def facts(self, iri: str, cluster: Cluster | None) -> Iterator[tuple[str, str, str, Object]]:
        """Yield the graph, subject, predicate and object of each, the entity's own first."""
        for member in dict.fromkeys([iri, *(each.iri for each in (cluster.members if cluster else ()))]):
            for graph in self._graphs:
                quads = self._db.oxigraph.quads_for_pattern(
                    stored_node(member), None, None, graph_node(graph)
                )
                for quad in sorted(islice(quads, MOST_FACTS), key=str):
                    if isinstance(quad.object, Object):
                        yield graph, member, quad.predicate.value, quad.object

    def is_meant(self, graph: str, predicate: str, name: str) -> bool:
        """Whether a predicate is the named property, or is linked to it as the same or a narrower one."""
        return self._is_meant(graph, predicate, name)

    def properties(self, of_class: str | None = None) -> list[Term]:
        """Return the usual ones of the graph or a class, and then those that only other sources have."""
        found: dict[str, Term] = {}
        for graph in self._graphs:
            quads = sample(self._db, graph, _SAMPLED)
            typed = {
                quad.subject
                for quad in quads
                if quad.predicate.value == TYPE and str(quad.object) == f"<{of_class}>"
            }
            counts = Counter(quad.predicate.value for quad in quads if not typed or quad.subject in typed)
            for predicate in sorted(counts, key=lambda each: (-counts[each], each)):
                if graph == self._graph or not any(self.is_meant(graph, predicate, each) for each in found):
                    found[predicate] = self._property(graph, predicate)
        return list(found.values())

    def usual_classes(self, count: int) -> list[Term]:
        quads = sample(self._db, self._graph, _SAMPLED)
        classes = (quad.object for quad in quads if quad.predicate.value == TYPE)
        counts = Counter(
            each for each in classes if isinstance(each, ox.NamedNode) and each.value not in OF_ANYTHING
        )
        largest = sorted(counts, key=lambda each: (-counts[each], each.value))[:count]
        return [self.labels[self._graph].term(each) for each in largest]

    def _find_property(self, graph: str, predicate: str) -> Term:
        return Term("iri", predicate, property_label(self.labels[graph], predicate))

    def _find_is_meant(self, graph: str, predicate: str, name: str) -> bool:
        iris = {name, *prefixes.expansions(self._db, self._graphs, name)}
        same = [
            (graph, predicate),
            *((each, wider) for wider in self._wider.get(predicate, ()) for each in self._graphs),
        ]
        return any(
            iri in iris or is_called(iri, self._property(each, iri).label, plain_name(name))
            for each, iri in same
        )

    @cached_property
    def _wider(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for record in self._alignments:
            for one, kind, other, is_inverse in links.of_kinds(
                self._db, record.name, ["equivalentProperty", "subPropertyOf"]
            ):
                if not is_inverse:
                    found.setdefault(one, set()).add(other)
                    if kind == "equivalentProperty":
                        found.setdefault(other, set()).add(one)
        return found
