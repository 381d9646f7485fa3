"""The classes and properties of a register, and which entities may be found."""

from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import contains, distinct
from flora_store._formats.tabular.layout import plain_name
from flora_store._lookup.property_names import is_called, property_label
from flora_store._lookup.register import Register
from flora_store._store import prefixes
from flora_store._store.names import short_name
from flora_store._sync.terms.derived_predicates import is_derived, steps
from flora_store._sync.terms.labels import Labels
from flora_store._sync.terms.node_types import TYPE
from flora_store._vocabulary import OF_ANYTHING
from flora_store.errors import NotFoundError

_CLASSES_LISTED = 8


class Named(NamedTuple):
    """A class or a property."""

    number: int
    iri: str
    label: str


class Contents:
    def __init__(self, register: Register) -> None:
        self._register, self._snapshot, self._side = register, register.snapshot, register.side

    @classmethod
    def of(cls, register: Register) -> "Contents":
        return register.derived("contents", lambda: cls(register))

    @cached_property
    def classes(self) -> list[Named]:
        """The largest first."""
        graph, numbering = self._snapshot.graph, self._snapshot.numbering
        instances = numbering.relations(self._side, [TYPE]) + 1
        nodes = graph.only_entities(graph.heads_of(instances))
        nodes = nodes[numbering.is_iri(nodes) & (graph.group_sizes(nodes, instances[0]) > 0)]
        sizes = graph.group_sizes(nodes, instances[0])
        nodes = nodes[np.lexsort((graph.digest[nodes], -sizes))]
        found = zip(nodes.tolist(), numbering.iris(nodes), strict=True)
        return [self._named(node, iri) for node, iri in found if iri not in OF_ANYTHING]

    def properties(self, side: int | None = None, classes: tuple[str, ...] = ()) -> list[Named]:
        """Return those that a side uses, the commonest first. A path goes by its last step."""
        graph, numbering = self._snapshot.graph, self._snapshot.numbering
        relations = 2 * np.flatnonzero(graph.fact_counts[::2])
        relations = relations[numbering.relation_sides(relations) == (self._side if side is None else side)]
        if classes:
            relations = relations[
                contains(distinct(graph.facts_of(self.members(classes)).relation), relations)
            ]
        relations = relations[
            np.lexsort((graph.view.relation_digest[relations], -graph.head_counts[relations]))
        ]
        found = zip(
            relations.tolist(), (steps(iri)[-1] for iri in numbering.predicate_iris(relations)), strict=True
        )
        return [self._named(number, iri) for number, iri in found if iri != TYPE and not is_derived(iri)]

    def members(self, classes: tuple[str, ...]) -> Array:
        """Return the instances of these classes, and of those below them. Raises `NotFoundError`."""

        def find() -> Array:
            node_types = self._snapshot.node_types
            nodes = node_types.with_subclasses(distinct(*map(self._classes_called, classes)))
            return distinct(node_types.follow(nodes, TYPE, inverse=True).tail)

        return self._register.derived(("members", classes), find)

    def findable(self, nodes: Array, classes: tuple[str, ...] = ()) -> Array:
        return nodes[self.marks(classes)[nodes] > 0]

    def marks(self, classes: tuple[str, ...]) -> Array:
        """By node, 1 for the things that may be found. The last is for a record, which is the next node."""

        def mark() -> Array:
            graph, node_types = self._snapshot.graph, self._snapshot.node_types
            nodes = self.members(classes) if classes else graph.entities()
            nodes = nodes[(graph.side[nodes] == self._side) & self._snapshot.schema.is_described(nodes)]
            marks = np.zeros(graph.node_count + 1, np.int64)
            marks[nodes[node_types.is_publishable(nodes) & ~node_types.is_auxiliary(nodes)]] = 1
            return marks

        return self._register.derived(("marks", classes), mark)

    def iris_meant_by(self, name: str) -> list[str]:
        bare = name.strip().removeprefix("<").removesuffix(">")
        return [bare, *prefixes.expansions(self._register.db, [self._register.graph], bare)]

    def _classes_called(self, name: str) -> Array:
        iris = (iri.encode(errors="replace").decode() for iri in self.iris_meant_by(name))
        nodes = self._snapshot.numbering.entities(self._side, iris)
        nodes = nodes[self._snapshot.node_types.is_class(nodes)]
        if found := nodes.tolist() or [
            each.number for each in self.classes if is_called(each.iri, each.label, plain_name(name))
        ]:
            return np.array(found)
        labels = [each.label for each in self.classes]
        known = get_close_matches(name, labels) or labels[:_CLASSES_LISTED]
        hint = f"Try {', '.join(known)}." if known else "Its entities have no classes."
        raise NotFoundError(f"The graph {short_name(self._register.graph)} has no class {name!r}. {hint}")

    def _named(self, number: int, iri: str) -> Named:
        return Named(number, iri, property_label(Labels(self._register.db, self._register.graph), iri))
