"""A sorted set of integers that is changed in place: a B-tree of two levels."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.kernels import kernel, subkernel
from flora_store._arrays.rows import seek, spans

LEAF = 256
_FILLED = 240
"""How many values a leaf starts with."""


class SetView(NamedTuple):
    """Leaf `i`, in order, holds `size[i]` values from `values[start[i]]` on, none below `least[i]`."""

    least: Array
    start: Array
    size: Array
    values: Array
    leaves: int


class SortedSet:
    """Holds integers from 0 up."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays

    def __len__(self) -> int:
        return int(self._arrays.value("count", 0))

    @property
    def view(self) -> SetView:
        least, start, size, values = (self._arrays[name] for name in SetView._fields[:4])
        return SetView(least, start, size, values, self._arrays.value("leaves"))

    def fill(self, ordered: Array) -> None:
        """Replace the content."""
        full, rest = divmod(len(ordered), _FILLED)
        least, start, size, values, leaves = self._reserve(full + 1, full + 1)
        grid = values.reshape(-1, LEAF)
        grid[:full, :_FILLED] = ordered[: full * _FILLED].reshape(full, _FILLED)
        grid[full, :rest] = ordered[full * _FILLED :]
        start[:leaves], size[:full], size[full] = np.arange(leaves) * LEAF, _FILLED, rest
        least[0], least[1:leaves] = 0, grid[:full, _FILLED - 1] + 1
        self._arrays.set_value("count", len(ordered))

    def edit(self, added: Array, removed: Array) -> None:
        """Add values that the set lacks, and remove values that it has."""
        for values, adding in ((removed, False), (added, True)):
            done, leaves = 0, self.view.leaves
            while done < len(values):
                count, leaves = _edit(self._reserve(leaves, leaves + 1), values[done:], adding)
                done += count
            self._arrays.set_value("leaves", leaves)
        self._arrays.set_value("count", len(self) + len(added) - len(removed))

    def between(self, lows: Array, highs: Array) -> Array:
        """Return the values of each range, ends included."""
        least, start, size, values, leaves = self.view
        first, last = (np.searchsorted(least[:leaves], ends, "right") - 1 for ends in (lows, highs))
        crossed, ranges = spans(first, last - first + 1), np.repeat(np.arange(len(lows)), last - first + 1)
        found, ranges = values[spans(start[crossed], size[crossed])], np.repeat(ranges, size[crossed])
        within: Array = found[(found >= lows[ranges]) & (found <= highs[ranges])]
        return within

    def _reserve(self, leaves: int, room: int) -> SetView:
        for name in ("least", "start", "size"):
            capacity = len(self._arrays.reserve(name, room, np.int64))
        if "values" not in self._arrays or len(self._arrays["values"]) < capacity * LEAF:
            old = self._arrays["values"] if "values" in self._arrays else np.zeros(0, np.int64)
            self._arrays.renew("values", capacity * LEAF, np.int64)[: len(old)] = old
        self._arrays.set_value("leaves", leaves)
        return self.view


@subkernel
def locate(view: SetView, leaves: int, value: int) -> tuple[int, int]:
    """Return the leaf of a value, and the position where it is or would be."""
    leaf = seek(view.least, np.int64(0), leaves, value + 1) - 1  # type: ignore[arg-type]
    return leaf, seek(view.values, view.start[leaf], view.start[leaf] + view.size[leaf], value)


@kernel
def _edit(view: SetView, changes: Array, adding: bool) -> tuple[int, int]:
    """Return how many changes were made before the spare leaves ran out, and the number of leaves."""
    least, start, size, values, leaves = view
    for index in range(len(changes)):
        if adding and leaves == len(least):
            return index, leaves
        leaf, at = locate(view, leaves, changes[index])
        end = start[leaf] + size[leaf]
        if not adding:
            for position in range(at, end - 1):
                values[position] = values[position + 1]
            size[leaf] -= 1
            continue
        for position in range(end, at, -1):
            values[position] = values[position - 1]
        values[at] = changes[index]
        size[leaf] += 1
        if size[leaf] == LEAF:
            for later in range(leaves, leaf + 1, -1):
                least[later], start[later], size[later] = least[later - 1], start[later - 1], size[later - 1]
            half, spare = LEAF // 2, leaves * LEAF
            for offset in range(half):
                values[spare + offset] = values[start[leaf] + half + offset]
            least[leaf + 1], start[leaf + 1], size[leaf + 1], size[leaf] = values[spare], spare, half, half
            leaves += 1
    return len(changes), leaves
