"""Numbers byte strings, in a hash table that can be memory-mapped and extended in place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.kernels import inlined, kernel, subkernel

_BATCH = 1 << 14
_COLUMNS = {"start": np.int64, "end": np.int64, "tag": np.uint8, "digest": np.uint32}


class Texts(NamedTuple):
    """Byte strings within one buffer: string `i` is `data[start[i] : end[i]]`."""

    data: Array
    start: Array
    end: Array

    @classmethod
    def of(cls, texts: Sequence[bytes]) -> "Texts":
        sizes = np.fromiter(map(len, texts), np.int64, len(texts))
        end = np.cumsum(sizes)
        return cls(np.frombuffer(bytearray().join(texts), np.uint8), end - sizes, end)

    @classmethod
    def stored(cls, arrays: Arrays, count: int, data: Array) -> "Texts":
        """Return so many strings within `data`, whose bounds the arrays keep. New ones are empty."""
        return cls(data, *(arrays.reserve(bound, count, np.int64) for bound in ("start", "end")))

    def pick(self, which: Array | slice) -> "Texts":
        return Texts(self.data, self.start[which], self.end[which])

    def starts_with(self, prefix: bytes) -> Array:
        alike = np.flatnonzero(self.end - self.start >= len(prefix))
        for offset in reversed(range(len(prefix))):
            alike = alike[self.data[self.start[alike] + offset] == prefix[offset]]
        found = np.zeros(len(self.start), np.bool_)
        found[alike] = True
        return found

    def as_bytes(self) -> list[bytes]:
        data = self.data.data
        return [bytes(data[a:b]) for a, b in zip(self.start.tolist(), self.end.tolist(), strict=True)]


class _Table(NamedTuple):
    slots: Array
    data: Array
    start: Array
    end: Array
    tag: Array
    digest: Array


class Dictionary:
    """Gives each `(tag, text)` a number from 1 up, for good. 0 stands for none."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._reserve(0, 0)

    def __len__(self) -> int:
        """One more than the highest number."""
        return int(self._arrays.value("count", 1))

    @property
    def data(self) -> Array:
        """The bytes of all texts and of their other forms. Adding either may replace the array."""
        return self._arrays["data"]

    @property
    def tags(self) -> Array:
        return self._arrays["tag"]

    @property
    def digests(self) -> Array:
        """A hash of each text: an order that does not depend on which text came first."""
        return self._arrays["digest"]

    def add(self, tag: int, texts: Texts) -> Array:
        """Return the number of each text, giving new ones the next numbers."""
        numbers = np.zeros(len(texts.start), np.int64)
        for first in range(0, len(numbers), _BATCH):
            part = slice(first, first + _BATCH)
            batch = texts.pick(part)
            self._reserve(len(batch.start), int((batch.end - batch.start).sum()))
            count, used = _add(self._table, tag, batch, len(self), self._used, numbers[part])
            self._arrays.set_value("count", count)
            self._arrays.set_value("used", used)
        return numbers

    def find(self, tag: int, texts: Texts) -> Array:
        """Return the number of each text, or 0."""
        numbers = np.zeros(len(texts.start), np.int64)
        _find(self._table, tag, texts, numbers)
        return numbers

    def trim(self) -> None:
        """Give up the room that was taken ahead of need, while it was filled."""
        for name, length in self._lengths(0, 0).items():
            self._arrays.trim(name, length)

    def texts(self, numbers: Array | slice) -> Texts:
        return Texts(self.data, self._arrays["start"][numbers], self._arrays["end"][numbers])

    def keep_forms(self, numbers: Array, forms: Sequence[bytes]) -> tuple[Array, Array]:
        """Keep another form of each text, and return where it starts and ends in `data`.

        Most forms are a part of their text, and take no room.
        """
        texts = self.texts(numbers)
        offsets = np.fromiter(map(bytes.find, texts.as_bytes(), forms), np.int64, len(forms))
        start, apart = texts.start + offsets, np.flatnonzero(offsets < 0)
        others, used = Texts.of([forms[place] for place in apart.tolist()]), self._used
        self._reserve(0, len(others.data))
        self.data[used : used + len(others.data)], start[apart] = others.data, used + others.start
        self._arrays.set_value("used", used + len(others.data))
        return start, start + np.fromiter(map(len, forms), np.int64, len(forms))

    def containing(self, part: bytes) -> Array:
        """Return the numbers of the texts that contain these bytes."""
        starts, ends = (self._arrays[name][: len(self)] for name in ("start", "end"))
        data = self.data[: ends[-1]]
        last = max(len(data) - len(part) + 1, 0)
        places = np.flatnonzero((data[:last] == part[0]) & (data[len(part) - 1 :][:last] == part[-1]))
        for offset in range(1, len(part) - 1):
            places = places[data[places + offset] == part[offset]]
        numbers = np.searchsorted(ends, places, "right")
        return numbers[(places >= starts[numbers]) & (places + len(part) <= ends[numbers])]

    @property
    def _used(self) -> int:
        return int(self._arrays.value("used", 0))

    @property
    def _table(self) -> _Table:
        return _Table(*(self._arrays[name] for name in _Table._fields))

    def _lengths(self, more_texts: int, more_bytes: int) -> dict[str, int]:
        return dict.fromkeys(_COLUMNS, len(self) + more_texts) | {"data": self._used + more_bytes}

    def _reserve(self, more_texts: int, more_bytes: int) -> None:
        """An array in memory doubles. Growing by an eighth, it would be copied ten times over."""
        for name, length in self._lengths(more_texts, more_bytes).items():
            is_filling = 0 < len(held := self._arrays.get(name)) < length and held.flags.owndata
            self._arrays.reserve(name, length * (1 + is_filling), _COLUMNS.get(name, np.uint8))
        count = len(self) + more_texts
        if "slots" not in self._arrays or 3 * count > 2 * len(self._arrays["slots"]):
            self._arrays["slots"] = np.zeros(1 << (2 * count).bit_length(), np.int32)
            if len(self) > 1:
                _rehash(self._table, len(self))


