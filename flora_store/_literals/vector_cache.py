"""Remembers embeddings, so that a string is encoded once."""

import hashlib
import sqlite3
import zlib
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

_SCHEMA = "CREATE TABLE IF NOT EXISTS vectors (digest BLOB PRIMARY KEY, vector BLOB, checksum INTEGER)"


class VectorCache:
    """One model's vectors by text: in an SQLite file, or without a file in memory.

    It never fails. A damaged entry is missing, a damaged file starts afresh, and a full disk keeps nothing.
    """

    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._memory: dict[bytes, bytes] = {}

    def read(self, texts: Sequence[bytes]) -> dict[bytes, bytes]:
        """Return the vectors that are known."""
        if self._file is None:
            return {text: self._memory[text] for text in texts if text in self._memory}

        def select(database: sqlite3.Connection) -> dict[bytes, bytes]:
            found = {}
            for text in texts:
                row = database.execute("SELECT * FROM vectors WHERE digest = ?", [_digest(text)]).fetchone()
                if row and isinstance(row[1], bytes) and row[2] == zlib.crc32(text + row[1]):
                    found[text] = row[1]
            return found

        return _attempt(self._file, select) or {}

    def write(self, vectors: dict[bytes, bytes]) -> None:
        if self._file is None:
            self._memory.update(vectors)
            return
        rows = [(_digest(text), vector, zlib.crc32(text + vector)) for text, vector in vectors.items()]
        _attempt(
            self._file, lambda database: database.executemany("REPLACE INTO vectors VALUES (?, ?, ?)", rows)
        )


def _digest(text: bytes) -> bytes:
    return hashlib.blake2b(text, digest_size=16).digest()


def _attempt(file: Path, transaction: Callable[[sqlite3.Connection], Result]) -> Result | None:
    for _ in range(2):
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(file)) as database, database:
                database.execute(_SCHEMA)
                return transaction(database)
        except OSError:
            break
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _NO_DAMAGE:
                break
            with suppress(OSError):
                file.unlink()
    return None


_NO_DAMAGE = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)
