"""Global functionality: `fun(r) = |{h | ∃t: r(h, t)}| / |{(h, t) | r(h, t)}|`."""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._engine.core import tolerance
from flora_store._engine.core.context import Functionalities
from flora_store._engine.core.graph import Graph


def stored_functionalities(arrays: Arrays, graph: Graph) -> Functionalities:
    count = graph.relation_count
    return Functionalities(*(arrays.reserve(name, count, np.float64) for name in Functionalities._fields))


def update_functionalities(arrays: Arrays, graph: Graph, tolerant: bool) -> Array:
    """Bring the stored figures up to date, within the tolerance, and return the relations that moved."""
    count = graph.relation_count
    surplus = np.maximum(graph.fact_counts, 1) / np.maximum(graph.head_counts, 1) - 1
    tails = graph.head_counts[np.arange(count) ^ 1]
    crowding = surplus / np.maximum(tails - 1, 1)
    old_surplus, old_crowding = (column[:count] for column in stored_functionalities(arrays, graph))
    drifted = np.abs(surplus - old_surplus) > tolerance.FUNCTIONALITY * (1 + old_surplus)
    drifted |= np.abs(crowding - old_crowding) > tolerance.FUNCTIONALITY * (old_crowding + 0.01)
    moved = (surplus != old_surplus) | (crowding != old_crowding)
    chosen = drifted if tolerant else moved
    old_surplus[chosen], old_crowding[chosen] = surplus[chosen], crowding[chosen]
    return np.flatnonzero(chosen)
