"""Knows a SQLite file and its logs, and copies it as of one moment."""

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from flora_store._formats.streams import Chunks, as_file
from flora_store.errors import InputError

MAGIC = b"SQLite format 3\0"
SECONDS_TO_WAIT = 30.0
_WRITE_VERSION, _WITH_LOG = 18, b"\x02"
"""The byte of the header that says whether the file is written by way of a write-ahead log."""


def logs_of(path: Path) -> list[Path]:
    """Return the write-ahead log or the journal beside a file. A program that has it open keeps one."""
    real = path.resolve()
    return [log for end in ("-wal", "-journal") if (log := Path(f"{real}{end}")).is_file()]


def is_in_use(path: Path) -> bool:
    """Only SQLite may open such a file: closing it would drop the locks that this process has on it."""
    return path.is_file() and bool(logs_of(path))


def is_sqlite(path: Path) -> bool:
    return path.is_file() and (is_in_use(path) or _head(path).startswith(MAGIC))


def stamps(path: Path) -> list[tuple[int, int, int]]:
    """Return what changes with every write, and with no read."""
    found = []
    for file in (path, *logs_of(path)):
        with suppress(FileNotFoundError):
            status = file.stat()
            if status.st_size:
                found.append((status.st_ino, status.st_size, status.st_mtime_ns))
    return found


@contextmanager
def snapshot(source: Path | Chunks, name: str) -> Iterator[sqlite3.Connection]:
    """Give a private copy, so that no writer waits while the rows are read. Raises `InputError`."""
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "copy")
            if isinstance(source, Path):
                _copy(source, path)
            else:
                with path.open("wb") as file:
                    shutil.copyfileobj(as_file(source), file)
            with closing(_connect(path, "immutable=1")) as copy:
                yield copy
    except sqlite3.Error as error:
        if "locked" in str(error):
            raise InputError(f"{name} is locked by another program. Try again when that is done.") from None
        raise InputError(
            f"{name} cannot be read as SQLite ({error}). Check that it is whole, and may be read."
        ) from None


def _copy(source: Path, target: Path) -> None:
    before = stamps(source)
    if not is_in_use(source) and _head(source)[_WRITE_VERSION:] == _WITH_LOG:
        # Nobody has it open. Read in the usual way, it would be left with a new log beside it.
        with suppress(sqlite3.Error):
            _back_up(source, "immutable=1", target)
            if stamps(source) == before and not is_in_use(source):
                return
        target.unlink(missing_ok=True)
    _back_up(source, "mode=ro", target)


def _back_up(source: Path, how: str, target: Path) -> None:
    with closing(_connect(source, how)) as reading, closing(sqlite3.connect(target)) as copy:
        # `backup` alone would wait for a lock without end.
        reading.execute("BEGIN")
        reading.execute("SELECT count(*) FROM sqlite_master").fetchall()
        copy.execute("PRAGMA synchronous = OFF")
        reading.backup(copy)


def _connect(path: Path, how: str) -> sqlite3.Connection:
    return sqlite3.connect(
        f"{path.resolve().as_uri()}?{how}", SECONDS_TO_WAIT, isolation_level=None, uri=True
    )


def _head(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(_WRITE_VERSION + 1)
    return b""
