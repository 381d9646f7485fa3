"""The alignments of one open store. Numba is imported only when there is work for it."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from flora_store._layers import Layers, are_pending
from flora_store._progress import Progress, silent
from flora_store._results.links import SyncReport, Verification
from flora_store._settings import Method, Settings
from flora_store._store import catalog, dropping
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._sync.publishing import reports, summaries
from flora_store._sync.reading.shared_reading import SharedReading
from flora_store._sync.running.plan import Plan, settings_digest
from flora_store._sync.running.warm_up import get_ready, start_getting_ready
from flora_store.errors import NotFoundError

if TYPE_CHECKING:
    from flora_store._arrays.bag import Arrays
    from flora_store._explain.reader import Reader
    from flora_store._literals.search import Matcher
    from flora_store._sync.running.execution import Execution
    from flora_store._sync.running.keeper import Keeper


class Aligner:
    """Thread-safe. Runs and questions on one alignment take turns."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._keepers: dict[str, Keeper] = {}
        self._matchers: dict[str, Matcher] = {}
        self._turns: dict[str, threading.Lock] = {}
        self._lock = threading.Lock()

    def check(self, settings: Settings) -> None:
        """Raise a `QueryError` or a `MatcherError` if a sync with these settings would."""
        from flora_store._literals.matchers import check_matcher
        from flora_store._sync.reading.user_query import check_query

        for side, query in (("left", settings.left_query), ("right", settings.right_query)):
            if query is not None:
                check_query(query, side)
        if settings.literals not in self._matchers:
            check_matcher(settings.literals)

    def warm_up(self, method: Method = "default") -> None:
        """Start loading the kernels, while the caller loads sources."""
        start_getting_ready(method)

    def pending(self, name: str) -> bool:
        db, record = self._db, catalog.get(self._db, name)
        is_idle = all(Plan.of(db, part.name).is_idle for part in catalog.parts(db, record))
        return not is_idle or are_pending(db, record)

    def sync(
        self, name: str, *, full: bool = False, progress: Progress = silent, cluster: str | None = None
    ) -> SyncReport:
        """Bring the links up to date with the graphs, and then the layers over them. Each write is atomic."""
        with self._turn(name), SharedReading(self._db) as shared:
            record = catalog.get(self._db, name)
            for unused in dropping.drop_unused_parts(self._db, record):
                self._forget(unused)
            if record.is_whole:
                report = self._sync_parts(record, full, progress, cluster, shared)
            else:
                report = self._sync_pair(name, full, progress, cluster, _if_of_use(shared, record))
            report = Layers(self._db, name, progress, full=full).follow(report, shared)
            return summaries.added_to(self._db, report)

    def verify(self, name: str, progress: Progress = silent) -> Verification:
        from flora_store._verifying import verification

        with self._turn(name), SharedReading(self._db) as shared:
            record, cold = catalog.get(self._db, name), {}
            for part in catalog.parts(self._db, record):
                plan = Plan.of(self._db, part.name)
                execution = self._execution(plan, progress, _if_of_use(shared, record))
                cold[part.name] = execution.rebuild()[1].difference.added
            return verification(self._db, record, cold, shared, pending=self.pending(name))

    def forget(self, name: str, parts: Iterable[str] = ()) -> None:
        """Delete the caches of an alignment and of its parts."""
        for each in (name, *parts):
            self._forget(each)

    def close(self) -> None:
        for keeper in list(self._keepers.values()):
            with keeper.lock:
                keeper.close()

    @contextmanager
    def lending(self, name: str, patience: float) -> Iterator[tuple[AlignmentRecord, "Arrays"] | None]:
        """Give an alignment and the arrays of its last run, to copy. Nothing, if they are lost or in use."""
        keeper = self._keeper(name)
        if not keeper.lock.acquire(timeout=patience):
            yield None
            return
        try:
            record = catalog.get(self._db, name)
            is_fit = settings_digest(record) == record.state.get("settings")
            arrays = keeper.arrays(record.state["token"]) if is_fit else None
            yield None if arrays is None else (record, arrays)
        finally:
            keeper.lock.release()

    @contextmanager
    def reader(self, name: str) -> Iterator["Reader"]:
        """Give what answers questions about an alignment. No sync of it runs until the block ends.

        Raises:
            NotFoundError: it has no finished run, or it is a whole, of which only the parts have readers.
        """
        from flora_store._arrays.executor import ThreadExecutor
        from flora_store._explain.reader import Reader
        from flora_store._sync.snapshot.method import method_for
        from flora_store._sync.snapshot.snapshot import Snapshot

        keeper = self._keeper(name)
        with keeper.lock:
            record = catalog.get(self._db, name)
            if record.is_whole:
                parts = ", ".join(part.name for part in catalog.parts(self._db, record))
                raise NotFoundError(
                    f"This is known for two sources of {name} at a time. Name one of {parts}."
                )
            if "token" not in record.state:
                raise NotFoundError(f"The alignment {name} has no finished run yet. Run `flora-store sync`.")
            token, settings = record.state["token"], settings_digest(record)
            stand_in = f"stand-in for {token} with {settings}"
            arrays = keeper.held(stand_in)
            if arrays is None and settings == record.state["settings"]:
                arrays = keeper.arrays(token)
            if arrays is None:
                # No cache fits. This one may be newer than the stored links, so it is for reading only.
                arrays = self._execution(Plan.of(self._db, name), silent).rebuild()[0].arrays
                keeper.hold(arrays, stand_in)
            snapshot = Snapshot(
                arrays,
                method_for(record.settings, (record.left, record.right)),
                self._matcher(record.settings),
                ThreadExecutor(1),
            )
            yield Reader(self._db, record, snapshot)

    def _sync_parts(
        self,
        record: AlignmentRecord,
        full: bool,
        progress: Progress,
        cluster: str | None,
        shared: SharedReading,
    ) -> SyncReport:
        of_parts = []
        for part in catalog.parts(self._db, record):
            label = f"{short_name(part.left)} and {short_name(part.right)}"
            report = self._sync_pair(part.name, full, _labelled(progress, label), cluster, shared)
            of_parts.append(replace(report, name=label))
        report = reports.of_whole(record, of_parts)
        if report.mode == "cold":
            self._forget(record.name)  # The cache from when it had only two sources.
        if report.mode != "unchanged" or report.stages:
            return report
        if are_pending(self._db, record):
            return replace(report, mode="warm", reason="the clusters or the merged graph were behind")
        return reports.idle(record)

    def _sync_pair(
        self,
        name: str,
        full: bool,
        progress: Progress,
        cluster: str | None,
        shared: SharedReading | None = None,
    ) -> SyncReport:
        keeper = self._keeper(name)
        with keeper.lock:
            plan = Plan.of(self._db, name)
            if plan.is_idle and not full and keeper.arrays(plan.token) is not None:
                return reports.idle(plan.record)
            return self._execution(plan, progress, shared).sync(keeper, full, cluster)

    def _forget(self, name: str) -> None:
        keeper = self._keeper(name)
        with keeper.lock:
            keeper.forget()

    def _turn(self, name: str) -> threading.Lock:
        """Held through a sync or a verification. Questions wait only while their pair of graphs is run."""
        with self._lock:
            return self._turns.setdefault(name, threading.Lock())

    def _execution(self, plan: Plan, progress: Progress, shared: SharedReading | None = None) -> "Execution":
        matcher = self._matcher(plan.record.settings)
        get_ready(plan.record.settings.method, progress, is_cold=bool(plan.why_cold()))
        from flora_store._sync.running.execution import Execution

        return Execution(self._db, plan, matcher, progress, shared)

    def _keeper(self, name: str) -> "Keeper":
        from flora_store._sync.running.keeper import Keeper

        with self._lock:
            if name not in self._keepers:
                self._keepers[name] = Keeper(self._db.cache_dir, name)
            return self._keepers[name]

    def _matcher(self, settings: Settings) -> "Matcher":
        from flora_store._literals.matchers import load_matcher

        if settings.literals not in self._matchers:
            self._matchers[settings.literals] = load_matcher(settings.literals, self._db.cache_dir)
        return self._matchers[settings.literals]


def _if_of_use(shared: SharedReading, record: AlignmentRecord) -> SharedReading | None:
    return shared if record.is_whole or record.settings.merge else None


def _labelled(progress: Progress, label: str) -> Progress:
    """Silence stays itself, since compiling is then told of in another way."""
    return silent if progress is silent else lambda stage: progress(f"{label}: {stage}")
