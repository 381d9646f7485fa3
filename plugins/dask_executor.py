"""Runs the heavy stages on a Dask cluster. Needs the extra `[dask]`.

Every worker keeps its own copy of the large arrays, which is patched before each stage. Tasks carry only
their part, and run wherever Dask likes. One that lands on a worker without the current arrays says so, and
is sent again once that worker has caught up.
"""

import asyncio
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from distributed import Client, KilledWorker, get_worker

from flora_store._arrays.executor import Part, Result, Shared
from flora_store.errors import RemoteError

from ._replication import PICKLE_PROTOCOL, Mirrors, Replica, Update

_CONNECT_SECONDS = 4
_ABANDONED_SECONDS = 6 * 3600
"""After so long, a worker drops the arrays of a client that went without a word."""

_RELEASE = version("flora-store")


class DaskExecutor:
    """Runs parts on the workers of the scheduler at `address`, waiting `patience` seconds where it has none.

    Raises:
        RemoteError: the scheduler cannot be reached, or is left without a usable worker.
    """

    def __init__(self, address: str, patience: float = 30) -> None:
        self._address, self._patience = address, patience
        self._session = uuid.uuid4().hex
        self._mirrors = Mirrors()
        self._stages: dict[str, int] = {}
        """By worker: the stage whose arrays it has."""
        self._lock = threading.Lock()
        self.bytes_sent = 0
        """Of shared arrays and their patches, summed over the workers."""
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise RemoteError(
                f"No Dask scheduler answers at {address!r} ({error}). "
                "Start one, give its address as tcp://HOST:PORT, or leave out --cluster."
            ) from error
        try:
            with self._connection():
                self.workers: int = sum(self._threads().values())
        except BaseException:
            self._client.close()
            raise

    def map(
        self, task: Callable[[Shared, Part], Result], shared: Shared, parts: Sequence[Part]
    ) -> list[Result]:
        if not parts:
            return []
        with self._lock, self._connection():
            update = self._mirrors.advance(task, shared)
            waiting = {index: pickle.dumps(part, PICKLE_PROTOCOL) for index, part in enumerate(parts)}
            results: dict[int, Result] = {}
            deadline = None
            while waiting:
                self._catch_up(update)
                answers = self._run_all(update.stage, waiting)
                results |= {index: pickle.loads(answer) for index, answer in answers.items()}
                waiting = {index: part for index, part in waiting.items() if index not in answers}
                deadline = None if answers else deadline or time.monotonic() + 4 * self._patience
                if deadline and time.monotonic() > deadline:
                    raise self._failure("has a worker that its scheduler cannot reach")
            return [results[index] for index in range(len(parts))]

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                self._client.run(_forget, self._session, on_error="ignore")
        self._client.close()

    def _threads(self) -> dict[str, int]:
        """Return each worker's number of threads, once there is a worker."""
        deadline = time.monotonic() + self._patience
        while not (threads := dict(self._client.nthreads())):
            if time.monotonic() > deadline:
                raise self._failure(f"has had no worker for {self._patience:g} s")
            time.sleep(0.1)
        return threads

    def _catch_up(self, update: Update) -> None:
        workers = list(self._threads())
        self._send(update, [each for each in workers if self._stages.get(each) == update.stage - 1])
        behind = [each for each in workers if self._stages.get(each) != update.stage]
        self._send(self._mirrors.whole(update), behind)

    def _send(self, update: Update, workers: list[str]) -> None:
        if not workers:
            return
        message = pickle.dumps(update, PICKLE_PROTOCOL)
        self.bytes_sent += len(message) * len(workers)
        replies = self._client.run(
            _receive, self._session, _RELEASE, message, workers=workers, on_error="return"
        )
        for worker, reply in replies.items():
            # An OSError is a worker that has just died.
            if isinstance(reply, Exception) and not isinstance(reply, OSError):
                raise RemoteError(
                    f"The Dask worker {worker} cannot do the work: {reply}. "
                    f"Install flora-store {_RELEASE} on every worker."
                ) from reply
            self._stages[worker] = update.stage if reply is True else -1

    def _run_all(self, stage: int, parts: dict[int, bytes]) -> dict[int, bytes]:
        """Return the answers of the workers that were up to date."""
        futures = self._client.map(_run, list(parts.values()), session=self._session, stage=stage, pure=False)

        async def gather() -> Any:
            return await self._client.gather(futures, asynchronous=True)

        # Dask would wait for ever once the last worker has gone.
        gathering = asyncio.run_coroutine_threadsafe(gather(), self._client.loop.asyncio_loop)
        try:
            while wait([gathering], timeout=1).not_done:
                self._threads()
            answers = gathering.result()
        finally:
            gathering.cancel()
            for future in futures:
                future.release()
        for worker in {answer for answer in answers if isinstance(answer, str)}:
            self._stages.pop(worker, None)
        return {
            index: answer for index, answer in zip(parts, answers, strict=True) if isinstance(answer, bytes)
        }

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except KilledWorker as error:
            raise self._failure("lost several workers to one task, perhaps for want of memory") from error
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, (OSError, CancelledError)):
                raise
            raise self._failure(f"was lost ({error!r})") from error

    def _failure(self, what: str) -> RemoteError:
        return RemoteError(
            f"The Dask cluster at {self._address} {what}. The links are as they were: "
            "sync again once it is back, or without --cluster."
        )


_REPLICAS: dict[tuple[str, str], tuple[Replica, float]] = {}
"""On a worker: by its address and a client's session, the arrays and the time of their last update."""


def _receive(session: str, release: str, message: bytes, dask_worker: Any) -> bool:
    if release != _RELEASE:
        raise RuntimeError(f"it has flora-store {_RELEASE}")
    now = time.monotonic()
    for key in [key for key, (_, updated) in _REPLICAS.items() if now - updated > _ABANDONED_SECONDS]:
        del _REPLICAS[key]
    replica, _ = _REPLICAS.get((dask_worker.address, session), (Replica(), now))
    _REPLICAS[dask_worker.address, session] = replica, now
    return replica.apply(pickle.loads(message))


def _forget(session: str, dask_worker: Any) -> None:
    _REPLICAS.pop((dask_worker.address, session), None)


def _run(part: bytes, session: str, stage: int) -> bytes | str:
    """Return the pickled result, or this worker's address where it lacks the stage's arrays."""
    address: str = get_worker().address
    replica, _ = _REPLICAS.get((address, session), (Replica(), 0))
    if replica.stage != stage:
        return address
    return pickle.dumps(replica.run(pickle.loads(part)), PICKLE_PROTOCOL)