@subkernel
def _digest(data: Array, start: int, end: int) -> int:
    state = np.uint64(0xCBF29CE484222325)
    for position in range(start, end):
        state = (state ^ np.uint64(data[position])) * np.uint64(0x100000001B3)
    state = (state ^ (state >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64(state >> np.uint64(32))  # type: ignore[return-value]


@subkernel
def _holds(table: _Table, number: int, data: Array, start: int, end: int) -> bool:
    stored = table.start[number]
    if table.end[number] - stored != end - start:
        return False
    offset = 0
    while offset < end - start and table.data[stored + offset] == data[start + offset]:
        offset += 1
    return offset == end - start


@inlined
def _slot_of(table: _Table, tag: int, digest: int, data: Array, start: int, end: int) -> int:
    """Return the slot of a text, or the empty one where it belongs."""
    mask = len(table.slots) - 1
    slot = digest & mask
    while table.slots[slot]:
        number = table.slots[slot]
        alike = table.digest[number] == digest and table.tag[number] == tag
        if alike and _holds(table, number, data, start, end):
            break
        slot = (slot + 1) & mask
    return slot


@kernel
def _find(table: _Table, tag: int, texts: Texts, numbers: Array) -> None:
    for index in range(len(numbers)):
        start, end = texts.start[index], texts.end[index]
        numbers[index] = table.slots[
            _slot_of(table, tag, _digest(texts.data, start, end), texts.data, start, end)
        ]


@kernel
def _add(table: _Table, tag: int, texts: Texts, count: int, used: int, numbers: Array) -> tuple[int, int]:
    """Return the number of texts, and of bytes, in the table afterwards."""
    for index in range(len(numbers)):
        start, end = texts.start[index], texts.end[index]
        digest = _digest(texts.data, start, end)
        slot = _slot_of(table, tag, digest, texts.data, start, end)
        if not table.slots[slot]:
            for offset in range(end - start):
                table.data[np.uint64(used + offset)] = texts.data[np.uint64(start + offset)]
            table.start[count], table.end[count] = used, used + end - start
            table.tag[count], table.digest[count], table.slots[slot] = tag, digest, count
            count, used = count + 1, used + end - start
        numbers[index] = table.slots[slot]
    return count, used


@kernel
def _rehash(table: _Table, count: int) -> None:
    mask = len(table.slots) - 1
    for number in range(1, count):
        slot = table.digest[number] & mask
        while table.slots[slot]:
            slot = (slot + 1) & mask
        table.slots[slot] = number
