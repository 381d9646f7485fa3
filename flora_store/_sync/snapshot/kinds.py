"""The kind of each entity, which is its set of classes, and the kinds that no link may join."""

from collections import defaultdict

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import LOW, distinct, look_up, pack, run_starts, spans
from flora_store._closure import closure
from flora_store._engine.core.graph import Graph
from flora_store._sync.terms.declarations import Declarations
from flora_store._sync.terms.node_types import TYPE, NodeTypes
from flora_store._sync.terms.numbering import SIDES, Numbering
from flora_store._vocabulary import OF_ANYTHING, SKOS

COMPATIBLE, DISJOINT, TOLD_APART, AT_ODDS = range(4)
"""Two kinds are told apart where both graphs use both, and at odds where one graph does."""

_TERM = 1 << 31
"""Stands for the classes of a class or a concept. With the side added, it is that side's one kind of term."""


class Kinds:
    def __init__(self, arrays: Arrays, graph: Graph, numbering: Numbering) -> None:
        self._arrays, self._graph, self._numbering = arrays, graph, numbering
        self._node_types, self._sets = NodeTypes(numbering, graph), Dictionary(arrays.scope("sets"))
        self._of_terms = self._sets.add(0, Texts.of([np.uint32(_TERM + side).tobytes() for side in SIDES]))

    @property
    def of_node(self) -> Array:
        return self._arrays.reserve("of_node", self._graph.node_count, np.int32)

    def is_term(self, kinds: Array) -> Array:
        return (kinds == self._of_terms[0]) | (kinds == self._of_terms[1])

    def classes_of(self, kind: int) -> list[int]:
        return np.frombuffer(self._sets.texts(np.array([kind])).as_bytes()[0], np.uint32).tolist()

    def update(self, entities: Array) -> Array:
        """Work out the kinds of these entities, and return those whose kind changed."""
        typed, numbering = self._node_types.follow(entities, TYPE), self._numbering
        idle, concepts = (
            distinct(*(numbering.entities(side, iris) for side in SIDES))
            for iris in (OF_ANYTHING, [f"{SKOS}Concept"])
        )
        typed = typed.pick(~np.isin(typed.tail, idle) & (self._graph.slot[typed.tail] > 0))
        first = np.flatnonzero(run_starts(typed.head))
        sets = Texts(
            typed.tail.astype(np.uint32).view(np.uint8), 4 * first, 4 * np.append(first, len(typed.head))[1:]
        )
        kinds = np.zeros(len(entities), np.int64)
        kinds[np.searchsorted(entities, typed.head[first])] = self._sets.add(0, sets)
        is_term = self._node_types.is_class(entities) | np.isin(
            entities, typed.head[np.isin(typed.tail, concepts)]
        )
        kinds[is_term] = self._of_terms[self._graph.side[entities[is_term]]]
        changed = entities[self.of_node[entities] != kinds]
        self.of_node[entities] = kinds
        return changed

    def verdicts(self, lefts: Array, rights: Array) -> Array:
        """Return, for pairs of entities, whether their classes let them be linked."""
        ones, others = self.of_node[lefts], self.of_node[rights]
        pairs = pack(ones, others) * ((ones > 0) & (others > 0) & ~self.is_term(ones) & ~self.is_term(others))
        asked, answers = self._arrays.get("asked"), self._arrays.get("answers")
        if len(new := np.setdiff1d(pairs[pairs > 0], asked)):
            order = np.argsort(np.append(asked, new))
            self._arrays["asked"] = asked = np.append(asked, new)[order]
            self._arrays["answers"] = answers = np.append(answers, self._judge(new))[order]
        return look_up(asked, answers, pairs, COMPATIBLE)

    def reconsider(self) -> bool:
        """Judge every pair of kinds anew, after the schemas changed. Return whether any verdict did."""
        old, new = self._arrays.get("answers"), self._judge(self._arrays.get("asked"))
        self._arrays.overwrite("answers", new)
        return not np.array_equal(old, new)

    def _judge(self, pairs: Array) -> Array:
        """Classes are known by their IRIs here, so that what either graph declares holds for both."""
        if not len(pairs):
            return pairs
        kinds = distinct(pairs >> 32, pairs & LOW)
        texts = self._sets.texts(kinds)
        nodes = texts.data[spans(texts.start, texts.end - texts.start)].view(np.uint32).astype(np.int64)
        declarations, stated = Declarations(self._graph, self._numbering), defaultdict(set)
        owners = np.repeat(kinds, (texts.end - texts.start) // 4).tolist()
        for kind, name in zip(owners, declarations.names(nodes), strict=True):
            stated[kind].add(name)
        parents, disjoint = declarations.parents(), declarations.disjoint()
        implied = {kind: closure(names, parents).difference(OF_ANYTHING) for kind, names in stated.items()}
        excluded = {kind: set().union(*(disjoint[name] for name in names)) for kind, names in implied.items()}
        twins = self._numbering.twins[nodes]
        is_shared = (twins > 0) & (
            self._graph.group_sizes(twins, self._node_types.relation(twins, TYPE) + 1) > 0
        )
        shared = set(declarations.names(nodes[is_shared]))

        def verdict(one: int, other: int) -> int:
            if excluded[one] & implied[other]:
                return DISJOINT
            is_related = stated[one] & implied[other] or stated[other] & implied[one]
            known_to_both = bool(stated[one] & shared) + bool(stated[other] & shared)
            return COMPATIBLE if is_related else (COMPATIBLE, AT_ODDS, TOLD_APART)[known_to_both]

        return np.array(list(map(verdict, (pairs >> 32).tolist(), (pairs & LOW).tolist())), np.int64)
