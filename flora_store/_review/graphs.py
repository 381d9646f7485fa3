"""What an alignment's graphs say of single terms. Every answer is a few look-ups in an index."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import product
from typing import Literal

import pyoxigraph as ox

from flora_store._clusters.parts import part_for, sources_of
from flora_store._results.links import LinkKind
from flora_store._store import catalog
from flora_store._store.database import Database
from flora_store._store.names import graph_node
from flora_store._vocabulary import (
    CLASS_TYPES,
    LINK_KINDS,
    OWL,
    PROPERTY_TYPES,
    RDF,
    RDFS,
    SAYING_SAME,
    XSD,
    links_graph,
)
from flora_store.errors import NotFoundError, SettingsError

TermKind = Literal["entity", "class", "relation"]
Graph = ox.NamedNode | ox.DefaultGraph

_TYPE, _SUBCLASS_OF = ox.NamedNode(f"{RDF}type"), ox.NamedNode(f"{RDFS}subClassOf")
_SAME_AS = ox.NamedNode(f"{OWL}sameAs")


class Presence(IntEnum):
    ABSENT = 0
    MENTIONED = 1
    """Only as an object, or as the subject of nothing but `owl:sameAs`."""
    OWN = 2


def node(iri: str) -> ox.NamedNode:
    try:
        return ox.NamedNode(iri)
    except ValueError as error:
        raise SettingsError(
            f"{iri!r} is not an IRI ({error}). Give a whole IRI, or a label that a graph has."
        ) from None


class AlignedGraphs:
    """The two graphs of an alignment, and its links."""

    def __init__(self, db: Database, name: str) -> None:
        self.db, self.record = db, catalog.get(db, name)
        self.left, self.right = graph_node(self.record.left), graph_node(self.record.right)
        self._links = ox.NamedNode(links_graph(name))

    def part(self, name: str | None) -> "AlignedGraphs":
        """With three sources or more, return the part of this name, or else the first part."""
        if not self.record.is_whole:
            return self
        names = [part.name for part in catalog.parts(self.db, self.record)]
        if name not in (None, *names):
            raise NotFoundError(f"{self.record.name} has no part {name!r}. It has {', '.join(names)}.")
        return AlignedGraphs(self.db, name or names[0])

    def homes(self, a: str | None, b: str | None) -> tuple[str, str]:
        """Return the graphs of a link's subject and object, where it runs from left to right."""
        record = self.record
        if not record.is_whole:
            return record.left, record.right
        of_a, of_b = (sources_of(self.db, record, iri) if iri else [] for iri in (a, b))
        one = next(iter(of_a), record.left)
        return one, next(iter([graph for graph in of_b if graph != one] or of_b), record.right)

    def part_for(self, a: str, b: str) -> "AlignedGraphs":
        """With three sources or more, return the part whose two graphs have these terms."""
        part = part_for(self.db, self.record, a, b)
        return self if part is self.record else AlignedGraphs(self.db, part.name)

    def presence(self, iri: str, graph: Graph) -> Presence:
        term = node(iri)
        stated = self.db.oxigraph.quads_for_pattern(term, None, None, graph)
        if any(quad.predicate != _SAME_AS for quad in stated) or self._has(None, term, None, graph):
            return Presence.OWN
        mentioned = self._has(None, None, term, graph) or self._has(term, None, None, graph)
        return Presence.MENTIONED if mentioned else Presence.ABSENT

    def kind_of(self, iri: str, graph: Graph) -> TermKind:
        term = node(iri)

        def has_type(types: tuple[str, ...]) -> bool:
            return any(self._has(term, _TYPE, ox.NamedNode(each), graph) for each in types)

        if self._has(None, term, None, graph) or has_type(PROPERTY_TYPES):
            return "relation"
        has_members = any(self._has(None, each, term, graph) for each in (_TYPE, _SUBCLASS_OF))
        is_class = has_members or self._has(term, _SUBCLASS_OF, None, graph) or has_type(CLASS_TYPES)
        return "class" if is_class else "entity"

    def declared_relations(self) -> set[str]:
        patterns = product(PROPERTY_TYPES, (self.left, self.right))
        found = (
            self.db.oxigraph.quads_for_pattern(None, _TYPE, node(each), graph) for each, graph in patterns
        )
        return {
            quad.subject.value for quads in found for quad in quads if isinstance(quad.subject, ox.NamedNode)
        }

    def is_used_as_relation(self, iri: str) -> bool:
        return any(self._has(None, node(iri), None, graph) for graph in (self.left, self.right))

    def as_vocabulary(self, iri: str) -> str | None:
        """Say what a term is, where it is neither an entity nor a class of the data's own."""
        if iri.startswith((RDF, RDFS, OWL, XSD)):
            return "a term of RDF, RDFS, OWL or XML Schema"
        for graph in (self.left, self.right):
            if self._has(node(iri), _TYPE, ox.NamedNode(f"{OWL}Ontology"), graph):
                return "an ontology's header"
            if self.kind_of(iri, graph) == "relation":
                return "a relation in one of the graphs"
        return None

    def states_same(self, one: str, other: str) -> bool:
        """Whether the data itself says that the two are the same."""
        orders = ((node(one), node(other)), (node(other), node(one)))
        return any(
            self._has(s, node(p), o, graph)
            for (s, o), p, graph in product(orders, SAYING_SAME, (self.left, self.right))
        )

    def links_from(self, subject: str) -> Iterator[tuple[LinkKind, str, bool]]:
        """Yield the kind, object and inversion of each published link with this subject."""
        store = self.db.oxigraph
        for quad in list(store.quads_for_pattern(node(subject), None, None, self._links)):
            kind = LINK_KINDS.get(quad.predicate.value)
            if isinstance(quad.object, ox.BlankNode):
                inverted = list(store.quads_for_pattern(quad.object, None, None, self._links))
                targets = [(each.object, True) for each in inverted]
            else:
                targets = [(quad.object, False)]
            for target, inverse in targets:
                if kind and isinstance(target, ox.NamedNode):
                    yield kind, target.value, inverse

    def equivalences(self, left: str, right: str) -> list[tuple[str, str]]:
        """Return the published entity and class links that have either of these ends."""
        predicates = (_SAME_AS, ox.NamedNode(f"{OWL}equivalentClass"))
        return [
            (quad.subject.value, quad.object.value)
            for predicate in predicates
            for subject, target in ((node(left), None), (None, node(right)))
            for quad in self.db.oxigraph.quads_for_pattern(subject, predicate, target, self._links)
            if isinstance(quad.subject, ox.NamedNode) and isinstance(quad.object, ox.NamedNode)
        ]

    def _has(
        self, s: ox.NamedNode | None, p: ox.NamedNode | None, o: ox.NamedNode | None, graph: Graph
    ) -> bool:
        return next(iter(self.db.oxigraph.quads_for_pattern(s, p, o, graph)), None) is not None
