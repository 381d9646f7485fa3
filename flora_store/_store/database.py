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

from flora_store._store import directory, journal, recovery
from flora_store._store.records import Records
from flora_store._store.transaction import Transaction, storage_errors
from flora_store.errors import StoreError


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
    """An Oxigraph store, with the lock and the records that all of flora-store's writes share."""

    def __init__(
        self, store: ox.Store, path: Path | None, cache_dir: Path | None, sees_all_writes: bool
    ) -> None:
        self._store: ox.Store | None = store
        self.path = path
        """`None` for an attached handle."""
        self.cache_dir = cache_dir
        """`None` where caches stay in memory."""
        self.sees_all_writes = sees_all_writes
        self.write_lock = WriteLock()
        self.records = Records(self)
        self._listeners: list[Callable[[], None]] = []

    @classmethod
    def open(cls, path: str | os.PathLike[str], create: bool = True) -> Self:
        """Open a directory, and roll back a load that was cut short.

        Raises:
            NotFoundError: there is no store, and `create` is false.
            StoreLockedError, StoreVersionError, StoreError.
        """
        path = Path(path).absolute()
        store, visited = directory.open_directory(path, create)
        db = cls(store, path, path / directory.OWN_FOLDER, sees_all_writes=True)
        del store
        try:
            directory.check_version(db.oxigraph)
            directory.remove_leftovers(path)
            db._take_over(visited)
        except BaseException:
            db.close()
            raise
        directory.note_visit(path)
        return db

    @classmethod
    def attach(
        cls,
        handle: ox.Store,
        cache_dir: str | os.PathLike[str] | None = None,
        all_writes_through_us: bool = False,
    ) -> Self:
        """Work on a handle that the caller keeps.

        Raises:
            StoreVersionError, StoreError.
        """
        if not isinstance(handle, ox.Store):
            raise StoreError(f"attach takes a pyoxigraph.Store, not {type(handle).__name__}.")
        db = cls(handle, None, Path(cache_dir).absolute() if cache_dir else None, all_writes_through_us)
        directory.check_version(handle)
        db._take_over(visited=False)
        return db

    def _take_over(self, visited: bool) -> None:
        with self.writing():
            if visited and directory.VERSION_QUAD in self.oxigraph:
                transaction = Transaction(self)
                journal.append_unknown(transaction)
                transaction.commit()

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
            recovery.recover(self)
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
