"""An open store."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import pyoxigraph as ox

from flora_store._store.records import Records
from flora_store.errors import StoreError


@contextmanager
def storage_errors() -> Iterator[None]:
    """Turn a failure of the disk into a StoreError."""
    try:
        yield
    except OSError as error:
        raise StoreError(
            f"The store could not be written: {error}. Free some disk space or check the permissions, "
            "then run the command again. No earlier write is lost."
        ) from None


class WriteLock:
    """A re-entrant lock that counts its releases, so that readers can tell when nothing was written."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.releases = 0

    def acquire(self, blocking: bool = True) -> bool:
        return self._lock.acquire(blocking)

    def release(self) -> None:
        self.releases += 1
        self._lock.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()


class Database:
    """An Oxigraph store, with the lock and the records that all of flora-store's writes share.

    `opening` makes one. `recover` is called before each write, to undo one that was cut short.
    """

    def __init__(
        self,
        store: ox.Store,
        path: Path | None,
        cache_dir: Path | None,
        sees_all_writes: bool,
        recover: Callable[["Database"], None],
    ) -> None:
        self._store: ox.Store | None = store
        self.path = path
        """`None` for an attached handle."""
        self.cache_dir = cache_dir
        """`None` where caches stay in memory."""
        self.sees_all_writes = sees_all_writes
        self.write_lock = WriteLock()
        # Others can write through an attached handle.
        self.records = Records(lambda: self.oxigraph, may_cache=path is not None)
        self._recover = recover
        self._listeners: list[Callable[[], None]] = []

    @property
    def oxigraph(self) -> ox.Store:
        """The handle. Keep no reference to it: the directory is locked while one exists."""
        if self._store is None:
            raise StoreError("The store is closed. Open it again.")
        return self._store

    @property
    def generation(self) -> int:
        """A number that has grown by the time any write returns. It can also grow without one."""
        return self.write_lock.releases

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Hold the write lock, on a store in which no earlier write is left half done."""
        with self.write_lock, storage_errors():
            self._recover(self)
            yield

    def on_write(self, callback: Callable[[], None]) -> None:
        """Call back after each journalled write, under the write lock."""
        self._listeners.append(callback)

    def announce_write(self) -> None:
        for callback in self._listeners:
            callback()

    def backup(self, target: str | os.PathLike[str]) -> None:
        """Copy the store, without its caches, to a new or empty folder. The copy appears whole or not at all.

        Raises:
            StoreError: the folder is in use or cannot be written, or the store is in memory.
        """
        target = Path(target).resolve()
        if self.path and target.is_relative_to(self.path.resolve()):
            raise StoreError(f"{target} is inside the store. Back up to a folder outside it.")
        try:
            if target.exists() and (not target.is_dir() or any(target.iterdir())):
                raise StoreError(f"{target} exists and is not an empty folder. Back up to a new one.")
            target.parent.mkdir(parents=True, exist_ok=True)
            with self.writing():
                if target.exists():
                    target.rmdir()
                self.oxigraph.backup(target)
        except (OSError, RuntimeError) as error:
            raise StoreError(f"No backup could be made in {target}: {error}") from None

    def close(self) -> None:
        """Wait for a write in flight, and free the directory for other processes."""
        with self.write_lock:
            store, self._store = self._store, None
            self._listeners.clear()
        if store is not None and self.path is not None:
            # Otherwise the next open would replay the write-ahead log. A failure loses nothing.
            with suppress(OSError, RuntimeError):
                store.flush()
            if sys.getrefcount(store) > 2:
                gc.collect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
