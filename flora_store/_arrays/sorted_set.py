"""A sorted set of integers that is changed in place: a B-tree of two levels, with packed leaves.

The values of one leaf differ little in their high part, and their low part is a node's number. So a leaf
keeps only the bits that it needs of each part, which is about half of them.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.hardware import either, prefetch
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import seek

LOW_BITS = 30
_LOW_PART = (1 << LOW_BITS) - 1

_WORDS, _LINE = 128, 8
"""In a page, and in a line of the processor's cache."""

_PAGE = np.dtype((np.int64, _WORDS))
_FULL = (_WORDS - 1) * 64
"""The bits of a page that hold values. Reading the last of them touches one word more."""

_FILLED, _SPLIT = _FULL * 15 // 16, _FULL * 5 // 8
"""How many bits a leaf starts with, and how many it keeps when it overflows."""

_NARROWEST, _WIDEST, _MOST = 16, 63, 511
"""A value counts for at least so many bits, and so a leaf has no more than `_MOST`."""

_SPARE = 2 * _MOST // (_SPLIT // _WIDEST) + 1
"""The most leaves that one can split into."""


class SetView(NamedTuple):
    least: Array
    """By leaf, in order: none of its values is lower."""
    layout: Array
    """By leaf: `page << 32 | size << 16 | bits of a value << 8 | bits of its low part`."""
    pages: Array
    leaves: int


class Sought(NamedTuple):
    """Values to look for, with room for the leaf of each, and the place where it is or would be."""

    values: Array
    leaves: Array
    places: Array

    @classmethod
    def of(cls, values: Array) -> "Sought":
        return cls(values, np.empty_like(values), np.empty_like(values))


class SortedSet:
    """Holds integers from 0 up."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays

    def __len__(self) -> int:
        return int(self._arrays.value("count", 0))

    @property
    def view(self) -> SetView:
        least, layout, pages = (self._arrays[name] for name in SetView._fields[:3])
        return SetView(least, layout, pages, self._arrays.value("leaves"))

    def fill(self, ordered: Array) -> None:
        """Replace the content."""
        leaves = _fill(self._reserve(1, len(ordered) // (_FILLED // _WIDEST) + 1), ordered)
        for name in SetView._fields[:3]:
            self._arrays.trim(name, leaves)
        self._arrays.set_value("leaves", leaves)
        self._arrays.set_value("count", len(ordered))

    def edit(self, added: Array, removed: Array) -> None:
        """Add values that the set lacks, and remove values that it has."""
        merged = np.empty(2 * _MOST, np.int64)
        for values, adding in ((np.sort(removed), False), (np.sort(added), True)):
            done, leaves = 0, self.view.leaves
            while done < len(values):
                count, leaves = _edit(self._reserve(leaves, leaves + _SPARE), values[done:], adding, merged)
                done += count
            self._arrays.set_value("leaves", leaves)
        self._arrays.set_value("count", len(self) + len(added) - len(removed))

    def between(self, lows: Array, highs: Array) -> Array:
        """Return the values of each range, ends included."""
        found = np.empty(_list(self.view, lows, highs, np.empty(0, np.int64)), np.int64)
        _list(self.view, lows, highs, found)
        return found

    def _reserve(self, leaves: int, room: int) -> SetView:
        for name, dtype in (("least", np.dtype(np.int64)), ("layout", np.dtype(np.int64)), ("pages", _PAGE)):
            self._arrays.reserve(name, room, dtype)
        self._arrays.set_value("leaves", leaves)
        return self.view


@subkernel
def locate_all(view: SetView, sought: Sought, first: int, end: int) -> None:
    """Locate the values from `first` to `end`.

    The searches go in step and do not branch, so that they wait for memory together.
    """
    wanted, leaves, places = sought
    for index in range(first, end):
        leaves[index] = places[index] = 0
    step = 1
    while 2 * step < view.leaves:
        step *= 2
    while step:
        for index in range(first, end):
            at = np.uint64(index)
            leaf = min(leaves[at] + step, view.leaves - 1)
            leaves[at] = either(view.least[np.uint64(leaf)] <= wanted[at], leaf, leaves[at])
        step >>= 1
    step = (_MOST + 1) // 2
    while step:
        for index in range(first, end):
            at = np.uint64(index)
            place = min(places[at] + step, _size(view, leaves[at]))
            places[at] = either(_value(view, leaves[at], max(place - 1, 0)) < wanted[at], place, places[at])
        step >>= 1


@inlined
def prefetch_around(view: SetView, sought: Sought, index: int, before: int, after: int) -> None:
    """Start to fetch so many values before and after a located one. Leaves mostly lie in their order."""
    layout = view.layout[sought.leaves[index]]
    page, width, place = (layout >> 32) * _WORDS, layout >> 8 & 63, sought.places[index]
    for word in range((place - before) * width >> 6, ((place + after) * width >> 6) + _LINE, _LINE):
        prefetch(view.pages, page + word)


@inlined
def value_near(view: SetView, leaf: int, place: int) -> int:
    """Return the value at a place, which may lie before or after the leaf, or -1 beyond the set's ends."""
    while place < 0 and leaf > 0:
        leaf -= 1
        place += _size(view, leaf)
    while place >= _size(view, leaf) and leaf + 1 < view.leaves:
        place, leaf = place - _size(view, leaf), leaf + 1
    return _value(view, leaf, place) if 0 <= place < _size(view, leaf) else -1


