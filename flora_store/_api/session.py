"""A store that this process holds."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Concatenate, ParamSpec, Self, TypeVar

from flora_store._results.links import SyncReport
from flora_store._sparql.deep_stack import clear_frames
from flora_store._store import catalog
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.opening import open_database
from flora_store._vocabulary import whole_of
from flora_store.errors import FloraError, NotFoundError, StoreError

if TYPE_CHECKING:
    from flora_store._aligner import Aligner
    from flora_store._lookup.registers import Registers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Session:
    """The `Runner` that does the work itself. Thread-safe."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.sync_lock = threading.RLock()
        """Held while an alignment is made, synced or dropped. Queries and writes never wait for it."""
        self.on_run: list[Callable[[str, SyncReport | Exception], None]] = []
        """Called with the alignment's name after every sync, also a failed one."""
        self.running = 0
        """The number of calls in flight."""
        self._aligner: Aligner | None = None
        self._registers: Registers | None = None
        self.is_closed = False
        self._state = threading.Condition()

    @classmethod
    def open(cls, path: Path, create: bool = True) -> Self:
        return cls(open_database(path, create))

    @property
    def aligner(self) -> "Aligner":
        from flora_store._aligner import Aligner

        with self._state:
            self._aligner = self._aligner or Aligner(self.db)
            return self._aligner

    @property
    def registers(self) -> "Registers":
        from flora_store._lookup.registers import Registers

        with self._state:
            self._registers = self._registers or Registers(self.db, self.aligner)
            return self._registers

    def resolve(self, name: str | None) -> AlignmentRecord:
        """Return the alignment of this name, or the only one. Raises `NotFoundError`."""
        if name is not None:
            return catalog.get(self.db, name)
        names = catalog.names(self.db)
        if not names:
            raise NotFoundError(
                "The store has no alignment yet. Make one with `flora-store sync LEFT RIGHT`."
            )
        if len(names) > 1:
            raise NotFoundError(
                f"The store has several alignments: {', '.join(names)}. Pick one with --name."
            )
        return catalog.get(self.db, names[0])

    def resolve_whole(self, name: str | None) -> AlignmentRecord:
        """As `resolve`, but the name of a part gives the alignment that it belongs to."""
        return self.resolve(name and whole_of(name))

    def run(
        self,
        function: Callable[Concatenate["Session", Arguments], Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        with self._counted():
            try:
                return function(self, *args, **kwargs)
            except FloraError as error:
                clear_frames(error)
                raise

    def close(self) -> None:
        with self._state:
            self.is_closed = True
            self._state.wait_for(lambda: not self.running)
        try:
            if self._registers:
                self._registers.close()
            if self._aligner:
                self._aligner.close()
        finally:
            self.db.close()

    @contextmanager
    def _counted(self) -> Iterator[None]:
        with self._state:
            if self.is_closed:
                raise StoreError("The store is closed. Open it again with flora_store.open.")
            self.running += 1
        try:
            yield
        finally:
            with self._state:
                self.running -= 1
                self._state.notify_all()
