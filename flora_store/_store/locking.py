"""RocksDB's lock on a directory, taken without opening the store."""

import fcntl
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from flora_store.errors import StoreLockedError

OPENING = threading.Lock()
"""Held while a store is opened, so that no thread takes a lock between another's look and its open."""


def locked(path: Path) -> StoreLockedError:
    return StoreLockedError(
        f"The store {path} is locked: another program, or another handle in this one, has it open. "
        "Wait for it or stop it. To share a store, run `flora-store serve`."
    )


def keep_writers_out(path: Path) -> BinaryIO | None:
    """Take the lock as a reader, until the file is closed. A backup that was never opened has no lock.

    Raises:
        StoreLockedError, OSError.
    """
    file = path / "LOCK"
    if not file.exists():
        return None
    # To close any handle on the file would give up every lock that this process has on it.
    if _is_open_here(file.stat()):
        raise locked(path)
    handle = file.open("rb")
    try:
        fcntl.lockf(handle, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        handle.close()
        raise locked(path) from None
    return handle


def _is_open_here(file: os.stat_result) -> bool:
    descriptors = Path("/dev/fd")
    for entry in descriptors.iterdir() if descriptors.is_dir() else ():
        with suppress(OSError):
            if os.path.samestat(os.fstat(int(entry.name)), file):
                return True
    return False
