"""An alignment's arrays on disk: one memory-mapped file, and a manifest that vouches for it.

The manifest is removed before the file is changed in place and written again afterwards, so a run
that is cut short leaves a cache that is rebuilt, never one that is wrong.
"""

import json
import mmap
import os
import shutil
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays

_LAYOUT = 14
"""Raise it with any change to the arrays or to the links that they lead to."""

_CHECKSUM_LIMIT = 1 << 27
"""A larger file would take longer to check than a warm sync takes. Its modification time stands in."""

_PIECE = 1 << 14
"""Linux caches a file in units as large as its writes, and a change through the map dirties a whole unit."""

_ALIGNMENT, _LEAST_WASTE = 64, 1 << 20


class _Place(NamedTuple):
    offset: int
    room: int
    dtype: str
    shape: list[int]


class Cache:
    """The cache of one alignment. `token` names the run that it belongs to, as the store records it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file, self._manifest_file = folder / "arrays.bin", folder / "manifest.json"
        self._places: dict[str, _Place] = {}
        self._mapped: dict[str, Array] = {}
        self._map: mmap.mmap | None = None
        self._manifest: dict[str, Any] | None = None

    def load(self, token: str) -> Arrays | None:
        """Return the arrays, or `None` where they are missing, stale or damaged."""
        try:
            checksum, _, text = self._manifest_file.read_bytes().partition(b"\n")
            if int(checksum) != zlib.crc32(text):
                return None
            manifest = json.loads(text)
            if (manifest["layout"], manifest["token"]) != (_LAYOUT, token) or not self._is_intact(manifest):
                return None
            self._places = {name: _Place(*place) for name, place in manifest["places"].items()}
            self._remap()
        except (OSError, ValueError):
            return None
        self._manifest = manifest
        return Arrays(dict(self._mapped), json.loads(text)["values"])

    def private_arrays(self) -> dict[str, Array]:
        """Return the saved arrays over a map whose changes reach no file. A change costs only its pages."""
        with self._file.open("rb") as file:
            private = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
        return {name: np.ndarray(at.shape, at.dtype, private, at.offset) for name, at in self._places.items()}

    def is_current(self) -> bool:
        """Whether the files are still the ones that this object last loaded or saved."""
        try:
            unchanged = self._manifest is not None and self._manifest["stamp"] == self._stamp()
            return unchanged and self._manifest_file.exists()
        except OSError:
            return False

    def invalidate(self) -> None:
        """Call this before changing the arrays."""
        was_durable = self._manifest is None or self._manifest["boot"] is None
        self._manifest = None
        if self._manifest_file.exists():
            self._manifest_file.unlink()
            if was_durable:
                _sync_folder(self._folder)

    def save(self, bag: Arrays, token: str) -> None:
        """Write the arrays that are not mapped already, and swap them for mapped ones.

        Until `flush`, the cache outlives this process but not the machine's uptime.
        """
        self.invalidate()
        self._places = {name: place for name, place in self._places.items() if name in bag.arrays}
        if self._map is None or self._waste(bag) > max(len(self._map) // 8, _LEAST_WASTE):
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file.unlink(missing_ok=True)
            self._places, self._mapped, self._map = {}, {}, None
        fresh = {name: array for name, array in bag.arrays.items() if array is not self._mapped.get(name)}
        if fresh:
            self._write(fresh)
        bag.arrays.update(self._mapped)
        places = {name: list(place) for name, place in self._places.items()}
        manifest = {"layout": _LAYOUT, "token": token, "places": places, "values": dict(bag.values)}
        self._vouch(manifest | {"boot": _boot_id() or "unknown", "checksum": None})

    def flush(self) -> None:
        """Make the cache durable."""
        if self._manifest is None or self._manifest["boot"] is None or not self.is_current():
            return
        assert self._map is not None
        self._map.flush()
        checksum = zlib.crc32(self._map) if len(self._map) <= _CHECKSUM_LIMIT else None
        self._vouch(self._manifest | {"boot": None, "checksum": checksum})

    def delete(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _waste(self, bag: Arrays) -> int:
        """Return the bytes of the file that no array will use."""
        rooms = (place.room for name, place in self._places.items() if bag.arrays[name].nbytes <= place.room)
        return len(self._map or b"") - sum(rooms)

    def _is_intact(self, manifest: dict[str, Any]) -> bool:
        if manifest["checksum"] is None:
            return manifest["boot"] in (None, _boot_id()) and manifest["stamp"] == self._stamp()
        manifest["stamp"] = self._stamp()
        with self._file.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return bool(zlib.crc32(content) == manifest["checksum"])

    def _write(self, arrays: dict[str, Array]) -> None:
        size = end = 0 if self._map is None else len(self._map)
        for name, array in arrays.items():
            place = self._places.get(name)
            if place is None or place.room < array.nbytes:
                # Large arrays bring their own headroom.
                spare = min(array.nbytes // 4, 1 << 16) + 4096
                place = _Place(end, (array.nbytes + spare) // _ALIGNMENT * _ALIGNMENT, "", [])
                end += place.room
            self._places[name] = place._replace(dtype=array.dtype.str, shape=list(array.shape))
        with self._file.open("r+b" if size else "wb") as file:
            for name, array in arrays.items():
                place = self._places[name]
                file.seek(place.offset)
                content = np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
                file.writelines(content[start : start + _PIECE] for start in range(0, len(content), _PIECE))
                # No holes: on a full disk, writing to one through the map would kill the process.
                if place.offset >= size:
                    file.write(bytes(place.room - array.nbytes))
        if end > size:
            self._remap()
        else:
            self._mapped.update((name, self._view(name)) for name in arrays)

    def _remap(self) -> None:
        with self._file.open("r+b") as file:
            self._map = mmap.mmap(file.fileno(), 0)
        self._mapped = {name: self._view(name) for name in self._places}

    def _view(self, name: str) -> Array:
        place = self._places[name]
        return np.ndarray(place.shape, place.dtype, self._map, place.offset)

    def _vouch(self, manifest: dict[str, Any]) -> None:
        manifest["stamp"] = self._stamp()
        text = json.dumps(manifest).encode()
        draft = self._manifest_file.with_suffix(".draft")
        draft.write_bytes(b"%d\n%s" % (zlib.crc32(text), text))
        draft.replace(self._manifest_file)
        self._manifest = manifest

    def _stamp(self) -> list[int]:
        status = self._file.stat()
        return [status.st_size, status.st_mtime_ns]


def _boot_id() -> str | None:
    """Linux names each boot. Elsewhere, a cache that was never flushed is not trusted."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
