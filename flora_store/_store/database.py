"""An open store."""

import gc
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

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
        read_only: bool = False,
        readers_lock: BinaryIO | None = None,
    ) -> None:
        self._store: ox.Store | None = store
        self.path = path
        """`None` for an attached handle."""
        self.cache_dir = cache_dir
        """`None` where caches stay in memory."""
        self.sees_all_writes = sees_all_writes
        self.read_only = read_only
        """The disk allows no writes."""
        self._readers_lock = readers_lock
        self.write_lock = WriteLock()
        # Others can write through an attached handle.
        self.records = Records(lambda: self.oxigraph, may_cache=path is not None)
        self.followers: dict[object, int] = {}
        """By each reader in this process that follows the journal, the position from which it is kept."""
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
        self.require_writable()
        with self.write_lock, storage_errors():
            self._recover(self)
            yield

    def require_writable(self) -> None:
        if self.read_only:
            raise StoreError(
                f"The store {self.path} is read-only on disk. Get permission to write to it, or work on a "
                "copy: `flora-store backup DIR`."
            )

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
            if self.read_only and self.path:
                _copy_files(self.path, target)
                return
            with self.writing():
                if target.exists():
                    target.rmdir()
                self.oxigraph.backup(target)
        except (OSError, RuntimeError) as error:
            raise StoreError(f"No backup could be made in {target}: {error}") from None

    def flush(self) -> None:
        """Move recent writes from memory to the tables. A failure loses nothing: the log has them all."""
        if (store := self._store) is not None and self.path is not None:
            with suppress(OSError, RuntimeError):
                store.flush()

    def close(self) -> None:
        """Wait for a write in flight, and free the directory for other processes."""
        with self.write_lock:
            self.flush()  # Otherwise the next open would replay the write-ahead log.
            store, self._store = self._store, None
            self._listeners.clear()
        if store is not None and self.path is not None and sys.getrefcount(store) > 2:
            gc.collect()
        if self._readers_lock:
            self._readers_lock.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _copy_files(store: Path, target: Path) -> None:
    """Oxigraph backs up only a store that it can write to. Nothing changes this one meanwhile."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=f".{target.name}.") as scratch:
        (draft := Path(scratch, "copy")).mkdir()
        for file in store.iterdir():
            # To open and close the lock file would give up the lock.
            if file.is_file() and file.name != "LOCK":
                shutil.copyfile(file, draft / file.name)
        draft.replace(target)
