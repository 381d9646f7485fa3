"""How far the graphs have moved since the default method last learnt from them.

What is learnt moves a little with every triple, and the less so the larger the graphs are. Changes are
added up, however small the batches, and past a share of either graph everything is learnt anew. So the
drift is bounded, and the cost of learning is spread over changes in proportion to their size. A change
that undoes another counts too, since retracing it does not quite restore the links.
"""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.rows import distinct
from flora_store._engine.core.graph import Facts, Graph
from flora_store._engine.core.similarity import GivenRelations

_SMALL = 5000
"""Graphs with no more facts learn anew at every change."""

_LARGEST_SHARE, _FACTS_FOR_ALL = 0.02, 10_000_000
"""The share of facts that may change is their number over `_FACTS_FOR_ALL`, up to `_LARGEST_SHARE`."""

_BEYOND_DOUBT, _SWAY = 900, 0.0003
"""Links that score under `_BEYOND_DOUBT` flip easily, so the more there are, the less may change."""

_SHARE_OF_A_PREDICATE, _FACTS_OF_A_PREDICATE = 0.25, 20
_FACTS_OF_A_DECISION = 5


class Staleness:
    def __init__(self, arrays: Arrays, graph: Graph) -> None:
        self._arrays, self._graph = arrays, graph

    def note(self, changed: Facts) -> None:
        np.add.at(self._by_relation, changed.relation, 1)
        self._note(changed.head, 1)

    def note_given(self, entities: Array, relations: GivenRelations) -> None:
        """Count the entities that were fixed or set free. A decision on relations changes all that is learnt.

        A predicate that becomes shared counts only by its facts, like any other.
        """
        self._note(entities, _FACTS_OF_A_DECISION)
        known = distinct(relations.decided, -relations.rejected)
        if not np.array_equal(known, self._arrays.get("relations")):
            self._arrays["relations"] = known
            self.insist()

    def insist(self) -> None:
        self._arrays.set_value("insists", True)

    def is_too_great(self) -> bool:
        sizes, changes = np.array(self._arrays.value("sizes")), np.array(self._arrays.value("changes"))
        share = self._arrays.value("share")
        counts, changed = self._graph.fact_counts, self._by_relation[: self._graph.relation_count]
        # A predicate with few facts teaches nothing, however often they change.
        is_common = np.maximum(counts, self._counts_learnt_from[: len(counts)]) >= _FACTS_OF_A_PREDICATE
        is_another = (
            is_common & (changed >= _FACTS_OF_A_PREDICATE) & (changed > _SHARE_OF_A_PREDICATE * counts)
        )
        return bool((changes > share * sizes).any() or is_another.any() or self._arrays.value("insists"))

    def reset(self, scores: Array) -> None:
        """`scores` are those of the links."""
        graph = self._graph
        sizes = np.bincount(graph.side[: graph.node_count], graph.degree[: graph.node_count], 2) // 2
        self._by_relation[:] = 0
        self._counts_learnt_from[: graph.relation_count] = graph.fact_counts
        doubtful = np.count_nonzero(scores < _BEYOND_DOUBT) / max(len(scores), 1)
        share = min(sizes.sum() / _FACTS_FOR_ALL, _LARGEST_SHARE, _SWAY / max(doubtful, _SWAY))
        state = {
            "sizes": sizes.tolist(),
            "changes": [0, 0],
            "share": float(share * (sizes.sum() > _SMALL)),
            "insists": False,
        }
        for name, value in state.items():
            self._arrays.set_value(name, value)

    @property
    def _by_relation(self) -> Array:
        return self._arrays.reserve("by_relation", self._graph.relation_count, np.int64)

    @property
    def _counts_learnt_from(self) -> Array:
        return self._arrays.reserve("counts", self._graph.relation_count, np.int64)

    def _note(self, entities: Array, weight: int) -> None:
        more = weight * np.bincount(self._graph.side[entities], minlength=2)
        self._arrays.set_value("changes", (more + self._arrays.value("changes", 0)).tolist())
