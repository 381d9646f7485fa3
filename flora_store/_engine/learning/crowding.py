"""Finds the pairs that are not worth a second look.

Where one graph is much the larger, most of its entities have no counterpart, and each still proposes
several of the few on the other side.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, numbered, pack, places_in_runs
from flora_store._arrays.sorting import sort
from flora_store._engine.core.graph import Graph
from flora_store._engine.scoring.contest import UNHELD

_CROWD = 16


def is_crowded_out(pairs: Array, merits: Array, *, favourites: int) -> Array:
    """Mark the unlikely pairs of which an end has a crowd of better ones. Each end keeps its `favourites`."""
    entities, ends = numbered(np.array([pairs >> 32, pairs & LOW]))
    keys = sort(pack(ends.ravel(), np.tile(-UNHELD - merits, 2)))
    places = places_in_runs(keys >> 32)

    def is_behind(count: int) -> Array:
        bars, last = np.full(len(entities), UNHELD), keys[places == count - 1]
        bars[last >> 32] = -UNHELD - (last & LOW)
        return merits < bars[ends]

    return (merits < 0) & is_behind(_CROWD).any(axis=0) & is_behind(favourites).all(axis=0)


def drop_proposals(proposals: Array, pairs: Array, graph: Graph) -> Array:
    """Return those that propose none of these sorted pairs, from either end."""
    return proposals[~contains(pairs, graph.ordered(proposals))]
