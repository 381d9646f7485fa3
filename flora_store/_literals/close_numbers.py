"""Finds the numbers that differ by rounding alone."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import numbered
from flora_store._literals.postings import KeyedSearch, Keys
from flora_store._literals.search import EQUAL, ValueMatches, parts_of
from flora_store._literals.values import DECIMAL, TOLERANCE

_CELL_BITS = 25
"""So many low bits of a double span at least twice the tolerance."""

_BATCH = 1 << 14


class NumberSearch(KeyedSearch):
    """Two close numbers share a cell in one of two staggered grids."""

    def keys(self, nodes: Array) -> Keys:
        bits = self._values(nodes).view(np.uint64)
        staggered = bits + np.uint64(1 << _CELL_BITS - 1)
        # The value itself is a key too, so that 1e12 finds its integer among any number of close ones.
        cells = np.concatenate([bits, bits >> _CELL_BITS, ~(staggered >> _CELL_BITS)])
        hashes = (cells ^ cells >> 32) * np.uint64(0x9E3779B97F4A7C15) >> 32
        return Keys(np.tile(np.arange(len(nodes)), 3), hashes.astype(np.int64))

    def similar(self, nodes: Array, limit: int | None) -> ValueMatches:
        return ValueMatches.join(
            [self._close(self.candidates(part)) for part in parts_of(nodes, 1, _BATCH, _BATCH)]
        )

    def _values(self, nodes: Array) -> Array:
        return np.array([float(text) for text in self.workspace.texts(nodes).as_bytes()], np.float64)

    def _close(self, pairs: ValueMatches) -> ValueMatches:
        kinds, (nodes, places) = self.workspace.kinds, numbered(np.array([pairs.node, pairs.other]))
        own, other = self._values(nodes)[places]
        decimals = (kinds(pairs.node) == DECIMAL).astype(np.int8) + (kinds(pairs.other) == DECIMAL)
        with np.errstate(invalid="ignore", over="ignore"):
            close = np.abs(own - other) <= TOLERANCE * np.maximum(np.abs(own), np.abs(other))
        # An ISBN that a spreadsheet turned into a double is still no match for the next ISBN.
        both_whole = (own == np.floor(own)) & (other == np.floor(other))
        matches = np.where(decimals == 2, close, np.where(both_whole, own == other, close))
        return pairs._replace(score=np.where(own == other, EQUAL, EQUAL - 1)).pick(matches & (decimals > 0))
