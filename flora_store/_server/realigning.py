"""Connects the scheduler and the monitor to an open store."""

from datetime import UTC, datetime
from pathlib import Path

from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._channel.service_folder import service_folder
from flora_store._results.links import SyncReport
from flora_store._server.configuration import Schedule
from flora_store._server.monitoring import Monitor
from flora_store._server.scheduler import Depth, Scheduler, SourceGoneError

SETTLE_SECONDS = 2.0
"""A scheduled refresh leaves a file that changed less than this long ago."""


class Realigner:
    """Keeps the links of a served store up to date."""

    def __init__(self, session: Session, store: Path, schedule: Schedule) -> None:
        self._session = session
        self._store = FloraStore(session)
        self._scheduler = Scheduler(
            schedule,
            service_folder(store).with_name("schedule.json"),
            alignments=self._store.alignments,
            pending=self._pending,
            sync=self._sync,
        )
        self.monitor = Monitor(session, self._scheduler.failing)

    def start(self) -> None:
        self._session.db.on_write(self.monitor.note_write)
        self._session.db.on_write(self._scheduler.note_write)
        self._session.on_run.append(self._note_run)
        if self._store.alignments():
            self._session.aligner.warm_up()
        self._scheduler.start()

    def stop(self, patience: float) -> bool:
        """Start no more runs. Return whether the one in progress ended within `patience` seconds."""
        return self._scheduler.stop(patience)

    def _pending(self, name: str) -> bool:
        asked = datetime.now(UTC)
        pending = self._session.aligner.pending(name)
        if not pending:
            self.monitor.note_caught_up(name, asked)
        return pending

    def _sync(self, name: str, depth: Depth) -> bool:
        report = self._store.sync(
            name=name, refresh=depth >= Depth.REFRESH, full=depth is Depth.COLD, settle=SETTLE_SECONDS
        )
        if report.gone:
            raise SourceGoneError(f"Gone, and kept as last read: {', '.join(report.gone)}")
        return not report.unsettled

    def _note_run(self, name: str, outcome: SyncReport | Exception) -> None:
        self.monitor.note_run(name, outcome)
        if isinstance(outcome, SyncReport) and not self._scheduler.is_own_thread():
            self._scheduler.retry_now(name)
