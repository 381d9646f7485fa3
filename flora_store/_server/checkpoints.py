"""Snapshots of the store that other processes can open. They are hard links, so they cost little."""

import asyncio
import itertools
import shutil
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from flora_store._channel.service_folder import make_service_folder
from flora_store._sparql.queries import has_many_graphs
from flora_store._store.database import Database
from flora_store._store.directory import SYSTEM
from flora_store.errors import StoreError


@dataclass
class _Checkpoint:
    path: Path
    generation: int
    users: int = 0


class Checkpoints:
    """Keeps one checkpoint for queries to share, and renews it when a query follows a write."""

    def __init__(self, db: Database, store: Path) -> None:
        self._db = db
        self._store = store
        self._numbers = itertools.count()
        self._latest: _Checkpoint | None = None
        self._renewal: asyncio.Task[None] | None = None
        self._rested = 0.0

    @asynccontextmanager
    async def current(self) -> AsyncIterator[Path]:
        """Give a checkpoint, to be read only, that holds every write acknowledged before this call."""
        if self._db.read_only:
            yield self._store
            return
        needed = self._db.generation
        while not (self._latest and self._latest.generation >= needed and self._latest.path.exists()):
            if self._renewal is None or self._renewal.done():
                self._renewal = asyncio.create_task(self._renew())
            await asyncio.shield(self._renewal)
        checkpoint = self._latest
        checkpoint.users += 1
        try:
            yield checkpoint.path
        finally:
            checkpoint.users -= 1
            self._remove_if_unused(checkpoint)

    @asynccontextmanager
    async def scratch(self) -> AsyncIterator[Path]:
        """Give a checkpoint that may be written to, and throw it away afterwards."""
        making = asyncio.create_task(asyncio.to_thread(self._make, for_queries=False))
        try:
            yield (await asyncio.shield(making)).path
        finally:
            making.add_done_callback(self._remove_made)

    def forget(self) -> None:
        """Let go of the shared checkpoint, which keeps files alive that the store has replaced."""
        self._replace(None)

    async def _renew(self) -> None:
        # Each checkpoint flushes the store's tables. Resting as long as the last one took leaves
        # writers and compaction at least half of the time, and lets waiting queries share the next.
        await asyncio.sleep(self._rested - time.monotonic())
        started = time.monotonic()
        self._replace(await asyncio.to_thread(self._make, for_queries=True))
        self._rested = time.monotonic() + min(time.monotonic() - started, 1)

    def _make(self, for_queries: bool) -> _Checkpoint:
        # No write lock: a checkpoint is consistent by itself, and must not wait for a long load.
        generation = self._db.generation
        try:
            path = make_service_folder(self._store) / f"checkpoint-{next(self._numbers)}"
            self._db.oxigraph.backup(path)
            if for_queries and has_many_graphs(self._db.oxigraph):
                # Without the records, queries can use Oxigraph's quick union of all graphs.
                _remove_records(path)
        except OSError as error:
            raise StoreError(f"No snapshot of the store can be made for this request: {error}") from None
        return _Checkpoint(path, generation)

    def _replace(self, checkpoint: _Checkpoint | None) -> None:
        previous, self._latest = self._latest, checkpoint
        if previous:
            self._remove_if_unused(previous)

    def _remove_made(self, making: "asyncio.Task[_Checkpoint]") -> None:
        if not making.cancelled() and not making.exception():
            self._remove_if_unused(making.result())

    def _remove_if_unused(self, checkpoint: _Checkpoint) -> None:
        if checkpoint is not self._latest and not checkpoint.users:
            asyncio.get_running_loop().run_in_executor(None, shutil.rmtree, checkpoint.path, True)


def _remove_records(checkpoint: Path) -> None:
    store = ox.Store(checkpoint)
    store.remove_graph(SYSTEM)
    store.flush()
