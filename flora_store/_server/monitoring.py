"""What an operator sees of the runs: the log, `/health` and `/metrics`."""

import logging
import threading
from collections.abc import Callable, Iterator
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.exposition import choose_encoder
from prometheus_client.registry import Collector
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from flora_store._api.session import Session
from flora_store._results.links import SyncReport
from flora_store._store import catalog, journal, runs

log = logging.getLogger(__name__)

_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800)


class Monitor(Collector):
    """`failing` gives the error of each alignment whose run has failed and is to be tried again."""

    def __init__(self, session: Session, failing: Callable[[], dict[str, str]]) -> None:
        self._session = session
        self._failing = failing
        self._lock = threading.Lock()
        self._last_write = datetime.now(UTC)
        self._behind_since: dict[str, datetime | None] = dict.fromkeys(
            catalog.names(session.db), self._last_write
        )
        self._warned: dict[str, tuple[str, ...]] = {}
        self._registry = registry = CollectorRegistry()
        self._runs = Counter(
            "flora_runs", "Syncs, by how they ran.", ["alignment", "mode"], registry=registry
        )
        self._seconds = Histogram(
            "flora_run_seconds", "The time of syncs.", ["alignment"], registry=registry, buckets=_BUCKETS
        )
        ProcessCollector(registry=registry)
        registry.register(self)

    def routes(self) -> list[Route]:
        return [Route("/health", self._health), Route("/metrics", self._metrics)]

    def note_write(self) -> None:
        with self._lock:
            self._last_write = now = datetime.now(UTC)
            self._behind_since = {name: since or now for name, since in self._behind_since.items()}

    def note_caught_up(self, name: str, moment: datetime) -> None:
        """Note that an alignment's links hold every write up to a moment."""
        with self._lock:
            self._behind_since[name] = moment if self._last_write >= moment else None

    def note_run(self, name: str, outcome: SyncReport | Exception) -> None:
        if isinstance(outcome, Exception):
            self._runs.labels(name, "failed").inc()
            log.error("%s: the sync failed, and the old links stay: %s", name, outcome)
            return
        self._runs.labels(name, outcome.mode).inc()
        self._seconds.labels(name).observe(outcome.seconds)
        self.note_caught_up(name, outcome.started)
        if outcome.mode != "unchanged":
            changes = f"{outcome.added} added, {outcome.removed} removed, {outcome.rescored} rescored"
            log.info(
                "%s: %s sync in %.2f s, %s (%s)", name, outcome.mode, outcome.seconds, changes, outcome.reason
            )
        for warning in outcome.warnings:
            if warning not in self._warned.get(name, ()):
                log.warning("%s: %s", name, warning)
        self._warned[name] = outcome.warnings

    def collect(self) -> Iterator[GaugeMetricFamily]:
        def gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
            return GaugeMetricFamily(f"flora_{name}", meaning, labels=["alignment", *labels])

        links = gauge("links", "Published links.", "kind")
        pending = gauge("pending_changes", "Triples added or removed since the last sync.")
        lag = gauge("lag_seconds", "How long the oldest write that no sync has taken in has waited.")
        failing = gauge("failing", "1 while a failed run waits to be tried again.")
        succeeded = gauge("last_success_timestamp_seconds", "When the last sync that succeeded started.")
        db, now, errors = self._session.db, datetime.now(UTC), self._failing()
        for record in catalog.list(db):
            name = record.name
            changes = [journal.changes(db, graph, record.position) for graph in record.graphs]
            pending.add_metric([name], sum(change.triples for change in changes))
            behind = any(change.subjects != [] for change in changes)
            lag.add_metric([name], (now - (self._behind_since.get(name) or now)).total_seconds() * behind)
            failing.add_metric([name], name in errors)
            for mode in ("warm", "cold", "unchanged", "failed"):
                self._runs.labels(name, mode)
            self._seconds.labels(name)
            if report := next((run.report for run in runs.recent(db, name) if run.report), None):
                links.add_metric([name, "entity"], report.entity_links)
                links.add_metric([name, "class"], report.class_links)
                links.add_metric([name, "relation"], report.relation_links)
                succeeded.add_metric([name], report.started.timestamp())
        yield from (links, pending, lag, failing, succeeded)

    async def _health(self, request: Request) -> Response:
        """Answer 200 even while syncs fail, since restarting the service would not mend them."""
        errors = self._failing()
        health: dict[str, object] = {"status": "degraded" if errors else "ok", "failing": len(errors)}
        if request.scope["authorized"]:
            health["errors"] = errors
        return JSONResponse(health, headers={"Cache-Control": "no-store"})

    def _metrics(self, request: Request) -> Response:
        encode, media_type = choose_encoder(request.headers.get("accept", ""))
        return Response(encode(self._registry), media_type=media_type)
