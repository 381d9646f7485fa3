"""Lists of integers by row, of which a few can be replaced at the cost of those few."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays, with_headroom

LOW = 0xFFFFFFFF


def pack(high: Array, low: Array) -> Array:
    """Join two 32-bit numbers into one that sorts by the first, then the second."""
    packed: Array = (high.astype(np.int64) << 32) | low
    return packed


def spans(starts: Array, sizes: Array) -> Array:
    """Return the positions `start, start + 1, …` of each span, one span after another."""
    ends = np.cumsum(sizes, dtype=np.int64)
    positions: Array = np.repeat(starts - (ends - sizes), sizes)
    positions += np.arange(len(positions))
    return positions


def distinct(*arrays: Array) -> Array:
    """Return the sorted union of integer arrays. Sorting beats `np.unique`'s hashing severalfold."""
    values = np.concatenate(arrays, dtype=np.int64)
    values.sort()
    keep = np.ones(len(values), np.bool_)
    np.not_equal(values[1:], values[:-1], out=keep[1:])
    return values[keep]


class RowsView(NamedTuple):
    """What a kernel reads: row `i` is `values[start[i] : start[i] + size[i]]`."""

    start: Array
    size: Array
    values: Array


class Rows:
    """Compressed rows of 64-bit values. A row that grows moves to the end of the pool."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self.reserve(0)
        arrays.reserve("values", 0, np.int64)

    @property
    def view(self) -> RowsView:
        """The arrays as they are now. `reserve` and `replace` may outdate a view."""
        return RowsView(self._arrays["start"], self._arrays["size"], self._arrays["values"])

    def reserve(self, row_count: int) -> None:
        """Make sure that so many rows exist. New ones are empty."""
        self._arrays.reserve("start", row_count, np.int64)
        self._arrays.reserve("size", row_count, np.int32)

    def row(self, index: int) -> Array:
        start, size, values = self.view
        return values[start[index] : start[index] + size[index]]

    def gather(self, rows: Array) -> tuple[Array, Array]:
        """Return the row and the value of every entry in these rows."""
        start, size, values = self.view
        return np.repeat(rows, size[rows]), values[spans(start[rows], size[rows])]

    def replace(self, rows: Array, sizes: Array, values: Array) -> None:
        """Give each of these distinct rows its next `size` values."""
        if not len(rows):
            return
        self.reserve(int(rows.max()) + 1)
        start, size, _ = self.view
        moves = sizes > size[rows]
        size[rows] = 0
        needed = int(sizes[moves].sum())
        if self._arrays.value("used", 0) + needed > len(self._arrays["values"]):
            moves, needed = np.ones(len(rows), np.bool_), len(values)
            self._compact(needed)
        used = self._arrays.value("used", 0)
        start[rows[moves]] = used + np.cumsum(sizes[moves]) - sizes[moves]
        size[rows] = sizes
        if needed == len(values):
            self._arrays["values"][used : used + needed] = values
        else:
            self._arrays["values"][spans(start[rows], sizes)] = values
        self._arrays.set_value("used", used + needed)

    def _compact(self, room: int) -> None:
        start, size, values = self.view
        live = values[spans(start, size)]
        self._arrays["values"] = np.zeros(with_headroom(len(live) + room), np.int64)
        self._arrays["values"][: len(live)] = live
        start[:] = np.cumsum(size) - size
        self._arrays.set_value("used", len(live))
