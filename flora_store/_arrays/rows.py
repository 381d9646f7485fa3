"""Lists of integers by row, of which a few can be replaced at the cost of those few."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays, with_headroom
from flora_store._arrays.kernels import inlined, kernel
from flora_store._arrays.sorting import order_of, sort

LOW = 0xFFFFFFFF


def pack(high: Array, low: Array) -> Array:
    """Join two 32-bit numbers into one that sorts by the first, then the second."""
    return (high.astype(np.int64) << 32) | low


def spans(starts: Array, sizes: Array) -> Array:
    """Return the positions `start, start + 1, …` of each span, one span after another."""
    ends = np.cumsum(sizes, dtype=np.int64)
    positions: Array = np.repeat(starts - (ends - sizes), sizes)
    positions += np.arange(len(positions))
    return positions


def distinct(*arrays: Array) -> Array:
    """Return the sorted union of integer arrays."""
    values = sort(np.concatenate(arrays, dtype=np.int64))
    return values[run_starts(values)]


def contains(members: Array, values: Array) -> Array:
    """Mark the values that are in a sorted array, at a cost that hardly depends on its length."""
    if not len(members):
        return np.zeros(values.shape, np.bool_)
    return members[np.minimum(np.searchsorted(members, values), len(members) - 1)] == values


def look_up(keys: Array, values: Array, wanted: Array, missing: int = 0) -> Array:
    """Return the value of each wanted key among sorted keys, or `missing`."""
    if not len(keys):
        return np.full(len(wanted), missing, np.int64)
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], missing)


def join(keys: Array, sorted_keys: Array) -> tuple[Array, Array]:
    """Return the places, in each array, of all pairs of equal keys."""
    first = np.searchsorted(sorted_keys, keys)
    sizes = np.searchsorted(sorted_keys, keys, "right") - first
    return np.repeat(np.arange(len(keys)), sizes), spans(first, sizes)


def numbered(nodes: Array) -> tuple[Array, Array]:
    """Return the distinct nodes, and the place of each node among them."""
    if 16 * nodes.size <= nodes.max(initial=0):
        order, places = order_of(nodes.ravel()), np.empty(nodes.size, np.int64)
        ordered = nodes.ravel()[order].astype(np.int64)
        is_first = run_starts(ordered)
        places[order] = np.cumsum(is_first) - 1
        return ordered[is_first], places.reshape(nodes.shape)
    is_there = np.zeros(nodes.max(initial=0) + 1, np.bool_)
    is_there[nodes] = True
    return np.flatnonzero(is_there), (np.cumsum(is_there) - 1)[nodes]


def run_starts(*columns: Array) -> Array:
    """Mark the items that differ from the one before, in any column."""
    starts = np.zeros(len(columns[0]), np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def places_in_runs(values: Array) -> Array:
    """Count from 0 along each run of equal values."""
    places = np.arange(len(values))
    return places - np.maximum.accumulate(places * run_starts(values))


def order_by_row(rows: Array, values: Array) -> Array:
    """Return the order that sorts by row, then by value. It is quicker than `np.lexsort`."""
    by_value = order_of(values)
    return by_value[order_of(rows[by_value])]


def _sorted_by_row(rows: Array, values: Array) -> tuple[Array, Array]:
    """Where a row and both halves of a value fit into one number, one plain sort does."""
    high, low = (int(half.max(initial=0)).bit_length() for half in (values >> 32, values & LOW))
    if int(rows.max(initial=0)).bit_length() + high + low > 63 or values.min(initial=0) < 0:
        order = order_by_row(rows, values)
        return rows[order], values[order]
    keys = sort((rows.astype(np.int64) << high | values >> 32) << low | values & LOW)
    return keys >> high + low, (keys >> low & (1 << high) - 1) << 32 | keys & (1 << low) - 1


class RowsView(NamedTuple):
    """What a kernel reads: row `i` is `values[start[i] : start[i] + size[i]]`."""

    start: Array
    size: Array
    values: Array

    def row(self, index: int) -> Array:
        return self.values[self.start[index] : self.start[index] + self.size[index]]


def find_runs(view: RowsView, rows: Array, highs: Array | int) -> tuple[Array, Array]:
    """In sorted rows, return where the values with each high half start, and how many they are."""
    return _runs(view, rows, highs, 32)


def _runs(view: RowsView, rows: Array, wanted: Array | int, ignored_bits: int) -> tuple[Array, Array]:
    first, sizes = np.full(len(rows), wanted, np.int64), np.empty(len(rows), np.int64)
    _find_runs(view, np.array(rows, np.int64), ignored_bits, first, sizes)
    return first, sizes


class Rows:
    """Compressed rows of integers. A row that grows moves to the end of the pool."""

    def __init__(self, arrays: Arrays, dtype: type = np.int64) -> None:
        self._arrays = arrays
        self.reserve(0)
        arrays.reserve("values", 0, dtype)

    @property
    def view(self) -> RowsView:
        """The arrays as they are now. `reserve` and `replace` may outdate a view."""
        return RowsView(self._arrays["start"], self._arrays["size"], self._arrays["values"])

    def reserve(self, row_count: int) -> None:
        """Make sure that so many rows exist. New ones are empty."""
        self._arrays.reserve("start", row_count, np.int32)
        self._arrays.reserve("size", row_count, np.int32)

    def gather(self, rows: Array) -> tuple[Array, Array]:
        """Return the row and the value of every entry in these rows."""
        start, size, values = self.view
        return np.repeat(rows, size[rows]), values[spans(start[rows], size[rows])]

    def holds(self, rows: Array, values: Array | int) -> Array:
        """Mark the sorted rows that hold their value."""
        return _runs(self.view, rows, values, 0)[1] > 0

    def gather_runs(self, rows: Array, highs: Array | int) -> tuple[Array, Array]:
        """Like `gather`, for only the values with each high half."""
        first, sizes = find_runs(self.view, rows, highs)
        return np.repeat(rows, sizes), self.view.values[spans(first, sizes)]

    def edit(self, add_rows: Array, add_values: Array, drop_rows: Array, drop_values: Array) -> None:
        """Add values to sorted rows that lack them, and drop values from rows that have them."""
        rows = distinct(add_rows, drop_rows)
        self.reserve(int(rows.max(initial=0)) + 1)
        start, size, _ = self.view
        offsets = np.cumsum(size[rows]) - size[rows] - start[rows]

        def places(owners: Array, values: Array) -> Array:
            return _runs(self.view, owners, values, 0)[0] + offsets[np.searchsorted(rows, owners)]

        owners, values = _sorted_by_row(add_rows, add_values)
        if size[rows].any():
            old_owners, old_values = self.gather(rows)
            old_owners[places(drop_rows, drop_values)] = -1
            at = places(owners, values)
            owners, values = np.insert(old_owners, at, owners), np.insert(old_values, at, values)
            owners, values = owners[owners >= 0], values[owners >= 0]
        self.replace(rows, np.diff(np.searchsorted(owners, rows, "right"), prepend=0), values)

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
        capacity = with_headroom(len(live) + room, len(live))
        if capacity > np.iinfo(start.dtype).max:
            raise MemoryError
        self._arrays.renew("values", capacity, values.dtype)[: len(live)] = live
        start[:] = np.cumsum(size) - size
        self._arrays.set_value("used", len(live))


@inlined
def seek(values: Array, start: int, end: int, wanted: int) -> int:
    """Return the first position in `[start, end)` whose value is at least `wanted`, or `end`."""
    while start < end:
        middle = (start + end) >> 1
        if values[middle] < wanted:
            start = middle + 1
        else:
            end = middle
    return start


@kernel
def _find_runs(view: RowsView, rows: Array, shift: int, wanted: Array, sizes: Array) -> None:
    """Replace what is wanted by its position."""
    for index in range(len(rows)):
        start = view.start[rows[index]]
        end, value = start + view.size[rows[index]], wanted[index]
        wanted[index] = first = seek(view.values, start, end, value << shift)
        is_there = first < end and view.values[first] >> shift == value
        sizes[index] = seek(view.values, first, end, (value + 1) << shift) - first if is_there else 0
