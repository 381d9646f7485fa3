"""The registers of one open store. Numba is imported only when one is needed."""

import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from flora_store._aligner import Aligner
from flora_store._store import catalog, graphs
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._vocabulary import is_own_graph, whole_of
from flora_store.errors import NotFoundError, ProtectedGraphError

if TYPE_CHECKING:
    from flora_store._lookup.register import Register


class Registers:
    """Thread-safe."""

    def __init__(self, db: Database, aligner: Aligner) -> None:
        self.db, self._aligner = db, aligner
        self._known: dict[tuple[str, str], Register] = {}
        self._lock = threading.Lock()
        self._temporary: tempfile.TemporaryDirectory[str] | None = None

    def alignments(self, graph: str, name: str | None) -> list[AlignmentRecord]:
        """Return the alignments of a graph, or the named one.

        Raises:
            NotFoundError: the store lacks the graph, or the alignment does.
            ProtectedGraphError: it is one of flora-store's own.
        """
        if is_own_graph(graph):
            raise ProtectedGraphError(f"<{graph}> is maintained by flora-store. Look in one of the sources.")
        graphs.require(self.db, graph)
        if name is None:
            return [record for record in catalog.list(self.db) if graph in record.graphs]
        if graph not in (record := catalog.get(self.db, whole_of(name))).graphs:
            raise NotFoundError(f"The graph {short_name(graph)} is no source of {record.name}.")
        return [record]

    def of(self, graph: str, alignments: list[AlignmentRecord]) -> list["Register"]:
        """Return a register for each pair of graphs that has learnt about this one, and last its own."""
        from flora_store._lookup.borrowed import BorrowedRegister, can_lend
        from flora_store._lookup.self_taught import SelfTaughtRegister

        parts = (part for record in alignments for part in catalog.parts(self.db, record))
        lending = [part.name for part in parts if can_lend(part, graph)]
        first = alignments[0].name if alignments else ""
        with self._lock:
            for part in lending:
                if (graph, part) not in self._known:
                    made = BorrowedRegister(self.db, graph, part, self._folder, self._aligner)
                    self._known[graph, part] = made
            if (graph, own := f" {first}") not in self._known:
                self._known[graph, own] = SelfTaughtRegister(self.db, graph, first, self._folder)
            return [self._known[graph, key] for key in (*lending, own)]

    @contextmanager
    def any_of(self, graph: str) -> Iterator["Register"]:
        """Give a register of a graph that is up to date, for what needs no model."""
        for register in self.of(graph, self.alignments(graph, None)):
            with register.current() as is_usable:
                if is_usable:
                    yield register
                    return

    def forget(self) -> None:
        """Delete every cache, since each may hold values of a graph that has gone."""
        with self._lock:
            for register in self._known.values():
                register.forget()
            self._known.clear()
            if self.db.cache_dir:
                shutil.rmtree(self._folder, ignore_errors=True)

    def close(self) -> None:
        for register in self._known.values():
            register.close()
        if self._temporary:
            self._temporary.cleanup()

    @property
    def _folder(self) -> Path:
        """A scratch copy is cheap only over a file, so a store without a cache gets a temporary one."""
        if self.db.cache_dir:
            return self.db.cache_dir / "lookup"
        self._temporary = self._temporary or tempfile.TemporaryDirectory(prefix="flora-lookup-")
        return Path(self._temporary.name)
