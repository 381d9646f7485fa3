"""Works out anew the parts of a merged graph that a change bears on, and how they differ from the stored.

A part is all triples of one shape, such as those of one subject. It is derived from the sources as they are
now, so it does not matter what the change was, nor whether a part is done twice.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice

import pyoxigraph as ox

from flora_store._clusters.membership import Membership
from flora_store._merged.implications import SAME_AS, TYPE, Implications, Triple
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._vocabulary import merged_graph

Graph = ox.NamedNode | ox.DefaultGraph

_FEW_TRIPLES = 100


class Patch:
    def __init__(self, db: Database, name: str, graphs: Iterable[str], implications: Implications) -> None:
        self._store, self._implications = db.oxigraph, implications
        self._sources, self._merged = list(map(graph_node, graphs)), [ox.NamedNode(merged_graph(name))]
        self._membership = Membership(db.oxigraph, name)
        self._representatives: dict[str, str] = {}
        self._held: set[Triple] = set()
        self._wanted: set[Triple] = set()
        narrower = implications.narrower_properties
        self._turned = {wide for wide, each in narrower.items() if any(backwards for _, backwards in each)}
        """The predicates that some fact gives to its object."""
        self._turning = self._turned | {narrow for wide in self._turned for narrow, _ in narrower[wide]}

    def difference(self) -> tuple[list[bytes], list[bytes]]:
        """Return the lines to add, and those to remove."""
        added, removed = self._wanted - self._held, self._held - self._wanted
        return [_line(each) for each in added], [_line(each) for each in removed]

    def revisit_entities(self, described: Iterable[str], moved: Collection[str]) -> None:
        """Take in subjects whose facts have changed, and entities whose cluster has."""
        for node in moved:
            self._revisit(node, is_moved=True)
        for node in set(map(self._representative, described)).difference(moved):
            self._revisit(node, is_moved=False)

    def revisit_predicate(self, predicate: str) -> None:
        narrower = {narrow for narrow, _ in self._implications.narrower_properties.get(predicate, ())}
        facts = chain.from_iterable(self._read(self._sources, None, each) for each in {predicate, *narrower})
        self._held.update(self._read(self._merged, None, predicate))
        self._want(facts, lambda triple: triple[1] == predicate)

    def revisit_class(self, term: str) -> None:
        node = self._representative(term)
        members = self._members(node)
        facts = chain.from_iterable(self._read(self._sources, None, TYPE, each) for each in members)
        self._held.update(self._read(self._merged, None, TYPE, node))
        self._want(chain(facts, self._of_narrower_classes(members)), lambda each: each[1:] == (TYPE, node))

    def _revisit(self, node: str, *, is_moved: bool) -> None:
        """Redo a node's own triples, and those that point to it: if it has not moved, only the inverses."""
        members = self._members(node)
        self._held.update(self._read(self._merged, node))
        self._held.update(self._pointing_to(node, self._merged, None if is_moved else self._turned))
        facts = [
            fact
            for member in members
            for found in (
                self._read(self._sources, member),
                self._pointing_to(member, self._sources, None if is_moved else self._turning),
            )
            for fact in found
        ]
        facts += self._of_narrower_classes(members) if is_moved else ()
        self._want(facts, lambda t: t[0] == node or (t[2] == node and (is_moved or t[1] in self._turned)))
        self._wanted.update((node, SAME_AS, other) for other in members[1:])
        if not members:
            self._wanted.add((self._representative(node), SAME_AS, node))

    def _want(self, facts: Iterable[Triple], is_in_part: Callable[[Triple], bool]) -> None:
        self._wanted.update(filter(is_in_part, self._implications.images(facts, self._representative)))

    def _of_narrower_classes(self, classes: Iterable[str]) -> Iterator[Triple]:
        for wide in classes:
            for narrow in self._implications.narrower_classes.get(wide, ()):
                yield from self._read(self._sources, None, TYPE, narrow)

    def _representative(self, term: str) -> str:
        if term not in self._representatives:
            is_iri = term[0] == "<" and term[1] != "<"
            self._representatives[term] = (
                f"<{self._membership.representative(term[1:-1])}>" if is_iri else term
            )
        return self._representatives[term]

    def _members(self, node: str) -> list[str]:
        """Return the terms that a node stands for, itself first. There are none if another stands for it."""
        if self._representatives.get(node, node) != node:
            return []
        cluster = self._membership.cluster_of(node[1:-1]) if node[0] == "<" else None
        members = [f"<{each}>" for each in self._membership.members(cluster)] if cluster else [node]
        self._representatives.update(dict.fromkeys(members, members[0]))
        return members if members[0] == node else []

    def _pointing_to(self, node: str, graphs: Iterable[Graph], predicates: set[str] | None) -> list[Triple]:
        if predicates is None:
            return list(self._read(graphs, None, None, node))
        few = list(islice(self._read(graphs, None, None, node), _FEW_TRIPLES)) if predicates else []
        if len(few) < _FEW_TRIPLES:
            return [triple for triple in few if triple[1] in predicates]
        return [triple for each in predicates for triple in self._read(graphs, None, each, node)]

    def _read(
        self,
        graphs: Iterable[Graph],
        subject: str | None,
        predicate: str | None = None,
        value: str | None = None,
    ) -> Iterator[Triple]:
        pattern = [_node(term) if term else None for term in (subject, predicate, value)]
        for graph in graphs:
            for quad in self._store.quads_for_pattern(*pattern, graph):  # type: ignore[call-arg,arg-type]
                yield subject or str(quad.subject), predicate or str(quad.predicate), value or _spelled(quad)


def _spelled(quad: ox.Quad) -> str:
    value = quad.object
    return f"<<( {value} )>>" if isinstance(value, ox.Triple) else str(value)


def _node(term: str) -> ox.NamedNode | ox.BlankNode:
    return ox.BlankNode(term[2:]) if term[0] == "_" else stored_node(term[1:-1])


def _line(triple: Triple) -> bytes:
    return f"{' '.join(triple)} .".encode()
