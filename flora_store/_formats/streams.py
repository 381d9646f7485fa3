"""Byte streams as iterators of chunks, which is how the stages of reading pass data on."""

import io
import itertools
from collections.abc import Iterable, Iterator
from typing import IO, Any, cast

CHUNK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16
"""How much of a file is looked at to tell what it is."""
MAX_LINE_BYTES = 1 << 25

Chunks = Iterator[bytes]


class _ChunkReader(io.RawIOBase):
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(rest))
        buffer[:size] = rest[:size]
        self._rest = rest[size:]
        return size


def as_file(chunks: Iterable[bytes]) -> IO[bytes]:
    """Return a file whose small reads run no Python."""
    return io.BufferedReader(_ChunkReader(chunks), CHUNK_BYTES)


def as_unbuffered_file(chunks: Iterable[bytes]) -> IO[bytes]:
    """Return a file that takes a chunk only when it is needed, so its maker knows where the reader is."""
    return cast(IO[bytes], _ChunkReader(chunks))


def chunks_of(file: IO[bytes]) -> Chunks:
    """Read a file to its end. Where it can, hand over what came before a fault."""
    read = getattr(file, "read1", file.read)
    return iter(lambda: read(CHUNK_BYTES), b"")


def peek(chunks: Chunks, size: int = HEAD_BYTES) -> tuple[bytes, Chunks]:
    """Return the first bytes, and the whole stream again."""
    taken = bytearray()
    for chunk in chunks:
        taken += chunk
        if len(taken) >= size:
            break
    return bytes(taken[:size]), itertools.chain([bytes(taken)], chunks)


def lines_of(chunks: Chunks) -> Chunks:
    """Yield lines with their ends, whether those are LF, CRLF or CR."""
    pending = bytearray()
    for chunk in chunks:
        pending += chunk
        if b"\n" in chunk or b"\r" in chunk:
            *whole, last = bytes(pending).splitlines(keepends=True)
            yield from whole
            pending = bytearray(last)
        elif len(pending) > MAX_LINE_BYTES:
            raise MemoryError("Reached the buffer maximal size")
    yield from bytes(pending).splitlines(keepends=True)
