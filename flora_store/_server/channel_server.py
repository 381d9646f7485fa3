"""Runs the operations that commands and `flora_store.open` send over the store's Unix socket."""

import asyncio
import socket
from contextlib import aclosing, suppress
from functools import partial
from pathlib import Path
from typing import Any

from flora_store._api import (
    clustering,
    estimating,
    evaluating,
    exporting,
    inspecting,
    looking_up,
    maintaining,
    merging,
    querying,
    queueing,
    ready,
    result_tables,
    reviewing,
    syncing,
    writing,
)
from flora_store._api.runner import operations_in
from flora_store._api.session import Session
from flora_store._channel.frames import Emit, Kind, described, frame, output_stream, receive_frame
from flora_store._channel.json_values import annotations, decode, encode
from flora_store._channel.service_folder import make_service_folder, socket_address, socket_path
from flora_store._server.relay import Messages, in_thread, while_caller_waits
from flora_store._server.workers import Workers
from flora_store.errors import StoreError

OPERATIONS = operations_in(
    *(estimating, queueing),
    *(clustering, evaluating, exporting, inspecting, looking_up, maintaining, merging),
    *(querying, ready, result_tables, reviewing, syncing, writing),
)


class ChannelServer:
    """Listens in a folder that only the service's user can enter, so no token is asked for."""

    def __init__(self, session: Session, store: Path, workers: Workers) -> None:
        self._session = session
        self._store = store
        self._workers = workers
        self._server: asyncio.Server | None = None
        self.calls = 0

    async def listen(self) -> None:
        """Make the socket if it is not there, as after the `flora/` folder was deleted.

        A store that is read-only on disk needs none: any number of readers can open it.
        """
        if self._session.db.read_only or socket_path(self._store).exists():
            return
        self.close()
        listener = socket.socket(socket.AF_UNIX)
        try:
            make_service_folder(self._store)
            with socket_address(self._store) as address:
                listener.bind(address)
            socket_path(self._store).chmod(0o600)
        except OSError as error:
            listener.close()
            raise StoreError(f"The socket for commands cannot be made in {self._store}: {error}") from None
        self._server = await asyncio.start_unix_server(self._serve, sock=listener)

    def close(self) -> None:
        """Take no more calls."""
        if self._server:
            self._server.close()

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.calls += 1
        with suppress(EOFError, ConnectionError, asyncio.CancelledError):
            _, request = await receive_frame(reader)
            await while_caller_waits(self._answer(request, writer), gone=reader.read(1))
        self.calls -= 1
        writer.close()

    async def _answer(self, request: dict[str, Any], writer: asyncio.StreamWriter) -> None:
        try:
            async with aclosing(self._start(**request)) as messages:
                async for message in messages:
                    writer.write(frame(*message))
                    await writer.drain()
        except Exception as error:
            writer.write(frame(Kind.ERROR, described(error)))

    def _start(self, operation: str, arguments: dict[str, Any], relayed: list[str]) -> Messages:
        function = OPERATIONS.get(operation)
        if function is None or not arguments.keys() <= annotations(function).keys():
            raise StoreError("The running service is another release of flora-store. Restart it.")
        if function is querying.query:
            # In a worker, so that Ctrl-C on the command really stops it.
            return self._workers.run("command", **arguments)

        def run(emit: Emit) -> object:
            given = {name: decode(value, annotations(function)[name]) for name, value in arguments.items()}
            with output_stream(emit) as output:
                relays = {"output": output, "progress": partial(emit, Kind.PROGRESS)}
                return encode(
                    self._session.run(function, **given, **{name: relays[name] for name in relayed})
                )

        return in_thread(run)
