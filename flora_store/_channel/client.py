"""Runs operations in the service that holds a store."""

import socket
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path
from typing import Any

from flora_store._channel.frames import Kind, Message, frame, raised, read_frame
from flora_store._channel.json_values import annotations, decode, encode
from flora_store._channel.service_folder import socket_address, socket_path
from flora_store.errors import StoreError

_RELAYED = ("progress", "output")


def connect(store: Path) -> "ChannelClient | None":
    """Return a way to the service, or `None` where none runs or it is another user's."""
    try:
        if not socket_path(store).exists():
            return None
        _dial(store).close()
    except OSError:
        return None
    return ChannelClient(store)


class ChannelClient:
    """A `Runner`. Each call has its own connection, so it suits threads and outlasts a restart."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._closed = False

    def run(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        """Run an operation in the service, and raise what it raises there."""
        if self._closed:
            raise StoreError("The store is closed. Open it again with flora_store.open.")
        relayed = {name: kwargs.pop(name) for name in _RELAYED if kwargs.get(name) is not None}
        request = {"operation": function.__name__, "arguments": encode(kwargs), "relayed": list(relayed)}
        try:
            connection = _dial(self._store)
        except OSError:
            raise StoreError(f"The service that held {self._store} has stopped. Open it again.") from None
        with connection, connection.makefile("rb") as incoming:
            for kind, content in self._exchange(connection, incoming, request):
                if kind is Kind.PROGRESS:
                    relayed["progress"](content)
                elif kind is Kind.OUTPUT:
                    relayed["output"].write(content)
                else:
                    break
        if kind is Kind.ERROR:
            raise raised(content)
        return decode(content, annotations(function)["return"])

    def close(self) -> None:
        self._closed = True

    def _exchange(
        self, connection: socket.socket, incoming: BufferedIOBase, request: object
    ) -> Iterator[Message]:
        try:
            connection.sendall(frame(Kind.REQUEST, request))
            while True:
                yield read_frame(incoming)
        except (EOFError, OSError):
            raise StoreError(
                f"The service that held {self._store} stopped before it answered. "
                "The store holds whole writes only; run the command again."
            ) from None


def _dial(store: Path) -> socket.socket:
    connection = socket.socket(socket.AF_UNIX)
    try:
        with socket_address(store) as address:
            connection.connect(address)
    except OSError:
        connection.close()
        raise
    return connection
