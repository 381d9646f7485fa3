"""The state after each round. Keeping all of them is what lets a warm run retrace a cold one."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._engine.core.context import Links
from flora_store._engine.core.graph import Graph
from flora_store._engine.core.parameters import SHORTLIST
from flora_store._engine.core.similarity import Similarities
from flora_store._engine.core.subrelations import Tally

_LINK_TYPES = (np.int32, np.int16, np.int32)


class Choices(NamedTuple):
    """By slot, what an entity made of its candidates in a round of the paper's method."""

    shortlist: Array
    bar: Array
    best: Array
    """The candidate chosen. 0 where there is none, or two are equally good."""
    rank: Array
    strength: Array
    """Of the best candidate, also where it ties."""
    contenders: Array
    """How much of the shortlist is evaluated."""
    waiting: Array
    """The changes to its evidence since this round last looked at it."""


RIVALS = 4


class Standings(NamedTuple):
    """By slot, how an entity fared in a round of the default method."""

    rivals: Array
    """Its best candidates, the partner among them."""
    merit: Array
    """Of its link, or of the pairs that it could not choose between."""
    belief: Array
    """In thousandths: the chance that its link is right."""
    trust: Array
    """The same, namesakes aside: how far the next round learns from it."""


class Layer:
    """One round's links, the choices behind them, and the relation scores that follow from them."""

    def __init__(self, arrays: Arrays, graph: Graph, *, is_initial: bool = False) -> None:
        self._arrays, self._graph, self._is_initial = arrays, graph, is_initial

    @property
    def links(self) -> Links:
        columns = zip(Links._fields, _LINK_TYPES, strict=True)
        return Links(*(self._arrays.reserve(name, self._graph.node_count, dtype) for name, dtype in columns))

    @property
    def choice_table(self) -> Array:
        """A row for each slot, so that a warm run writes to one page of the cache for an entity."""
        row = np.dtype((np.int32, SHORTLIST + len(Choices._fields)))
        return self._arrays.reserve("choices", self._graph.slot_count, row)

    @property
    def choices(self) -> Choices:
        return Choices(self.choice_table[:, : SHORTLIST + 1], *self.choice_table.T[SHORTLIST + 1 :])

    @property
    def standing_table(self) -> Array:
        """Belief and trust share the last column. Nobody has a standing before the first round."""
        row = np.dtype((np.int32, RIVALS + 2))
        if self._is_initial:
            return np.broadcast_to(np.zeros(1, row), (self._graph.slot_count, *row.shape))
        return self._arrays.reserve("standings", self._graph.slot_count, row)

    @property
    def standings(self) -> Standings:
        table = self.standing_table
        return Standings(table[:, :RIVALS], table[:, RIVALS], *table.view(np.int16).T[-2:])

    @property
    def clusters(self) -> Array:
        """By node, where both graphs hold duplicates: one member of its cluster."""
        return self._arrays.reserve("clusters", self._graph.node_count, np.int32)

    @property
    def recurrence(self) -> Array:
        """By predicate, how many of its facts about linked entities recur in the other graph."""
        return self._arrays.reserve("recurrence", self._graph.relation_count // 2, np.int64)

    @property
    def tally(self) -> Tally:
        return Tally(*self._columns("tally", Tally._fields))

    @tally.setter
    def tally(self, tally: Tally) -> None:
        self._store("tally", tally)

    @property
    def similarities(self) -> Similarities:
        return Similarities(*self._columns("similarity", Similarities._fields))

    @similarities.setter
    def similarities(self, similarities: Similarities) -> None:
        self._store("similarity", similarities)

    @property
    def total_score(self) -> int:
        """The sum over both ends of every link."""
        return int(self._arrays.value("total_score", 0))

    def write_links(self, entities: Array, new: Links) -> None:
        links = self.links
        gain = int(new.score.sum(dtype=np.int64) - links.score[entities].sum(dtype=np.int64))
        self._arrays.set_value("total_score", self.total_score + gain)
        for column, values in zip(links, new, strict=True):
            column[entities] = values

    def differences(self, other: "Layer") -> tuple[Array, Array]:
        """Return the entities with another partner or score there, and those that differ in any way."""
        count = self._graph.node_count
        partner, score, rank = (a[:count] != b[:count] for a, b in zip(self.links, other.links, strict=True))
        return np.flatnonzero(partner | score), np.flatnonzero(partner | score | rank)

    def start_from(self, earlier: "Layer") -> None:
        """Become a copy, so that the round has only to work out what differs from the one before."""
        self._arrays.copy_from(earlier._arrays)
        self._arrays.set_value("total_score", earlier.total_score)

    def _columns(self, table: str, names: tuple[str, ...]) -> list[Array]:
        return [self._arrays.scope(table).get(name) for name in names]

    def _store(self, table: str, columns: Tally | Similarities) -> None:
        """Write in place where the length is the same, so that the cache need not move the arrays."""
        for name, column in zip(columns._fields, columns, strict=True):
            self._arrays.scope(table).overwrite(name, column)
