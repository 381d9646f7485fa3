"""Messages between our own processes: a kind, a length, then that many bytes."""

import json
import struct
from collections.abc import Callable
from enum import IntEnum
from io import BufferedIOBase, BufferedWriter, RawIOBase
from typing import TYPE_CHECKING, Any

from flora_store import errors
from flora_store._channel import refusals

if TYPE_CHECKING:
    from asyncio import StreamReader

_HEADER = struct.Struct("!BQ")
CHUNK_BYTES = 2**16


class Kind(IntEnum):
    """A request is answered by any number of `PROGRESS` and `OUTPUT`, then `RESULT` or `ERROR`."""

    REQUEST = 1
    PROGRESS = 2
    OUTPUT = 3
    RESULT = 4
    ERROR = 5


Message = tuple[Kind, Any]
"""The content of `OUTPUT` is bytes, and that of the others JSON."""
Emit = Callable[[Kind, Any], None]


def frame(kind: Kind, content: Any) -> bytes:
    payload: bytes = content if kind is Kind.OUTPUT else json.dumps(content).encode()
    return _HEADER.pack(kind, len(payload)) + payload


def read_frame(stream: BufferedIOBase) -> Message:
    """Wait for the next message. Raises `EOFError` if the other side has gone."""
    header = stream.read(_HEADER.size)
    if len(header) == _HEADER.size:
        kind, size = _HEADER.unpack(header)
        payload = stream.read(size)
        if len(payload) == size:
            return _message(kind, payload)
    raise EOFError


async def receive_frame(stream: "StreamReader") -> Message:
    """As `read_frame`, on the event loop."""
    kind, size = _HEADER.unpack(await stream.readexactly(_HEADER.size))
    return _message(kind, await stream.readexactly(size))


def _message(kind: int, payload: bytes) -> Message:
    return Kind(kind), payload if kind == Kind.OUTPUT else json.loads(payload)


def output_stream(emit: Emit) -> BufferedWriter:
    """Return a file whose content leaves as `OUTPUT` messages. Closing it sends the rest."""

    class Output(RawIOBase):
        def writable(self) -> bool:
            return True

        def write(self, chunk: Any) -> int:
            emit(Kind.OUTPUT, bytes(chunk))
            return len(chunk)

    return BufferedWriter(Output(), CHUNK_BYTES)


def described(error: BaseException) -> tuple[str | None, str]:
    """Return the content of an `ERROR`: the nearest class that the other side can raise, and the text."""
    known = next((cause.__name__ for cause in type(error).__mro__ if cause.__name__ in _RAISABLE), None)
    return known, str(error) if known else f"{type(error).__name__}: {error}"


def raised(content: Any) -> Exception:
    """Return the exception that an `ERROR` message stands for."""
    name, message = content
    return _RAISABLE.get(name, RuntimeError)(message)


_RAISABLE: dict[str, type[Exception]] = {
    name: value for name, value in (vars(errors) | vars(refusals)).items() if isinstance(value, type)
} | {cause.__name__: cause for cause in (MemoryError, OSError, TypeError, ValueError)}
