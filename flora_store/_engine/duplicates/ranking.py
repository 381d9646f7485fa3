"""Orders pairs without regard to the order of the input, and finds each one's best two."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, places_in_runs, run_starts
from flora_store._arrays.sorting import order_of
from flora_store._engine.scoring.contest import UNHELD


class Favourites(NamedTuple):
    """By chooser that has a candidate."""

    places: Array
    """Of its best pair."""
    seconds: Array
    """The merit of its best pair with another candidate."""


def best_first(pairs: Array, worth: Array, digest: Array) -> Array:
    """Return the places of the pairs. `worth` is a whole number of up to 31 bits."""
    names = (digest[pairs >> 32].astype(np.int64) * 0x2545F491 + digest[pairs & LOW]) & LOW
    return order_of(-worth.astype(np.int64) << 32 | names)


def favourites(places: Array, choosers: Array, candidates: Array, merits: Array) -> Favourites:
    """The first three are by option, the best first. `merits` is by pair."""
    order = order_of(choosers)
    places, choosers, candidates = places[order], choosers[order], candidates[order]
    is_first = run_starts(choosers)
    run = np.cumsum(is_first) - 1
    others = np.flatnonzero(candidates != candidates[is_first][run])
    others = others[places_in_runs(run[others]) == 0]
    seconds = np.full(is_first.sum(), UNHELD, np.int32)
    seconds[run[others]] = merits[places[others]]
    return Favourites(places[is_first], seconds)
