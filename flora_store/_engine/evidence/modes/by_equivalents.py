"""Values that always go together along the links, such as `Spain` and `ESP`."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, pack
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST
from flora_store._engine.evidence.material import Comparison, Material, Outcomes
from flora_store._engine.evidence.modes.mode import Mode

_FEWEST_LINKS = 3
"""Fewer links bring two values together by accident."""

_NEARLY_ALWAYS = 0.8
"""Of each value's links. The rest may be faulty values, or false links."""


class ByEquivalents(Mode):
    title, conflicts_under, is_beside_roles = "as values that go together", 1, True

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        return equivalence(np.array(comparison.equivalents), ones, others)

    def finding(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        return (
            "always go together in these graphs"
            if outcome.degree[0] == MOST
            else "each go with another value"
        )


def learn_equivalents(ones: Array, others: Array) -> Array:
    """Return sorted `one << 32 | other`, from the values at the two ends of some links."""
    pairs, links = np.unique(pack(ones, others), return_counts=True)
    is_kept = links >= _FEWEST_LINKS
    for values in (pairs >> 32, pairs & LOW):
        places = np.unique(values, return_inverse=True)[1]
        is_kept &= links >= _NEARLY_ALWAYS * np.bincount(places, links)[places]
    return pairs[is_kept]


def equivalence(equivalents: Array, ones: Array, others: Array) -> Array:
    """Two values differ where each is known to go with another."""
    are_known = np.isin(ones, equivalents >> 32) & np.isin(others, equivalents & LOW)
    degrees = np.where(contains(equivalents, pack(ones, others)), MOST, LEAST)
    return np.where(are_known, degrees, MISSING).astype(np.uint8)
