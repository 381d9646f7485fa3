"""`sync`: check the request, refresh the sources, align, and publish."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from flora_store._api import choosing, database_terms, sourcing, stale_names
from flora_store._api.arguments import PairsArgument, SourceArgument
from flora_store._api.known_names import with_iris
from flora_store._api.remembering import Revision, to_forget
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.containers import MissingSourceError, source_stem
from flora_store._formats.tabular.names import row_iri
from flora_store._progress import Progress
from flora_store._remote.locations import masked
from flora_store._results.links import SyncReport
from flora_store._review import following
from flora_store._settings import DECLARED
from flora_store._sources import registry
from flora_store._sources.reading import for_other_files, names_of
from flora_store._sources.refresh import refresh_sources
from flora_store._store import catalog, dropping, graphs, links, runs
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name, slug
from flora_store._sync.publishing.reports import total
from flora_store._vocabulary import links_graph
from flora_store.errors import FloraError, RemoteError, SettingsError, StoreError


@dataclass(frozen=True, kw_only=True)
class SyncRequest:
    """The arguments of `FloraStore.sync`."""

    sources: list[SourceArgument] = field(default_factory=list)
    name: str | None = None
    full: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    seeds: PairsArgument | None = None
    publish: str | None = None
    reset: list[str] = field(default_factory=list)
    cluster: str | None = None
    refresh: bool = True
    settle: float = 0

    @property
    def is_bare(self) -> bool:
        """It asks for nothing that the store would remember."""
        return not (self.sources or self.options or self.reset or self.seeds) and self.publish is None


@operation
def sync(session: Session, request: SyncRequest, progress: Progress) -> SyncReport:
    names = catalog.names(session.db) if request.is_bare and request.name is None else []
    if len(names) < 2:
        with session.sync_lock:
            return _Sync(session, request, progress).run()
    reports, failures = [], []
    for name in names:
        try:
            reports.append(sync(session, replace(request, name=name), progress))
        except FloraError as error:
            failures.append(type(error)(f"{name}: {error}"))
    if failures:
        raise failures[0]
    return total(reports)


class _Sync:
    """One sync of one alignment."""

    def __init__(self, session: Session, request: SyncRequest, progress: Progress) -> None:
        self._session, self._db, self._request, self._progress = session, session.db, request, progress
        self._started, self._clock = datetime.now(UTC), time.perf_counter()
        if request.sources:
            self._sources = _sources_of(self._db, request)
            record = choosing.record_for(self._db, request.name, [source.graph for source in self._sources])
        else:
            record = session.resolve_whole(request.name)
            self._sources = [each for graph in record.graphs if (each := registry.get(self._db, graph))]
        self._name, self._before = record.name, catalog.find(self._db, record.name)
        self._revision = Revision(record)
        self._revision.follow_files(self._db)

    def run(self) -> SyncReport:
        if not self._request.is_bare:
            # A mistake on the command line is no failed run.
            self._check()
        try:
            if self._request.is_bare:
                self._check()
            first_run = runs.next_id(self._db, self._name)
            report = self._published(self._aligned())
        except Exception as error:
            with suppress(StoreError):
                runs.record_failure(self._db, self._name, self._started, str(error) or type(error).__name__)
            if self._name in catalog.names(self._db):
                self._announce(error)
            raise
        runs.correct_time(self._db, report, first_run)
        self._announce(report)
        return report

    def _check(self) -> None:
        """Find every fault that shows without reading a graph."""
        request, revision = self._request, self._revision
        reset = to_forget(request.reset)
        options = self._with_graphs_named(request.options)
        revision.forget(reset)
        revision.take_options(options, request.publish)
        self._sources = sourcing.with_options(
            self._db, self._sources, request.sources, request.options, reset
        )
        if request.seeds is not None:
            revision.take_seeds(request.seeds, for_other_files(request.options, "encoding"))
        if request.refresh:
            revision.reread_files(request.settle)
        record = revision.record
        queries = record.settings.left_query, record.settings.right_query
        if record.left == record.right and not (all(queries) or record.is_within_one_graph):
            raise SettingsError(
                f"Both sides are the graph {short_name(record.left)}. Give two graphs, give it once to find "
                "its duplicates, or pick two parts of it with --left-query and --right-query."
            )
        if record.is_whole and any(queries):
            raise SettingsError(
                "--left-query and --right-query are for two sources. With more, drop or --reset them."
            )
        if self._before is None or record.settings != self._before.settings:
            self._session.aligner.check(record.settings)
        if request.cluster is not None and (self._before is None or request.sources):
            from flora_store._sync.running.execution import cluster_executor

            cluster_executor(request.cluster).close()

    def _with_graphs_named(self, options: dict[str, Any]) -> dict[str, Any]:
        record = self._revision.record
        if "duplicates" not in options and not record.is_within_one_graph:
            return options
        known = {graph: registry.get(self._db, graph) for graph in record.graphs}
        texts = {graph: (source and source.location) or "" for graph, source in known.items()}
        texts |= {
            each.graph: given.text for each, given in zip(self._sources, self._request.sources, strict=False)
        }
        names = {graph: names_of(text, graph) for graph, text in texts.items()}
        named = choosing.graphs_named(
            record, DECLARED["duplicates"].checked(options.get("duplicates", ())), names
        )
        return options | {"duplicates": record.graphs if record.is_within_one_graph else named}

    def _aligned(self) -> SyncReport:
        db, request, revision, aligner = self._db, self._request, self._revision, self._session.aligner
        new_graphs = {
            each.graph for each in self._sources if request.sources and not graphs.exists(db, each.graph)
        }
        due = [each for each in self._sources if request.refresh or each.stream or each.graph in new_graphs]
        ids = {graph: registry.origin_of_ids(db, graph) for graph in revision.record.graphs}
        layouts = database_terms.layouts(db, revision.record.graphs)
        following.catch_up(db)
        refreshed = refresh_sources(
            db, due, settle=request.settle, progress=self._progress, before_writing=self._warm_up
        )
        earlier_seeds = None if revision.seed_rows is None else catalog.seeds(db, self._name)
        try:
            self._check_against_graphs()
            seeds = revision.seeds(db)
            following.catch_up(db)
            reading = time.perf_counter() - self._clock
            _save(db, revision.record, seeds)
            report = aligner.sync(
                self._name, full=request.full, progress=self._progress, cluster=request.cluster
            )
        except FloraError as error:
            # A full disk, like a kill, leaves the work for the next sync. Bad input is not remembered.
            if not (request.is_bare or isinstance(error, StoreError)):
                self._take_back(earlier_seeds)
                refreshed.take_back()
                following.catch_up(db)
            raise
        return replace(
            report,
            started=self._started,
            seconds=time.perf_counter() - self._clock,
            stages={"reading sources": reading} | report.stages,
            warnings=(
                *self._renamings(new_graphs),
                *refreshed.warnings,
                *revision.warnings,
                *self._doubts_about_seeds(ids),
                *following.news(db, self._name),
                *stale_names.warnings(db, revision.record),
                *report.warnings,
            ),
            hints=(*self._changes_of_sources(), *self._of_databases(layouts, report), *report.hints),
            unsettled=(*refreshed.unsettled, *revision.unsettled),
            gone=(*refreshed.gone, *revision.gone),
        )

    def _warm_up(self) -> None:
        """Kernels load best beside a bulk load, which runs no Python."""
        settings = self._revision.record.settings
        if self._before is None or self._request.full or settings != self._before.settings:
            self._session.aligner.warm_up(settings.method)

    def _check_against_graphs(self) -> None:
        """Find the names that were given, and refuse a new query that picks nothing."""
        record, given = self._revision.record, self._request.options
        if self._request.refresh:
            read = database_terms.layouts(self._db, record.graphs)
            database_terms.check_keys(given.get("foreign_key", ()), read)
        settings = with_iris(self._db, record.graphs, record.settings, given)
        record = replace(record, settings=settings)
        earlier = (self._before or record).graphs
        self._revision.record = replace(record, settings=stale_names.followed(self._db, record, earlier))
        for side, graph in (("left", record.left), ("right", record.right)):
            query = getattr(settings, f"{side}_query")
            if query and query != (self._before and getattr(self._before.settings, f"{side}_query")):
                from flora_store._sync.reading.user_query import check_picks_something

                check_picks_something(self._db.oxigraph, graph_node(graph), query, side)

    def _changes_of_sources(self) -> Iterator[str]:
        now = self._revision.record.graphs
        before = self._before.graphs if self._before else now
        if came := [each for each in now if each not in before]:
            yield f"Added {choosing.listed(came)} to {self._name}."
        if went := [each for each in before if each not in now]:
            yield f"Took {choosing.listed(went)} out of {self._name}. The store keeps the triples."

    def _of_databases(self, earlier: database_terms.Layouts, report: SyncReport) -> Iterator[str]:
        """Tell the keys and the matching columns at a cold run, and when the keys have changed."""
        record = self._revision.record
        now = database_terms.layouts(self._db, record.graphs)
        if news := [graph for graph in now if report.mode == "cold" or now[graph] != earlier.get(graph)]:
            for graph in news:
                yield from database_terms.keys_used(graph, now[graph])
            yield from database_terms.matches(self._db, record)

    def _renamings(self, new_graphs: set[str]) -> Iterator[str]:
        """Tell of each new graph that could not be named by its source's stem."""
        for given, source in zip(self._request.sources, self._sources, strict=False):
            if source.graph in new_graphs and source.location and not given.name:
                stem, name = slug(source_stem(source.location)), short_name(source.graph)
                if name != stem:
                    yield (
                        f"{masked(given.text)} is the graph {name}, since another is named {stem}. "
                        "NAME=SOURCE picks the name, or gives a graph a source that has moved."
                    )

    def _doubts_about_seeds(self, earlier_ids: dict[str, list[str | None] | None]) -> Iterator[str]:
        """Seeds name rows by their ids alone, and so cannot follow them."""
        for graph, before in earlier_ids.items() if self._revision.seed_rows is None else ():
            now, rows = registry.origin_of_ids(self._db, graph), row_iri(short_name(graph), "")
            has_other_ids = before and now and before[1] != now[1]
            if has_other_ids and any(
                end.startswith(rows) for ends in catalog.seeds(self._db, self._name) for end in ends
            ):
                yield (
                    f"The ids of {short_name(graph)} now come from another column, so the seeds may name "
                    "other rows than were meant. Give --seeds again, or --reset seeds."
                )

    def _take_back(self, seeds: catalog.Seeds | None) -> None:
        if self._before:
            _save(self._db, self._before, seeds)
        elif self._name in catalog.names(self._db):
            parts = catalog.made_parts(self._db, self._name)
            dropping.drop_alignment(self._db, self._name)
            self._session.aligner.forget(self._name, parts)

    def _published(self, report: SyncReport) -> SyncReport:
        target = self._revision.record.inputs.get("publish")
        if target is None:
            return report
        from flora_store._remote.publish import publish

        self._progress("publishing")
        began = time.perf_counter()
        try:
            sent = publish(
                links.read(self._db, self._name),
                target,
                links_graph(self._name),
                runs.history(self._db, self._name),
            )
        except RemoteError as error:
            raise RemoteError(
                f"The links are stored. {error} The next sync tries again; --reset publish stops that."
            ) from None
        seconds = time.perf_counter() - began
        return replace(
            report,
            seconds=report.seconds + seconds,
            stages=report.stages | {"publishing": seconds},
            hints=(
                *report.hints,
                f"Published to the endpoint: {sent.added:,} added, {sent.removed:,} removed.",
            ),
        )

    def _announce(self, outcome: SyncReport | Exception) -> None:
        for callback in self._session.on_run:
            callback(self._name, outcome)


def _sources_of(db: Database, request: SyncRequest) -> list[registry.Source]:
    try:
        return sourcing.resolved(db, request.sources, request.options)
    except MissingSourceError:
        if len(request.sources) == 1 and (name := request.sources[0].text) in catalog.names(db):
            raise SettingsError(f"{name} is an alignment, and no source. Pick it with --name.") from None
        raise


def _save(db: Database, record: AlignmentRecord, seeds: catalog.Seeds | None) -> None:
    # Seeds go first: the record vouches for them with their file's stamp.
    if seeds is not None:
        catalog.save_seeds(db, record.name, seeds)
    catalog.save(db, record)
