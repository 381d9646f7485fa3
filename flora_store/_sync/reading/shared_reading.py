"""Lets the parts of a whole, and a merged graph, read each graph from the store once between them."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, Any

import pyoxigraph as ox

from flora_store._store import journal
from flora_store._store.database import Database, storage_errors
from flora_store._store.directory import STAGING_FOLDER
from flora_store._sync.reading.extraction import Extraction

_SIZE_BYTES = 8
_MOST_IN_MEMORY = 1 << 24


class SharedReading(ExitStack):
    """Keeps the rows of each whole graph that is read, until it is closed."""

    def __init__(self, db: Database) -> None:
        super().__init__()
        self.position = journal.position(db)
        """No run that is given these rows has seen a later write."""
        self._db = db
        self._spools: dict[tuple[object, ...], IO[bytes]] = {}

    def extraction(self, graph: ox.NamedNode | ox.DefaultGraph) -> Extraction:
        return _SharedExtraction(self._db.oxigraph, graph, self)

    def replay(
        self,
        key: tuple[object, ...],
        read: Callable[[Callable[[bytearray], None]], None],
        receive: Callable[[bytearray], None],
    ) -> None:
        """Pass on the rows that `read` gives, and call it only the first time."""
        if spool := self._spools.get(key):
            spool.seek(0)
            while size := spool.read(_SIZE_BYTES):
                receive(bytearray(spool.read(int.from_bytes(size))))
            return
        spool = self._new_spool()

        def keep(rows: bytearray) -> None:
            with storage_errors():
                spool.write(len(rows).to_bytes(_SIZE_BYTES) + rows)
            receive(rows)

        read(keep)
        self._spools[key] = spool

    def _new_spool(self) -> IO[bytes]:
        folder = self._db.path / STAGING_FOLDER if self._db.path and not self._db.read_only else None
        if folder:
            with storage_errors():
                folder.mkdir(parents=True, exist_ok=True)
        return self.enter_context(
            tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY, dir=str(folder) if folder else None)
        )


class _SharedExtraction(Extraction):
    def __init__(self, store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, shared: SharedReading) -> None:
        super().__init__(store, graph)
        self._shared = shared

    def _run(self, query: str, receive: Callable[[bytearray], None], functions: dict[Any, Any]) -> None:
        run = super()._run
        if functions:  # It is for a few subjects.
            run(query, receive, functions)
        else:
            self._shared.replay((self.graph, query), lambda keep: run(query, keep, {}), receive)
