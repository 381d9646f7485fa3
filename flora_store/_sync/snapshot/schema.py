"""What the vocabularies tell the default method: kinds, names, and the pairs that no evidence can link."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct
from flora_store._engine.core.graph import Graph
from flora_store._engine.evidence.traits import Profiles
from flora_store._engine.evidence.values import Spellings
from flora_store._roles import catalogue
from flora_store._sync.snapshot.counters import counters
from flora_store._sync.snapshot.derivation import Derivation
from flora_store._sync.snapshot.keys import Keys
from flora_store._sync.snapshot.kinds import AT_ODDS, COMPATIBLE, Kinds
from flora_store._sync.snapshot.profiling import Profiler
from flora_store._sync.terms.derived_predicates import NAME_IN_IRI, TERM_NAMES
from flora_store._sync.terms.node_types import TYPE, NodeTypes
from flora_store._sync.terms.numbering import LEFT, RIGHT, SIDES, Numbering
from flora_store._sync.terms.predicates import Predicates, Use


class Schema(NamedTuple):
    graph: Graph
    numbering: Numbering
    predicates: Predicates
    classes: Kinds
    derivation: Derivation
    keys: Keys
    profiler: Profiler

    @property
    def kinds(self) -> Array:
        return self.classes.of_node

    @property
    def text(self) -> Array:
        return self.numbering.nodes.data

    @property
    def naming(self) -> Array:
        found = np.zeros(len(SIDES), np.int64)
        for side in SIDES:
            if len(relations := self._names(side)):
                order = np.lexsort(
                    (self.graph.view.relation_digest[relations], -self.graph.head_counts[relations])
                )
                found[side] = relations[order[0]]
        return found

    @property
    def made_up(self) -> Array:
        return self.numbering.on_each_side(NAME_IN_IRI)

    def cast(self, texts: Spellings) -> Array:
        """Bookkeeping says no more than a counter. Births fill the calendar too, and count nothing."""
        found = counters(self.graph, self.numbering)
        self.profiler.cast(found, texts)
        found = found[~np.isin(found, self.profiler.relations_with(catalogue.BIRTH_DATE))]
        return distinct(found, self.profiler.relations_with(catalogue.BOOKKEEPING))

    @property
    def profiles(self) -> Profiles:
        return self.profiler.profiles

    @property
    def term_names(self) -> list[tuple[int, int]]:
        lefts, rights = (self.numbering.relations(side, TERM_NAMES).tolist() for side in SIDES)
        return [pair for pair in zip(lefts, rights, strict=True) if all(pair)]

    @property
    def labels(self) -> list[tuple[int, int]]:
        lefts = self._names(LEFT)
        lefts = lefts[np.lexsort((self.graph.view.relation_digest[lefts], -self.graph.head_counts[lefts]))]
        lefts = lefts[self.graph.head_counts[lefts] > 0]
        rights = self.numbering.relations(RIGHT, self.numbering.predicate_iris(lefts))
        return list(zip(lefts[rights > 0].tolist(), rights[rights > 0].tolist(), strict=True))

    @property
    def twins(self) -> Array:
        return self.numbering.twins

    def is_leaf(self, nodes: Array) -> Array:
        return self.derivation.is_leaf(nodes)

    def is_blank(self, nodes: Array) -> Array:
        return ~self.numbering.is_iri(nodes)

    def is_described(self, nodes: Array) -> Array:
        return self.derivation.statements[nodes] > 0

    def is_term(self, kinds: Array) -> Array:
        return self.classes.is_term(kinds)

    def bars(self, pairs: Array) -> Array:
        lefts, rights = pairs >> 32, pairs & LOW
        barred = (self.class_verdicts(lefts, rights) != COMPATIBLE) | self.share_an_authority(lefts, rights)
        barred |= self._is_instance_for_class(lefts, rights) | self._is_instance_for_class(rights, lefts)
        barred |= self.keys.differ(lefts, rights)
        return barred | self._is_blank_part(lefts, rights) | self._is_blank_part(rights, lefts)

    def class_verdicts(self, lefts: Array, rights: Array) -> Array:
        """Kinds at odds keep apart only what has no name, such as events: their class is much of them."""
        verdicts = self.classes.verdicts(lefts, rights)
        places = np.flatnonzero(verdicts == AT_ODDS)
        verdicts[places[self._is_named(lefts[places], LEFT) & self._is_named(rights[places], RIGHT)]] = (
            COMPATIBLE
        )
        return verdicts

    def _names(self, side: int) -> Array:
        """The user's word comes first, then the vocabulary's, and last what the values look like."""
        parts = [each for each in self.profiler.parts if each.side == side and each.is_name]
        given, guessed = (
            np.array([each.relation for each in parts if each.is_given == flag], np.int64)
            for flag in (True, False)
        )
        known = self.predicates.all_for(Use.NAME, side)
        return (
            given
            if len(given)
            else known
            if self.graph.head_counts[known].any() or not len(guessed)
            else guessed
        )

    def _is_named(self, nodes: Array, side: int) -> Array:
        naming = self.predicates.all_for(Use.NAME, side) if len(nodes) else ()
        sizes = (self.graph.group_sizes(nodes, each) for each in naming)
        return sum(sizes, np.zeros(len(nodes), np.int64)) > 0

    def _is_instance_for_class(self, ones: Array, others: Array) -> Array:
        """A class that has instances is not one of the other graph's instances, whatever its name."""
        found = self.is_term(self.kinds[ones]) & (self.kinds[others] > 0) & ~self.is_term(self.kinds[others])
        types = NodeTypes(self.numbering, self.graph).relation(ones[found], TYPE)
        found[found] = self.graph.group_sizes(ones[found], types + 1) > 0
        return found

    def _is_blank_part(self, ones: Array, others: Array) -> Array:
        """A blank node must not take the partner of its owner, who has its values."""
        found = self.derivation.is_part(ones) & ~self.derivation.is_part(others)
        found[found] = self.is_blank(ones[found]) & ~self.is_blank(others[found])
        return found

    def share_an_authority(self, lefts: Array, rights: Array) -> Array:
        """Two IRIs of one outside authority are two things."""
        authorities = self.derivation.authorities
        return (authorities[lefts] > 0) & (authorities[lefts] == authorities[rights])
