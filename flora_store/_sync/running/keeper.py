"""Keeps an alignment's arrays between runs: in memory, and in the cache where there is one."""

import hashlib
import threading
from contextlib import suppress
from pathlib import Path

from flora_store._arrays.bag import Arrays
from flora_store._sync.running.cache import Cache


class Keeper:
    """Hold `lock` while using the arrays."""

    def __init__(self, cache_dir: Path | None, name: str) -> None:
        # Names that differ only in case must not share a folder, on any file system.
        folder = f"{name[:100]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        self._folder = None if cache_dir is None else cache_dir / "alignments" / folder
        self._cache: Cache | None = None
        self._arrays: Arrays | None = None
        self._token = ""
        self.lock = threading.RLock()

    def arrays(self, token: str) -> Arrays | None:
        """Return the arrays as the run with this token left them, or `None` if they are lost."""
        if self._token == token and (self._cache is None or self._cache.is_current()):
            return self._arrays
        self._cache = None if self._folder is None else Cache(self._folder)
        self._arrays = None if self._cache is None else self._cache.load(token)
        self._cache, self._token = (None, "") if self._arrays is None else (self._cache, token)
        return self._arrays

    def release(self) -> None:
        """Call this before changing the arrays. Until `keep`, they count as lost."""
        self._arrays, self._token = None, ""
        if self._cache is not None:
            self._cache.invalidate()

    def keep(self, arrays: Arrays, token: str, *, is_new: bool) -> str | None:
        """Keep the arrays of a run. Return a warning if that could be done in memory only."""
        self._arrays, self._token = arrays, token
        if self._folder is None:
            return None
        if is_new or self._cache is None:
            self._cache = Cache(self._folder)
        try:
            self._cache.save(arrays, token)
            if is_new:
                self._cache.flush()
        except OSError as error:
            self.forget()
            return (
                f"The cache in {self._folder} could not be written ({error.strerror}), so the "
                "next sync will be cold."
            )
        return None

    def scratch(self) -> Arrays:
        """Return the kept arrays as a bag that may be changed at will, and is then thrown away."""
        assert self._arrays is not None
        if self._cache is not None:
            with suppress(OSError):
                return Arrays(self._cache.private_arrays(), dict(self._arrays.values))
        copies = {name: array.copy() for name, array in self._arrays.arrays.items()}
        return Arrays(copies, dict(self._arrays.values))

    def hold(self, arrays: Arrays, token: str) -> None:
        """Keep arrays in memory only."""
        self._arrays, self._token, self._cache = arrays, token, None

    def held(self, token: str) -> Arrays | None:
        return self._arrays if self._token == token else None

    def forget(self) -> None:
        self._arrays, self._token, self._cache = None, "", None
        if self._folder is not None:
            Cache(self._folder).delete()

    def close(self) -> None:
        if self._cache is not None:
            with suppress(OSError):
                self._cache.flush()
        self._arrays, self._token, self._cache = None, "", None
