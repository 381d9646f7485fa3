"""Relation similarity: `r ≅ r'` is the greater of `r ⊆ r'` and `r' ⊆ r`."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, RowsView, distinct, look_up, pack, run_starts
from flora_store._engine.core import tolerance
from flora_store._engine.core.graph import NOTHING, Graph
from flora_store._engine.core.parameters import FULL, Parameters
from flora_store._engine.core.subrelations import ANY, SOME, Tally

_BEYOND_DOUBT = 0.6
_PRIOR_MISSES = 3
"""Counted against every pair of relations, so that one coincidence does not make them similar."""
_PRIOR_SCORE = 300
"""Nor do a few links in which there is little belief."""


class GivenRelations(NamedTuple):
    """What is known of relations beforehand, each as sorted `sub << 32 | super` with `sub` forward."""

    accepted: Array = NOTHING
    rejected: Array = NOTHING
    decided: Array = NOTHING
    """Those of the accepted that people decided on. The others are one predicate in both graphs."""


class Similarities(NamedTuple):
    """`r ≅ r'` for each pair, as `unordered` writes it."""

    pairs: Array
    scores: Array

    def of(self, pairs: Array) -> Array:
        """Return the scores of these pairs, and -1 for those that are not listed."""
        return look_up(self.pairs, self.scores, pairs, missing=-1)

    def differences(self, other: "Similarities") -> Array:
        pairs = distinct(self.pairs, other.pairs)
        return pairs[self.of(pairs) != other.of(pairs)]

    def rows(self, relation_count: int) -> RowsView:
        """List each pair under both its relations and their inverses."""
        one, other = self.pairs >> 32, self.pairs & LOW
        keys = pack(
            np.concatenate([one, one ^ 1, other, other ^ 1]), np.concatenate([other, other ^ 1, one, one ^ 1])
        )
        order = np.argsort(keys)
        keys, scores = keys[order], np.tile(self.scores, 4)[order]
        size = np.bincount(keys >> 32, minlength=relation_count).astype(np.int32)
        return RowsView(np.cumsum(size, dtype=np.int32) - size, size, pack(keys & LOW, scores))


def unordered(pairs: Array) -> Array:
    """Write pairs of relations one way: the lower first, and forward."""
    low, high = np.minimum(pairs >> 32, pairs & LOW), np.maximum(pairs >> 32, pairs & LOW)
    return pack(low & ~1, high ^ (low & 1))


def subrelation_scores(tally: Tally, graph: Graph, parameters: Parameters) -> tuple[Array, Array]:
    """Return the pairs `r << 32 | r'`, and the mean of `r ≡[h,t] r'` before α is applied.

    The paper's mean is over all facts of `r`. The default method's is over those between linked
    entities, so that a small graph can be aligned with a large one.
    """
    real = tally.pairs & LOW > SOME
    pairs, scores = tally.pairs[real], tally.scores[real]
    if parameters.paper:
        return pairs, scores / (FULL * graph.fact_counts[pairs >> 32])
    possible = tally.rows_of(pairs >> 32, ANY)
    doubt = 1 + _PRIOR_MISSES / tally.facts[possible]
    return pairs, scores / (tally.scores[possible] * doubt + _PRIOR_SCORE)


def update_similarities(
    old: Similarities,
    tally: Tally,
    given: GivenRelations,
    graph: Graph,
    parameters: Parameters,
    tolerant: bool,
) -> Similarities:
    """Return the similarities that follow from a tally."""
    directed, means = subrelation_scores(tally, graph, parameters)
    exact = np.minimum(parameters.alpha * means, 1) * FULL
    if len(given.rejected):
        # Once a person has denied one direction, the other gets no benefit of the doubt.
        doubted = np.isin(unordered(directed), unordered(given.rejected)) & (means < _BEYOND_DOUBT)
        exact[doubted | np.isin(directed, given.rejected)] = 0
    pairs = unordered(np.concatenate([directed, given.accepted, given.rejected, old.pairs]))
    exact = np.concatenate(
        [exact, np.full(len(given.accepted), FULL), np.zeros(len(given.rejected) + len(old.pairs))]
    )
    if not len(pairs):
        return old
    order = np.argsort(pairs)
    first = np.flatnonzero(run_starts(pairs[order]))
    pairs, exact = pairs[order[first]], np.maximum.reduceat(exact[order], first)

    step, least = parameters.score_step, parameters.theta_r if parameters.paper else 0
    scores = np.minimum(np.floor(exact / step + 0.5 + 1e-9).astype(np.int64) * step, FULL)
    scores[scores <= least] = -1
    scores[(scores < 0) & np.isin(pairs, unordered(given.rejected))] = 0
    if tolerant:
        before = old.of(pairs)
        drift = np.abs(np.maximum(exact, least) - np.where(before < 0, least, before))
        scores = np.where((drift > tolerance.SIMILARITY) | (scores == 0) | (before == 0), scores, before)
    return Similarities(pairs[scores >= 0], scores[scores >= 0])


def recurrences(tally: Tally, graph: Graph) -> Array:
    """Return how often each predicate's facts recur in the other graph."""
    predicates, others, count = tally.pairs >> 33, tally.pairs & LOW, graph.relation_count // 2
    recurring, possible = (
        np.bincount(predicates, tally.scores * (others == row), count) for row in (SOME, ANY)
    )
    return np.rint(FULL * recurring / (possible + 0.3 * FULL)).astype(np.int64)
