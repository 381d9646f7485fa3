"""Global functionality: `fun(r) = |{h | ∃t: r(h, t)}| / |{(h, t) | r(h, t)}|`."""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._engine.context import Functionalities
from flora_store._engine.graph import Graph
from flora_store._engine.tolerance import worth_passing_on

TOLERANCE = 0.05
"""Relative."""


def stored_functionalities(arrays: Arrays, graph: Graph) -> Functionalities:
    count = graph.relation_count
    return Functionalities(*(arrays.reserve(name, count, np.float64) for name in Functionalities._fields))


def update_functionalities(arrays: Arrays, graph: Graph, budget: float) -> Array:
    """Bring the stored figures up to date, within the tolerance, and return the relations that moved."""
    count = graph.relation_count
    surplus = np.maximum(graph.fact_counts, 1) / np.maximum(graph.head_counts, 1) - 1
    tails = graph.head_counts[np.arange(count) ^ 1]
    crowding = surplus / np.maximum(tails - 1, 1)
    old_surplus, old_crowding = (column[:count] for column in stored_functionalities(arrays, graph))
    drifted = np.abs(surplus - old_surplus) > TOLERANCE * (1 + old_surplus)
    drifted |= np.abs(crowding - old_crowding) > TOLERANCE * (old_crowding + 0.01)
    moved = (surplus != old_surplus) | (crowding != old_crowding)
    chosen = worth_passing_on(moved, drifted, graph.fact_counts, budget)
    old_surplus[chosen], old_crowding[chosen] = surplus[chosen], crowding[chosen]
    return np.flatnonzero(chosen)
