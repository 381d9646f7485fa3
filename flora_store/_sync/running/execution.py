"""Carries out a plan: a warm or a cold run, and its commit."""

import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import entry_points

from flora_store._arrays.bag import Arrays
from flora_store._arrays.executor import Executor, ThreadExecutor
from flora_store._literals.search import Matcher
from flora_store._progress import Progress, Stages
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE, Mode, SyncReport
from flora_store._store import catalog, decisions, links
from flora_store._store.database import Database
from flora_store._store.names import graph_node
from flora_store._sync.publishing import summaries
from flora_store._sync.publishing.census import Census
from flora_store._sync.publishing.hints import hints
from flora_store._sync.publishing.publication import LinkDifference, Publication
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.shared_reading import SharedReading
from flora_store._sync.reading.user_query import extraction_through
from flora_store._sync.running.keeper import Keeper
from flora_store._sync.running.plan import Plan, has_changed
from flora_store._sync.running.run import Outcome, align
from flora_store._sync.snapshot.knowledge import Knowledge
from flora_store._sync.snapshot.method import method_for
from flora_store._sync.snapshot.snapshot import Reading, Snapshot
from flora_store._vocabulary import whole_of
from flora_store.errors import SettingsError

_LEAST_WASTE = 100_000
_MOST_BESIDE_THE_CACHE = 500_000
"""More links wait until the cache is written, which frees the memory that their transaction needs."""


