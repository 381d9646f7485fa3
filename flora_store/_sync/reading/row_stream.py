"""Hands on a query's result as rows of SPARQL TSV, many at a time, so that it is never held whole."""

import errno
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import pyoxigraph as ox

Query = Callable[[], ox.QuerySolutions]
Receiver = Callable[[bytearray], None]

_CHUNK_BYTES = 1 << 20
"""Also the most that Linux lets a user's pipe hold."""

_OPEN_FILES = Path("/proc/self/fd")
_CANNOT_BE_SYNCED = f"{os.strerror(errno.EINVAL)} (os error {errno.EINVAL})"
"""When all is written, Oxigraph asks for it to reach the disk. This is how a pipe answers."""


def stream_rows(query: Query, receive: Receiver, *, is_large: bool) -> None:
    sink = _RowSink(receive)
    if is_large and sys.platform == "linux" and _OPEN_FILES.is_dir():
        _through_a_pipe(query, sink)
    else:
        _serialize(query, sink)
    sink.pass_on()


class _RowSink:
    """A file that passes on whole rows, without the header."""

    def __init__(self, receive: Receiver) -> None:
        self._receive = receive
        self._buffer = bytearray()
        self._in_header = True

    def write(self, data: bytes) -> int:
        self._buffer += data
        if len(self._buffer) >= _CHUNK_BYTES:
            self.pass_on()
        return len(data)

    def flush(self) -> None:
        """Rows are passed on by size."""

    def pass_on(self) -> None:
        start = self._buffer.find(b"\n") + 1 if self._in_header else 0
        end = self._buffer.rfind(b"\n") + 1
        rows, self._buffer, self._in_header = self._buffer[start:end], self._buffer[end:], False
        if rows:
            self._receive(rows)


def _serialize(query: Query, target: Any) -> None:
    query().serialize(target, ox.QueryResultsFormat.TSV)


def _through_a_pipe(query: Query, sink: _RowSink) -> None:
    """Oxigraph writes to a path without the GIL. To a Python object, it would wait for it every 8 KiB."""
    import fcntl

    outlet, inlet = os.pipe()
    with suppress(OSError):
        fcntl.fcntl(inlet, fcntl.F_SETPIPE_SZ, _CHUNK_BYTES)

    def write() -> None:
        try:
            _serialize(query, _OPEN_FILES / str(inlet))
        except OSError as error:
            if str(error) != _CANNOT_BE_SYNCED:
                raise
        finally:
            os.close(inlet)

    # If the receiver fails, the pipe is closed first, which ends the writer.
    with ThreadPoolExecutor(1, "flora-rows") as pool, os.fdopen(outlet, "rb") as pipe:
        written = pool.submit(write)
        while data := pipe.read(_CHUNK_BYTES):
            sink.write(data)
        written.result()
