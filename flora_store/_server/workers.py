"""The processes that run what Oxigraph cannot cancel. Stopping a query is killing its worker."""

import asyncio
import os
import sys
import time
from asyncio.subprocess import DEVNULL, PIPE, Process
from contextlib import suppress
from typing import Any

from flora_store._channel.frames import CHUNK_BYTES, Kind, frame, raised, receive_frame
from flora_store._channel.refusals import OverLimitError
from flora_store._server.checkpoints import Checkpoints
from flora_store._server.relay import Messages
from flora_store.errors import StoreError

MOST_WORKERS = max(8, os.cpu_count() or 1)
_IDLE_SECONDS = 120


class Workers:
    """Starts workers as they are needed, and keeps them for the next job."""

    def __init__(self, checkpoints: Checkpoints, memory_bytes: int) -> None:
        self._checkpoints = checkpoints
        self._memory_bytes = memory_bytes
        self._turns = asyncio.Semaphore(MOST_WORKERS)
        self._idle: list[tuple[Process, float]] = []
        self._ending: set[asyncio.Task[Any]] = set()
        self.busy = 0

    async def run(self, job: str, **arguments: Any) -> Messages:
        """Run a job of `worker.py` on the store as it is now."""
        place = self._checkpoints.scratch if job == "rehearse" else self._checkpoints.current
        async with self._turns, place() as checkpoint:
            process = await self._take()
            assert process.stdin and process.stdout
            kind = None
            self.busy += 1
            try:
                process.stdin.write(frame(Kind.REQUEST, [job, str(checkpoint), arguments]))
                while True:
                    kind, content = await receive_frame(process.stdout)
                    if kind in (Kind.RESULT, Kind.ERROR):
                        break
                    yield kind, content
            except (EOFError, ConnectionError):
                raise OverLimitError(
                    f"The request was stopped: it needs more than {self._memory_bytes:,} bytes of memory "
                    "(--query-memory), or is too long a chain of patterns or operators. Ask for less at once."
                ) from None
            finally:
                self.busy -= 1
                if kind in (Kind.RESULT, Kind.ERROR):
                    self._idle.append((process, time.monotonic()))
                else:
                    self._kill(process)
        if kind is Kind.ERROR:
            raise raised(content)
        yield kind, content

    async def start_one(self) -> None:
        """Have a worker ready for the first query."""
        self._idle.append((await self._take(), time.monotonic()))

    def retire_idle(self, idle_seconds: float = _IDLE_SECONDS) -> None:
        """Give back the memory of workers that are not needed, and after the last, the checkpoint."""
        while self._idle and time.monotonic() - self._idle[0][1] >= idle_seconds:
            self._kill(self._idle.pop(0)[0])
        if not self._idle and not self.busy:
            self._checkpoints.forget()

    async def close(self) -> None:
        """End the idle workers. A busy one ends with its job, or with this process."""
        self.retire_idle(0)
        await asyncio.gather(*self._ending)

    async def _take(self) -> Process:
        while self._idle:
            process, _ = self._idle.pop()
            if process.returncode is None:
                return process
        command = (sys.executable, "-P", "-m", "flora_store._server.worker", str(self._memory_bytes))
        try:
            return await asyncio.create_subprocess_exec(
                *command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, limit=4 * CHUNK_BYTES
            )
        except OSError as error:
            raise StoreError(f"No worker process can be started for queries: {error}") from None

    def _kill(self, process: Process) -> None:
        with suppress(ProcessLookupError):
            process.kill()
        # Unread output would keep the pipe open for ever.
        ending = asyncio.create_task(process.communicate())
        self._ending.add(ending)
        ending.add_done_callback(self._ending.discard)
