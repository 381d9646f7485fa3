"""Decides when to sync: after writes pause, on the timetable, and again after a failure.

Timers and writes only note that a run is wanted. One thread does the runs, so they never overlap, and all
that is asked for during a run leads to one run after it.
"""

import json
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import IntEnum
from pathlib import Path

from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

from flora_store._server import timetable
from flora_store._server.configuration import Schedule

log = logging.getLogger(__name__)

PAUSES_AT_MOST = 4
"""Writes that never pause put a sync off for this many pauses."""
FIRST_RETRY_SECONDS = 2.0
LAST_RETRY_SECONDS = 60.0


class Depth(IntEnum):
    """How much a run does. Each includes the ones before."""

    WARM = 1
    REFRESH = 2
    COLD = 3


class SourceGoneError(Exception):
    """The run did its work, but on the last known content of a source that is no longer there."""


@dataclass(frozen=True)
class _Retry:
    due: float
    wait: float
    error: str | None = None
    """`None` where nothing failed, but a source was left for later."""


class Scheduler:
    """Calls `sync(name, depth)` for each of `alignments()`, or for a warm run, each that is `pending`.

    `sync` raises on failure, and returns False where it left a source that is still being written.
    `memory` is a file that tells the next start which scheduled runs it has missed.
    """

    def __init__(
        self,
        schedule: Schedule,
        memory: Path,
        *,
        alignments: Callable[[], list[str]],
        pending: Callable[[str], bool],
        sync: Callable[[str, Depth], bool],
    ) -> None:
        self._schedule = schedule
        self._memory = memory
        self._alignments, self._pending, self._sync = alignments, pending, sync
        self._timers = BackgroundScheduler(timezone=UTC)
        self._thread = threading.Thread(target=self._work, name="sync", daemon=True)
        self._changed = threading.Condition()
        self._wish: Depth | None = None
        self._writes: tuple[float, float] | None = None
        self._retries: dict[tuple[str, Depth], _Retry] = {}
        self._last_runs: dict[Depth, datetime] = {}
        self._stopping = False

    def start(self) -> None:
        """Start the timers, and make up once for what was missed while no service ran."""
        now = datetime.now(UTC)
        self._last_runs = {Depth.REFRESH: now, Depth.COLD: now} | self._recall(now)
        self._remember()
        for depth, trigger in self._triggers():
            self._timers.add_job(self.request, trigger, [depth], coalesce=True, misfire_grace_time=None)
            due = trigger.get_next_fire_time(None, self._last_runs[depth])
            if due and due <= now:
                self.request(depth)
        if self._schedule.every:
            self.request(Depth.REFRESH)
        elif self._schedule.pause is not None:
            self.request(Depth.WARM)
        self._timers.start()
        self._thread.start()

    def stop(self, patience: float) -> bool:
        """Start no more runs. Return whether the one in progress ended within `patience` seconds."""
        self._timers.shutdown(wait=False)
        with self._changed:
            self._stopping = True
            self._changed.notify()
        self._thread.join(patience)
        return not self._thread.is_alive()

    def request(self, depth: Depth) -> None:
        """Ask for a run as soon as none is in progress."""
        with self._changed:
            self._wish = max(depth, self._wish or depth)
            self._changed.notify()

    def note_write(self) -> None:
        """Ask for a warm run once writes pause."""
        if self._schedule.pause is not None:
            with self._changed:
                now = time.monotonic()
                self._writes = (self._writes[0] if self._writes else now, now)
                self._changed.notify()

    def retry_now(self, name: str) -> None:
        """Bring an alignment's retries forward, because their cause may have been mended."""
        with self._changed:
            for key, retry in self._retries.items():
                if key[0] == name:
                    self._retries[key] = replace(retry, due=0)
            self._changed.notify()

    def failing(self) -> dict[str, str]:
        """Return the error of each alignment whose run has failed, and has not succeeded since."""
        with self._changed:
            return {name: retry.error for (name, _), retry in self._retries.items() if retry.error}

    def is_own_thread(self) -> bool:
        return threading.current_thread() is self._thread

    def _triggers(self) -> list[tuple[Depth, BaseTrigger]]:
        plan = self._schedule
        intervals = ((Depth.REFRESH, plan.every), (Depth.COLD, plan.full_every))
        lines = ((Depth.REFRESH, plan.cron), (Depth.COLD, plan.full_cron))
        return [
            *(
                (depth, timetable.interval(every, self._last_runs[depth]))
                for depth, every in intervals
                if every
            ),
            *((depth, timetable.Cron(line)) for depth, line in lines if line),
        ]

    def _work(self) -> None:
        while True:
            with self._changed:
                while not self._stopping and (wait := self._seconds_to_next_run()) > 0:
                    self._changed.wait(min(wait, 3600))
                if self._stopping:
                    return
                # Taken before the run reads anything, so that a write during it asks for another.
                depth = self._wish or (Depth.WARM if self._writes else None)
                self._wish = self._writes = None
            try:
                self._run(depth)
            except Exception as error:
                log.error("the alignments cannot be read: %s", error)
                time.sleep(FIRST_RETRY_SECONDS)
                self.request(depth or Depth.WARM)

    def _seconds_to_next_run(self) -> float:
        if self._wish:
            return 0
        moments = [retry.due for retry in self._retries.values()]
        if self._writes and self._schedule.pause is not None:
            first, last = self._writes
            moments += [last + self._schedule.pause, first + PAUSES_AT_MOST * self._schedule.pause]
        return min(moments, default=float("inf")) - time.monotonic()

    def _run(self, wish: Depth | None) -> None:
        started = datetime.now(UTC)
        names = self._alignments()
        with self._changed:
            self._retries = {key: retry for key, retry in self._retries.items() if key[0] in names}
            due = [key for key, retry in self._retries.items() if retry.due <= time.monotonic()]
        for name in names:
            depths = [depth for other, depth in due if other == name]
            if wish and (wish > Depth.WARM or self._has_work(name)):
                depths.append(wish)
            if not depths or self._stopping:
                continue
            # A broken source must not hold back the writes that have arrived.
            if not self._attempt(name, max(depths)) and max(depths) > Depth.WARM and self._has_work(name):
                self._attempt(name, Depth.WARM)
        if wish and wish > Depth.WARM and not self._stopping:
            self._last_runs |= {depth: started for depth in self._last_runs if depth <= wish}
            self._remember()

    def _has_work(self, name: str) -> bool:
        """After a failed warm run, new writes wait for the retry rather than fail again at once."""
        return (name, Depth.WARM) not in self._retries and self._pending(name)

    def _attempt(self, name: str, depth: Depth) -> bool:
        again = Depth.REFRESH
        try:
            settled, error = self._sync(name, depth), None
        except SourceGoneError as failure:
            settled, error = False, str(failure)
        except Exception as failure:
            settled, error, again = False, str(failure) or type(failure).__name__, depth
        with self._changed:
            covered = [self._retries.pop((name, lesser), None) for lesser in Depth if lesser <= depth]
            waits = [2 * retry.wait for retry in covered if retry and retry.error and error]
            wait = min(max(waits, default=FIRST_RETRY_SECONDS), LAST_RETRY_SECONDS)
            if not settled:
                self._retries[name, again] = _Retry(time.monotonic() + wait, wait, error)
        if error:
            log.info("%s: trying again in %g s", name, wait)
        return not error

    def _recall(self, now: datetime) -> dict[Depth, datetime]:
        try:
            stored = json.loads(self._memory.read_bytes())
            return {Depth[name]: min(datetime.fromisoformat(moment), now) for name, moment in stored.items()}
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return {}

    def _remember(self) -> None:
        scheduled = {depth.name: self._last_runs[depth].isoformat() for depth, _ in self._triggers()}
        with suppress(OSError):  # Without the file, a missed run waits for its next turn.
            self._memory.write_text(json.dumps(scheduled))
