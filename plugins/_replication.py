"""Keeps copies of a task's large arrays on other machines current, by sending only what changed."""

import io
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flora_store._arrays.bag import Array

PICKLE_PROTOCOL = 4
"""Its arrays arrive writable. Numba would compile every kernel again for read-only ones."""

_LARGE = 1 << 14
"""Bytes from which an array is kept on the workers."""

_IDLE_STAGES = 24
"""An array that so many stages in a row did not use is dropped."""


class _Patch(NamedTuple):
    positions: Array
    values: Array


class Update(NamedTuple):
    """Takes a worker to a stage: from the stage before, or with `is_whole` from any state."""

    stage: int
    is_whole: bool
    arrays: dict[int, Array | _Patch | None]
    """Every array to keep, by number. `None` for one that has not changed."""
    job: bytes
    """The task and its shared argument, pickled with numbers for the large arrays."""


@dataclass
class _Mirror:
    """What the workers hold of one array."""

    content: Array
    address: int
    role: tuple[str, ...]
    last_used: int


class Mirrors:
    """Works out what the workers lack. A wrong guess at an array's mirror only costs traffic."""

    def __init__(self) -> None:
        self.stage = 0
        self._mirrors: dict[int, _Mirror] = {}
        self._count = 0

    def advance(self, task: Callable[..., Any], shared: Any) -> Update:
        self.stage += 1
        large = {id(array): (array, role) for array, role in _large_arrays(shared, ())}
        numbers: dict[int, int] = {}
        changes: dict[int, Array | _Patch | None] = {}
        for by_address in (True, False):
            for identity, (array, role) in large.items():
                if identity not in numbers and (number := self._claim(array, role, by_address)):
                    numbers[identity], changes[number] = number, self._refresh(number, array, role)
        self._mirrors = {
            number: mirror
            for number, mirror in self._mirrors.items()
            if self.stage - mirror.last_used <= _IDLE_STAGES
        }
        job = io.BytesIO()
        _JobPickler(job, numbers).dump((task, shared))
        arrays = dict.fromkeys(self._mirrors) | changes
        return Update(self.stage, False, arrays, job.getvalue())

    def whole(self, update: Update) -> Update:
        return update._replace(
            is_whole=True, arrays={number: self._mirrors[number].content for number in update.arrays}
        )

    def _claim(self, array: Array, role: tuple[str, ...], by_address: bool) -> int | None:
        for number, mirror in self._mirrors.items():
            is_alike = mirror.address == array.ctypes.data if by_address else mirror.role == role
            if is_alike and mirror.last_used < self.stage and _layout(mirror.content) == _layout(array):
                return number
        if by_address:
            return None
        self._count += 1
        return self._count

    def _refresh(self, number: int, array: Array, role: tuple[str, ...]) -> Array | _Patch | None:
        old = self._mirrors.get(number)
        content = array.copy() if old is None else old.content
        self._mirrors[number] = _Mirror(content, array.ctypes.data, role, self.stage)
        if old is None:
            return content
        positions = np.flatnonzero(_bits(content) != _bits(array))
        patch = _Patch(positions, _bits(array)[positions])
        _bits(content)[positions] = patch.values
        if positions.nbytes + patch.values.nbytes > content.nbytes:
            return content
        return patch if len(positions) else None


def _large_arrays(value: Any, role: tuple[str, ...]) -> Iterator[tuple[Array, tuple[str, ...]]]:
    if isinstance(value, np.ndarray) and value.nbytes >= _LARGE and value.dtype.kind in "biuf":
        yield value, role[-3:]
    elif isinstance(value, tuple):
        for name, item in zip(getattr(value, "_fields", range(len(value))), value, strict=True):
            yield from _large_arrays(item, (*role, str(name)))


def _layout(array: Array) -> tuple[Any, ...]:
    return array.shape, array.dtype


def _bits(array: Array) -> Array:
    """Compared by their bits, a NaN is unchanged."""
    return array.reshape(-1).view(f"u{array.itemsize}")


class _JobPickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, numbers: dict[int, int]) -> None:
        super().__init__(file, PICKLE_PROTOCOL)
        self._numbers = numbers

    def persistent_id(self, value: Any) -> int | None:
        return self._numbers.get(id(value))


class _JobUnpickler(pickle.Unpickler):
    def __init__(self, job: bytes, arrays: dict[int, Array]) -> None:
        super().__init__(io.BytesIO(job))
        self._arrays = arrays

    def persistent_load(self, number: int) -> Array:
        return self._arrays[number]


class Replica:
    """What a worker holds."""

    def __init__(self) -> None:
        self.stage = 0
        self._arrays: dict[int, Array] = {}
        self._job = b""

    def apply(self, update: Update) -> bool:
        """Return whether the update fitted."""
        if not update.is_whole and self.stage != update.stage - 1:
            return False
        arrays = {}
        for number, change in update.arrays.items():
            arrays[number] = change if isinstance(change, np.ndarray) else self._arrays[number]
            if isinstance(change, _Patch):
                _bits(arrays[number])[change.positions] = change.values
        self.stage, self._arrays, self._job = update.stage, arrays, update.job
        return True

    def run(self, part: Any) -> Any:
        task, shared = _JobUnpickler(self._job, self._arrays).load()
        return task(shared, part)
