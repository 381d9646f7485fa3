"""The alignments of one open store. Numba is imported only when there is work for it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from flora_store._progress import Progress, silent
from flora_store._results.links import SyncReport, Verification
from flora_store._settings import Settings
from flora_store._store import catalog
from flora_store._store.database import Database
from flora_store._sync.plan import Plan, settings_digest
from flora_store._sync.warm_up import get_ready, start_getting_ready
from flora_store.errors import NotFoundError

if TYPE_CHECKING:
    from flora_store._explain.reader import Reader
    from flora_store._literals.search import Matcher
    from flora_store._sync.execution import Execution
    from flora_store._sync.keeper import Keeper


class Aligner:
    """Thread-safe. Runs and questions on one alignment take turns."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._keepers: dict[str, Keeper] = {}
        self._matchers: dict[str, Matcher] = {}
        self._lock = threading.Lock()

    def check(self, settings: Settings) -> None:
        """Raise a `QueryError` or a `MatcherError` if a sync with these settings would."""
        from flora_store._literals.matchers import check_matcher
        from flora_store._sync.user_query import check_query

        for side, query in (("left", settings.left_query), ("right", settings.right_query)):
            if query is not None:
                check_query(query, side)
        if settings.literals not in self._matchers:
            check_matcher(settings.literals)

    def warm_up(self) -> None:
        """Start loading the kernels, while the caller loads sources."""
        start_getting_ready()

    def pending(self, name: str) -> bool:
        return not Plan.of(self._db, name).is_idle

    def sync(
        self, name: str, *, full: bool = False, progress: Progress = silent, cluster: str | None = None
    ) -> SyncReport:
        """Bring the stored links up to date with the graphs, in one transaction."""
        keeper = self._keeper(name)
        with keeper.lock:
            plan = Plan.of(self._db, name)
            if plan.is_idle and not full and keeper.arrays(plan.token) is not None:
                return _idle_report(plan)
            return self._execution(plan, progress).sync(keeper, full, cluster)

    def verify(self, name: str, progress: Progress = silent) -> Verification:
        with self._keeper(name).lock:
            return self._execution(Plan.of(self._db, name), progress).verify()

    def forget(self, name: str) -> None:
        """Delete an alignment's cache."""
        keeper = self._keeper(name)
        with keeper.lock:
            keeper.forget()

    def close(self) -> None:
        for keeper in list(self._keepers.values()):
            with keeper.lock:
                keeper.close()

    @contextmanager
    def reader(self, name: str) -> Iterator["Reader"]:
        """Give what answers questions about an alignment. No sync of it runs until the block ends.

        Raises:
            NotFoundError: it has no finished run.
        """
        from flora_store._arrays.executor import ThreadExecutor
        from flora_store._explain.reader import Reader
        from flora_store._sync.method import method_for
        from flora_store._sync.snapshot import Snapshot

        keeper = self._keeper(name)
        with keeper.lock:
            record = catalog.get(self._db, name)
            if "token" not in record.state:
                raise NotFoundError(f"The alignment {name} has no finished run yet. Run `flora-store sync`.")
            token, settings = record.state["token"], settings_digest(record)
            stand_in = f"stand-in for {token} with {settings}"
            arrays = keeper.held(stand_in)
            if arrays is None and settings == record.state["settings"]:
                arrays = keeper.arrays(token)
            if arrays is None:
                # The graphs may have moved on since the last run, so no sync may start from this.
                arrays = self._execution(Plan.of(self._db, name), silent).rebuild()[0].arrays
                keeper.hold(arrays, stand_in)
            snapshot = Snapshot(
                arrays, method_for(record.settings), self._matcher(record.settings), ThreadExecutor(1)
            )
            yield Reader(self._db, record, snapshot)

    def _execution(self, plan: Plan, progress: Progress) -> "Execution":
        matcher = self._matcher(plan.record.settings)
        get_ready(progress)
        from flora_store._sync.execution import Execution

        return Execution(self._db, plan, matcher, progress)

    def _keeper(self, name: str) -> "Keeper":
        from flora_store._sync.keeper import Keeper

        with self._lock:
            if name not in self._keepers:
                self._keepers[name] = Keeper(self._db.cache_dir, name)
            return self._keepers[name]

    def _matcher(self, settings: Settings) -> "Matcher":
        from flora_store._literals.matchers import load_matcher

        if settings.literals not in self._matchers:
            self._matchers[settings.literals] = load_matcher(settings.literals, self._db.cache_dir)
        return self._matchers[settings.literals]


def _idle_report(plan: Plan) -> SyncReport:
    entities, classes, relations = plan.record.state["counts"]
    return SyncReport(
        name=plan.record.name,
        mode="unchanged",
        reason="nothing has changed since the last sync",
        started=datetime.now(UTC),
        seconds=0.0,
        entity_links=entities,
        class_links=classes,
        relation_links=relations,
        hints=tuple(plan.record.state["hints"]),
    )
