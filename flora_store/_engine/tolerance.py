"""Which of the figures that move a little with every triple are worth passing on."""

import numpy as np

from flora_store._arrays.bag import Array


def worth_passing_on(moved: Array, beyond_tolerance: Array, costs: Array, budget: float) -> Array:
    """Mark the figures to update: all that are beyond tolerance, and as many others as the budget buys.

    A cost is the number of facts to look at again. The budget grows with the change, so small graphs
    and large changes get exactly the figures of a cold run. Drift is measured from the value last
    passed on, so it cannot add up.
    """
    chosen: Array = moved & beyond_tolerance
    optional = np.flatnonzero(moved & ~beyond_tolerance)
    optional = optional[np.argsort(costs[optional], kind="stable")]
    chosen[optional[np.cumsum(costs[optional]) <= budget]] = True
    return chosen
