"""Named arrays that are built in memory and later updated in place on disk."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]


def with_headroom(length: int, outgrown: int = 0) -> int:
    """Return a capacity at which growing by a little rarely means copying."""
    return max(length + length // 32, outgrown + outgrown // 8) + 64


class Arrays:
    """A bag of named arrays and JSON values: all the state that survives between syncs.

    An array that came from the cache is memory-mapped, so a write to it costs only its pages. One
    that is assigned anew is written out whole at the next save.
    """

    def __init__(
        self,
        arrays: dict[str, Array] | None = None,
        values: dict[str, Any] | None = None,
        prefix: str = "",
        outgrown: set[str] | None = None,
    ) -> None:
        self.arrays = {} if arrays is None else arrays
        self.values = {} if values is None else values
        self.outgrown = set() if outgrown is None else outgrown
        """The names of the arrays that ran out of room. Each may be lengthened with zeros."""
        self._prefix = prefix

    def scope(self, name: str) -> "Arrays":
        """Return the same bag, seen under a prefix."""
        return Arrays(self.arrays, self.values, f"{self._prefix}{name}.", self.outgrown)

    def __contains__(self, name: str) -> bool:
        return self._prefix + name in self.arrays

    def __getitem__(self, name: str) -> Array:
        return self.arrays[self._prefix + name]

    def __setitem__(self, name: str, array: Array) -> None:
        self.arrays[self._prefix + name] = array

    def __delitem__(self, name: str) -> None:
        del self.arrays[self._prefix + name]

    def get(self, name: str) -> Array:
        """Return the array, or an empty one of integers."""
        return self.arrays.get(self._prefix + name, np.zeros(0, np.int64))

    def reserve(self, name: str, length: int, dtype: DTypeLike) -> Array:
        """Return the array, created or grown to at least `length` items. New items are zero."""
        old = self.arrays.get(self._prefix + name)
        if old is not None and len(old) >= length:
            return old
        new = self.renew(name, with_headroom(length, 0 if old is None else len(old)), dtype)
        if old is not None:
            new[: len(old)] = old
        return new

    def renew(self, name: str, length: int, dtype: DTypeLike) -> Array:
        """Replace an array that has run out of room by one of zeros."""
        self[name] = new = np.zeros(length, dtype)
        self.outgrown.add(self._prefix + name)
        return new

    def trim(self, name: str, length: int) -> None:
        """Give up the room that an array in memory has beyond the usual headroom."""
        if self[name].flags.owndata:
            self[name] = self[name][: with_headroom(length)]

    def overwrite(self, name: str, array: Array) -> None:
        """Assign, in place where the shape allows."""
        if name in self and self[name].shape == array.shape:
            self[name][:] = array
        else:
            self[name] = array.copy()

    def copy_from(self, other: "Arrays") -> None:
        """Take a copy of each array in another scope."""
        for name in [name for name in other.arrays if name.startswith(other._prefix)]:
            self[name.removeprefix(other._prefix)] = other.arrays[name].copy()

    def clear(self) -> None:
        """Drop every array and value in this scope."""
        for bag in (self.arrays, self.values):
            for name in [name for name in bag if name.startswith(self._prefix)]:
                del bag[name]

    def value(self, name: str, default: Any = None) -> Any:
        return self.values.get(self._prefix + name, default)

    def set_value(self, name: str, value: Any) -> None:
        self.values[self._prefix + name] = value
