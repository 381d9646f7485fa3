"""The entities between which duplicates are sought: those of both graphs, or of one that is on both sides."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, find_runs, pack
from flora_store._engine.core.graph import Graph


class Members(NamedTuple):
    graph: Graph
    twins: Array
    is_reflexive: bool
    """The left node then stands for both."""

    def of(self, nodes: Array) -> Array:
        return np.where(self.graph.side[nodes], self.twins[nodes], nodes) if self.is_reflexive else nodes

    def ends(self, pairs: Array) -> Array:
        return np.array([self.of(pairs >> 32), self.of(pairs & LOW)])

    def pairs(self, ones: Array, others: Array) -> Array:
        """Return `left << 32 | right`, the same either way round. It is 0 where two cannot be compared."""
        graph, ones, others = self.graph, self.of(ones), self.of(others)
        if not self.is_reflexive:
            return graph.ordered(pack(ones, others)) * (graph.side[ones] != graph.side[others])
        is_first = self.precedes(ones, others)
        pairs = pack(np.where(is_first, ones, others), self.twins[np.where(is_first, others, ones)])
        return pairs * (ones != others)

    def canonical(self, proposals: Array) -> Array:
        pairs = self.pairs(proposals >> 32, proposals & LOW)
        return pairs[pairs > 0]

    def precedes(self, ones: Array, others: Array) -> Array:
        return pack(self.graph.digest[ones] >> 1, ones) < pack(self.graph.digest[others] >> 1, others)

    def are_related(self, pairs: Array) -> Array:
        """Two things of which a graph states a relation, such as a sequel's, are two."""
        return (find_runs(self.graph.by_tail.view, *self.ends(pairs))[1] > 0) & self.is_reflexive
