"""Neighbours, by whether they are linked."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import find_runs
from flora_store._engine.core.context import Heads
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST, knot_of
from flora_store._engine.evidence.material import Comparison, Material, Outcomes
from flora_store._engine.evidence.modes.mode import Mode, caveat


class ByLink(Mode):
    title, conflicts_under = "as entities", 1

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        return by_link(material.heads, ones, others)

    def ranks(self, degrees: Array) -> Array:
        """An unlinked neighbour may still match, so it ranks above one that is known to differ."""
        return super().ranks(degrees) + (2 * LEAST + 1) * (degrees == MISSING)

    def finding(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        is_same = knot_of(outcome.degree[0]) >= 1
        return f"are the same thing{caveat(weight)}" if is_same else "are two different things"


def by_link(heads: Heads, ones: Array, others: Array) -> Array:
    """Two neighbours differ where each is linked to another."""
    partner, score = heads.links.partner, heads.links.score
    degree = np.where(np.minimum(score[ones], score[others]) >= FULL // 2, LEAST, MISSING)
    degree[find_runs(heads.literals, ones, others)[1] > 0] = MOST
    is_linked = partner[ones] == others
    degree[is_linked] = LEAST + (MOST - LEAST) * (FULL + score[ones[is_linked]].astype(np.int64)) // (
        2 * FULL
    )
    return degree.astype(np.uint8)
