"""Finds the rivals that nothing tells apart.

Of two namesakes, the one with fewer facts is more like a third that has few. But a missing value says
nothing, so where both match in just the same things, they tie.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.hashing import MIX
from flora_store._arrays.rows import LOW, run_starts
from flora_store._arrays.sorting import order_of
from flora_store._engine.evidence.curves import MISSING
from flora_store._engine.evidence.premises import place_of
from flora_store._engine.evidence.text import Lexicon, likeness_of
from flora_store._engine.evidence.tokens import WORDS

_BY_SIZE = [place_of(name) for name in ("spelling", "words", "contained", "profile")]
_BEST_VALUE = place_of("best value")


def signatures(degrees: Array) -> Array:
    """Hash what each pair matches in. It is 0 where that is no value."""
    hashes = np.zeros(degrees.shape[1], np.int64)
    for row in np.delete(degrees, _BY_SIZE, axis=0):
        hashes = (hashes + row) * MIX
    return hashes * (degrees[_BEST_VALUE] != MISSING)


def level(lexicon: Lexicon, pairs: Array, merits: Array, hashes: Array) -> Array:
    """Give the pairs of one entity that match alike the merit of the best of them."""
    levelled = merits.copy()
    for ends in (pairs >> 32, pairs & LOW):
        places = np.flatnonzero(hashes)
        places, keys = _repeated(places, (hashes[places] + ends[places]) * MIX)
        if len(places):
            shared = likeness_of(lexicon, pairs[places] >> 32, pairs[places] & LOW, WORDS).surprise.astype(
                np.int64
            )
            places, keys = _repeated(places, keys + shared)
        if len(places):
            starts = run_starts(keys)
            best = np.maximum.reduceat(merits[places], np.flatnonzero(starts))[np.cumsum(starts) - 1]
            levelled[places] = np.maximum(levelled[places], best)
    return levelled


def _repeated(places: Array, keys: Array) -> tuple[Array, Array]:
    order = order_of(keys)
    starts = run_starts(keys[order])
    order = order[~(starts & np.append(starts[1:], True)[: len(starts)])]
    return places[order], keys[order]