class Execution:
    def __init__(
        self,
        db: Database,
        plan: Plan,
        matcher: Matcher,
        progress: Progress,
        shared: SharedReading | None = None,
    ) -> None:
        self._db, self._matcher, self._shared = db, matcher, shared
        self._plan = plan if shared is None else replace(plan, position=shared.position)
        self._record, self._stages = plan.record, Stages(progress)

    def sync(self, keeper: Keeper, full: bool, cluster: str | None) -> SyncReport:
        plan, started, clock = self._plan, datetime.now(UTC), time.perf_counter()
        why_cold = plan.why_cold() or ("a full run was asked for" if full else None)
        arrays = None if why_cold else keeper.arrays(plan.token)
        if arrays is not None and _is_mostly_waste(arrays):
            arrays, why_cold = None, "most of the cache was about triples that have gone"
        with closing(ThreadExecutor() if cluster is None else cluster_executor(cluster)) as executor:
            if arrays is not None:
                keeper.release()
            snapshot, outcome = self._run(arrays, executor)

        publication, difference = Publication(snapshot), outcome.difference
        if arrays is None or plan.links_are_suspect:
            current = difference.added if arrays is None else publication.links()
            difference = LinkDifference.between(links.read(self._db, self._record.name), current)
        mode, reason = self._warm_reason(snapshot, difference)
        if arrays is None:
            mode, reason = "cold", why_cold or "the cache was missing, stale or damaged"
        entities, classes, relations = publication.counts()
        census = Census(snapshot, self._record)
        census.update(outcome.difference)
        coverage = census.coverage(self._db)
        report = SyncReport(
            name=self._record.name,
            mode=mode,
            reason=reason,
            started=started,
            seconds=time.perf_counter() - clock,
            entity_links=entities,
            class_links=classes,
            relation_links=relations,
            stages=self._stages.seconds,
            warnings=tuple(outcome.warnings),
            hints=hints(snapshot, self._record, census, coverage, entities + classes),
            coverage=tuple(coverage),
        )
        return self._commit(keeper, snapshot.arrays, difference, report, outcome.has_learnt)

    def rebuild(self) -> tuple[Snapshot, Outcome]:
        """Run cold, and store nothing."""
        with closing(ThreadExecutor()) as executor:
            return self._run(None, executor)

    def _run(self, arrays: Arrays | None, executor: Executor) -> tuple[Snapshot, Outcome]:
        db, record, is_cold = self._db, self._record, arrays is None
        method = method_for(record.settings, (record.left, record.right))
        snapshot = Snapshot(arrays or Arrays(), method, self._matcher, executor)
        knowledge = Knowledge(
            seeds=catalog.seeds(db, record.name) if is_cold or self._plan.differs("seeds") else None,
            decisions=self._decisions(),
            data_seeds=record.settings.data_seeds,
        )
        outcome = align(snapshot, list(self._readings(is_cold)), knowledge, self._stages)
        snapshot.arrays.set_value(
            "facts_removed", snapshot.arrays.value("facts_removed", 0) + snapshot.facts_removed
        )
        snapshot.arrays.set_value("facts", int(snapshot.graph.fact_counts.sum()) // 2)
        return snapshot, outcome

    def _decisions(self) -> list[Decision]:
        """A part's are those of its whole, whose sources may once have been in another order."""
        record = self._record
        made = decisions.read(self._db, record.name)
        if whole_of(record.name) == record.name:
            return made
        pairs = (each for each in made if each.kind in ONE_TO_ONE)
        return [*made, *(replace(each, subject=each.object, object=each.subject) for each in pairs)]

    def _readings(self, is_cold: bool) -> Iterator[Reading]:
        record, store = self._record, self._db.oxigraph
        queries = (record.settings.left_query, record.settings.right_query)
        if record.is_within_one_graph:
            queries = (queries[0] or queries[1],) * 2
        sides = zip(("left", "right"), (record.left, record.right), queries, self._plan.changes, strict=True)
        for side, iri, query, changes in sides:
            graph = graph_node(iri)
            if query and (is_cold or has_changed(changes)):
                yield Reading(extraction_through(store, graph, query, side), None)
            else:
                extraction = self._shared.extraction(graph) if self._shared else Extraction(store, graph)
                yield Reading(extraction, None if is_cold else changes.subjects)

    def _warm_reason(self, snapshot: Snapshot, difference: LinkDifference) -> tuple[Mode, str]:
        counts = ((snapshot.facts_added, "came"), (snapshot.facts_removed, "went"))
        causes = [f"{count:,} fact{'s' * (count > 1)} {verb}" for count, verb in counts if count]
        causes += self._plan.other_causes()
        if not causes and any(difference):
            causes = ["the stored links had been altered"]
        return ("warm", ", ".join(causes)) if causes else ("unchanged", "no fact has changed")

    def _commit(
        self, keeper: Keeper, arrays: Arrays, difference: LinkDifference, report: SyncReport, has_learnt: bool
    ) -> SyncReport:
        """The cache is written beside the commit. If that fails, the cache's token matches no run."""
        token = uuid.uuid4().hex
        counts = [report.entity_links, report.class_links, report.relation_links]
        state = self._plan.inputs | {"token": token, "counts": counts, "hints": list(report.hints)}
        state["learnt"] = token if has_learnt else self._record.learnt
        state |= summaries.as_state(report.coverage)
        self._stages.announce("writing links")
        with ThreadPoolExecutor(1) as pool:
            kept = pool.submit(keeper.keep, arrays, token, is_new=report.mode == "cold")
            if len(difference.added) > _MOST_BESIDE_THE_CACHE:
                wait([kept])
            report = links.commit(
                self._db,
                report.name,
                **difference._asdict(),
                position=self._plan.position,
                state=state,
                report=report,
            )
            warning = kept.result()
        return replace(report, warnings=(*report.warnings, warning)) if warning else report


def _is_mostly_waste(arrays: Arrays) -> bool:
    """Terms keep their numbers for good, so only a cold run frees the room of those that have gone."""
    return bool(arrays.value("facts_removed") > max(2 * arrays.value("facts"), _LEAST_WASTE))


def cluster_executor(address: str) -> Executor:
    try:
        executor: Executor = entry_points(group="flora_store.executors")["dask"].load()(address)
    except ImportError as error:
        raise SettingsError("A cluster needs Dask. Install flora-store with its [dask] extra.") from error
    return executor
