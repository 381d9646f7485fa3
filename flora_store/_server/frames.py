"""Messages between our own processes: a kind, a length, then that many bytes."""

import json
import struct
from enum import IntEnum
from io import BufferedIOBase
from typing import Any

from flora_store import errors

HEADER = struct.Struct("!BQ")


class Kind(IntEnum):
    """A request is answered by any number of `PROGRESS` and `OUTPUT`, then `RESULT` or `ERROR`."""

    REQUEST = 1
    PROGRESS = 2
    OUTPUT = 3
    RESULT = 4
    ERROR = 5


def frame(kind: Kind, content: Any) -> bytes:
    """Return a message. The content of `OUTPUT` is bytes, and that of the others JSON."""
    payload = bytes(content) if kind is Kind.OUTPUT else json.dumps(content).encode()
    return HEADER.pack(kind, len(payload)) + payload


def unframe(kind: int, payload: bytes) -> tuple[Kind, Any]:
    return Kind(kind), payload if kind == Kind.OUTPUT else json.loads(payload)


def read_frame(stream: BufferedIOBase) -> tuple[Kind, Any]:
    """Wait for the next message. Raises `EOFError` if the other side has gone."""
    header = stream.read(HEADER.size)
    if len(header) == HEADER.size:
        kind, size = HEADER.unpack(header)
        payload = stream.read(size)
        if len(payload) == size:
            return unframe(kind, payload)
    raise EOFError


def error_frame(error: Exception) -> bytes:
    """Return a message that names the error by the nearest class that the other side can raise."""
    known = next((cause.__name__ for cause in type(error).__mro__ if cause.__name__ in _RAISABLE), None)
    return frame(Kind.ERROR, [known, str(error) if known else f"{type(error).__name__}: {error}"])


def raised(content: Any) -> Exception:
    """Return the exception that an `ERROR` message stands for."""
    name, message = content
    return _RAISABLE.get(name, RuntimeError)(message)


_RAISABLE: dict[str, type[Exception]] = {
    name: value for name, value in vars(errors).items() if isinstance(value, type)
} | {cause.__name__: cause for cause in (MemoryError, OSError, TypeError, ValueError)}