@inlined
def _size(view: SetView, leaf: int) -> int:
    return view.layout[np.uint64(leaf)] >> 16 & 0xFFFF


@inlined
def _value(view: SetView, leaf: int, place: int) -> int:
    """Unsigned indexes spare Numba its test for negative ones."""
    layout = view.layout[np.uint64(leaf)]
    page, width, low_bits = np.uint64(layout >> 32), layout >> 8 & 63, layout & 63
    word, shift = place * width >> 6, place * width & 63
    head = np.int64(np.uint64(view.pages[page, np.uint64(word)]) >> np.uint64(shift))
    code = (head | view.pages[page, np.uint64(word + 1)] << 1 << 63 - shift) & ~(-1 << width)
    high = (view.least[np.uint64(leaf)] >> LOW_BITS) + (code >> low_bits)
    return high << LOW_BITS | code & (1 << low_bits) - 1


@inlined
def _leaf_of(view: SetView, leaves: int, value: int) -> int:
    return seek(view.least, np.int64(0), leaves, value + 1) - 1  # type: ignore[arg-type]


@kernel
def _list(view: SetView, lows: Array, highs: Array, found: Array) -> int:
    """Return how many there are, also where they do not fit."""
    count = 0
    for index in range(len(lows)):
        first, last = _leaf_of(view, view.leaves, lows[index]), _leaf_of(view, view.leaves, highs[index])
        for leaf in range(first, last + 1):
            for place in range(_size(view, leaf)):
                value = _value(view, leaf, place)
                if lows[index] <= value <= highs[index]:
                    if count < len(found):
                        found[count] = value
                    count += 1
    return count


@kernel
def _fill(view: SetView, ordered: Array) -> int:
    return _write(view, 1, 0, ordered, len(ordered), _FILLED)


@kernel
def _edit(view: SetView, changes: Array, adding: bool, merged: Array) -> tuple[int, int]:
    """Return how many changes were made before the spare leaves ran out, and the number of leaves."""
    done, leaves = 0, view.leaves
    while done < len(changes) and leaves + _SPARE <= min(len(view.least), len(view.layout), len(view.pages)):
        leaf, end, count = _leaf_of(view, leaves, changes[done]), min(done + _MOST, len(changes)), 0
        if leaf + 1 < leaves:
            end = seek(changes, done, end, view.least[leaf + 1])
        for place in range(_size(view, leaf)):
            value = _value(view, leaf, place)
            while done < end and changes[done] < value:
                merged[count], count, done = changes[done], count + adding, done + 1
            merged[count], count = value, count + (done == end or changes[done] != value)
        while done < end:
            merged[count], count, done = changes[done], count + adding, done + 1
        fits = _fitting(merged, 0, count, view.least[leaf], _FULL)[0] == count
        leaves = _write(view, leaves, leaf, merged, count, _FULL if fits else _SPLIT)
    return done, leaves


@subkernel
def _fitting(values: Array, first: int, end: int, least: int, room: int) -> tuple[int, int, int]:
    """Return how many values fit into so many bits, the bits of each, and those of its low part."""
    high_bits = low_bits = 0
    for index in range(first, end):
        value, high, low = values[np.uint64(index)], high_bits, low_bits
        while (value >> LOW_BITS) - (least >> LOW_BITS) >> high:
            high += 1
        while (value & _LOW_PART) >> low:
            low += 1
        if (index + 1 - first) * max(high + low, _NARROWEST) > room:
            return index - first, high_bits + low_bits, low_bits
        high_bits, low_bits = high, low
    return end - first, high_bits + low_bits, low_bits


@subkernel
def _write(view: SetView, leaves: int, leaf: int, values: Array, count: int, room: int) -> int:
    """Put values into a leaf, and into new ones after it if need be. Return the number of leaves."""
    least, layout, pages, _ = view
    done = 0
    while True:
        size, width, low_bits = _fitting(values, done, count, least[leaf], room)
        page, base = layout[leaf] >> 32, least[leaf] >> LOW_BITS
        layout[leaf] = page << 32 | size << 16 | width << 8 | low_bits
        word = pending = shift = 0
        for index in range(done, done + size):
            value = values[np.uint64(index)]
            code = (value >> LOW_BITS) - base << low_bits | value & _LOW_PART
            pending, shift = pending | code << shift, shift + width
            pages[np.uint64(page), np.uint64(word)] = pending
            pending = code >> width - (shift & 63) if shift >= 64 else pending
            word, shift = word + (shift >> 6), shift & 63
        pages[page, word], done = pending, done + size
        if done == count:
            return leaves
        for later in range(leaves, leaf + 1, -1):
            least[later], layout[later] = least[later - 1], layout[later - 1]
        least[leaf + 1], layout[leaf + 1] = values[done], leaves << 32
        leaf, leaves = leaf + 1, leaves + 1
