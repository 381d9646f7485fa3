"""The object that users hold: a method for each command."""

import io
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO, Literal, Self, Unpack

from pyoxigraph import QueryBoolean, QuerySolutions, QueryTriples

from flora_store._api import (
    arguments,
    inspecting,
    looking_up,
    maintaining,
    merging,
    querying,
    ready,
    syncing,
    writing,
)
from flora_store._api.arguments import Iri, Pairs, Source
from flora_store._api.frames import Results
from flora_store._api.keywords import ReadingOptions, StrPath, SyncOptions
from flora_store._api.output import writable
from flora_store._api.store_results import ResultMethods
from flora_store._api.store_review import ReviewMethods
from flora_store._progress import Progress, silent
from flora_store._results.explanations import Explanation, Weight
from flora_store._results.links import Link, SyncReport, Verification
from flora_store._results.lookups import USUAL_HITS, Hit
from flora_store._results.status import Dropped, ReadyQuery, RunChanges, Status
from flora_store._results.writes import Written


class FloraStore(ResultMethods, ReviewMethods):
    """RDF graphs and the alignments between them. Get one from `flora_store.open` or `attach`.

    Many threads may share it: syncs take turns, and queries and writes go on during a sync. `name`
    picks an alignment, and is needed only where there are several (`NotFoundError` otherwise). Any
    method may raise `StoreError`.
    """

    def close(self) -> None:
        """Wait for running calls, then free the store for other processes."""
        self._runner.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def sync(
        self,
        left: Source | None = None,
        right: Source | None = None,
        *more: Source,
        name: str | None = None,
        full: bool = False,
        seeds: Pairs | None = None,
        publish: str | None = None,
        reset: Iterable[str] = (),
        cluster: str | None = None,
        refresh: bool = True,
        settle: float = 0,
        progress: Progress = silent,
        **options: Unpack[SyncOptions],
    ) -> SyncReport:
        """Refresh the sources of an alignment and bring its links up to date.

        The sources make the alignment if it is new: one for its duplicates, two, or more. Each can be a
        frame or an rdflib graph, and `(name, source)` names its graph. With neither them nor `name`,
        every alignment is synced and the report is their total. Options are remembered, `seeds` and
        `publish` too, until `reset` names them (or `"all"`). `full` starts cold.
        `refresh=False` reads no file or URL again, and `settle` leaves alone the files that changed in
        the last so many seconds. The links change in one transaction.

        Raises:
            SettingsError, QueryError, InputError: before the store is changed.
            ConflictError: `name` belongs to other graphs.
            RemoteError: from `publish`, after the links are stored.
        """
        with ExitStack() as copies:
            request = syncing.SyncRequest(
                sources=copies.enter_context(arguments.sources(left, right, *more)),
                name=name,
                full=full,
                options=arguments.sync_options(options),
                seeds=None if seeds is None else copies.enter_context(arguments.pairs(seeds)),
                publish=publish,
                reset=[reset] if isinstance(reset, str) else list(reset),
                cluster=cluster,
                refresh=refresh,
                settle=settle,
            )
            return self._run(syncing.sync, request=request, progress=progress)

    def alignments(self) -> list[str]:
        """Return the names of the alignments."""
        return self._run(inspecting.alignments)

    def load(
        self,
        graph: Iri,
        *files: Source,
        remove: bool = False,
        replace: bool = False,
        progress: Progress = silent,
        **options: Unpack[ReadingOptions],
    ) -> Written:
        """Add the triples of files, folders, URLs or binary streams to a graph. Atomic.

        `remove` takes them out instead, and `replace` makes them the graph's whole content.

        Raises:
            InputError, ProtectedGraphError, NotFoundError (removing from no graph).
        """
        with arguments.sources(*files) as sources:
            return self._run(
                writing.load,
                graph=arguments.iri(graph),
                sources=sources,
                mode=arguments.load_mode(remove=remove, replace=replace),
                options=arguments.reading_options(options),
                progress=progress,
            )

    def patch(
        self,
        graph: Iri,
        *changes: Source,
        added: StrPath | None = None,
        removed: StrPath | None = None,
        **options: Unpack[ReadingOptions],
    ) -> Written:
        """Apply RDF Patch files, `*.added.nt` and `*.removed.nt` files, or folders of them. Atomic.

        `added` and `removed` name such a pair by other names. A triple that is in both stays.

        Raises:
            InputError, ProtectedGraphError.
        """
        with arguments.sources(*changes) as sources:
            return self._run(
                writing.patch,
                graph=arguments.iri(graph),
                sources=sources,
                added=arguments.path(added) if added else None,
                removed=arguments.path(removed) if removed else None,
                options=arguments.reading_options(options),
            )

    def update(self, sparql: str) -> Written:
        """Run a SPARQL update, with the usual prefixes declared. Atomic.

        Raises:
            QueryError, ProtectedGraphError.
        """
        return self._run(writing.update, sparql=sparql)

    def query(
        self, sparql: str, *, merged: bool = False, name: str | None = None
    ) -> QuerySolutions | QueryBoolean | QueryTriples:
        """Run a query over the union of all graphs, unless it names its own with `FROM`.

        The usual prefixes are declared. The result is pyoxigraph's, read whole from one snapshot,
        and belongs to the calling thread. With `merged` it runs over the merged graph, and may name an
        entity by any of its IRIs.

        Raises:
            QueryError, NotFoundError (no merged graph is kept).
        """
        output = io.BytesIO()
        media_type = self._query(output, sparql, "json", merged, name)
        return querying.parsed(output.getvalue(), media_type)

    def query_to(
        self,
        output: StrPath | BinaryIO,
        sparql: str,
        *,
        format: Literal["csv", "tsv", "json"] = "tsv",
        merged: bool = False,
        name: str | None = None,
    ) -> None:
        """Stream a query's result in a W3C format, or the triples of a `CONSTRUCT` as N-Triples.

        A file is replaced only once it is whole.

        Raises:
            QueryError, SettingsError (no such format).
        """
        with writable(output) as stream:
            self._query(stream, sparql, format, merged, name)

    def _query(self, output: BinaryIO, sparql: str, format: str, merged: bool, name: str | None) -> str:
        over, text = self._run(merging.merged_query, name=name, sparql=sparql) if merged else (None, sparql)
        return self._run(querying.query, sparql=text, format=format, output=output, over=over)

    def ready_queries(self, name: str | None = None, **parameters: Iri | float) -> list[ReadyQuery]:
        """Return the ready queries, set to an alignment and to parameters such as `bound` or `entity`.

        Raises:
            SettingsError: no query has such a parameter, or its value is of the wrong kind.
        """
        values = {key: arguments.iri(value) for key, value in parameters.items()}
        return self._run(ready.ready_queries, name=name, parameters=values)

    def links(self, name: str | None = None) -> Results[Link]:
        """Return the published entity, class and relation links."""
        return Results(self._run(inspecting.links, name=name), Link)

    def explain(self, iri: Iri, other: Iri | None = None, *, name: str | None = None) -> Explanation:
        """Say why an entity, class or relation has its link, or why two are linked or not.

        Here, in decisions, in seeds and in gold, a table's row goes by its own id too. Here and in
        decisions, so does anything by its label, or by a prefixed name of its source.

        Raises:
            NotFoundError: neither graph has the term.
            SettingsError: a label names several things, which the message lists.
        """
        second = None if other is None else arguments.iri(other)
        return self._run(inspecting.explain, name=name, iri=arguments.iri(iri), other=second)

    def lookup(
        self,
        graph: Iri,
        query: str | looking_up.Values | looking_up.Records | None = None,
        values: looking_up.Values | None = None,
        *,
        records: looking_up.Records | None = None,
        of_class: Iri | Sequence[Iri] | None = None,
        limit: int = USUAL_HITS,
        name: str | None = None,
        warn: Callable[[str], object] = silent,
        **options: Unpack[ReadingOptions],
    ) -> Results[Hit]:
        """Return the best candidates in a graph for a name and some values, or for each of many records.

        `query` is a name, a mapping of headings to values, or `records`: a table's path, a frame, or a list
        of names or mappings. A record's hits come together, the best first. `warn` is told what was
        assumed in reading a table. It changes no graph, and does not wait for a sync.

        Raises:
            NotFoundError: the store lacks the graph, or the graph the class.
            SettingsError, InputError.
        """
        warnings: list[str] = []
        given = arguments.reading_options(options)
        asked = looking_up.records_of(query, values, records, of_class, given, warnings)
        for warning in warnings:
            warn(warning)
        hits = self._run(looking_up.lookup, graph=arguments.iri(graph), name=name, records=asked, limit=limit)
        return Results(hits, Hit)

    def weights(self, name: str | None = None) -> Results[Weight]:
        """Return what the default method has learnt: which relations it compares, and how telling each is.

        The paper's method learns none.
        """
        return Results(self._run(inspecting.weights, name=name), Weight)

    def status(self, name: str | None = None) -> Status:
        """Return the graphs and all alignments, or one, with pending changes and recent runs."""
        return self._run(inspecting.status, name=name)

    def changes(
        self, run: int | None = None, *, name: str | None = None, limit: int | None = None, offset: int = 0
    ) -> RunChanges:
        """Return the links that a run added, removed and rescored. The default is the last run that did.

        Raises:
            NotFoundError: the history has no such run.
        """
        return self._run(inspecting.changes, name=name, run=run, limit=limit, offset=offset)

    def verify(self, name: str | None = None, *, progress: Progress = silent) -> Verification:
        """Compare the stored links with those of a cold run. Changes nothing."""
        return self._run(maintaining.verify, name=name, progress=progress)

    def backup(self, directory: StrPath) -> Path:
        """Make a consistent copy that opens as a store, and return where it is.

        Raises:
            StoreError: the directory is not empty, or the store is in memory.
        """
        target = arguments.path(directory)
        self._run(maintaining.backup, directory=target)
        return Path(target)

    def drop(
        self,
        name: Iri,
        *,
        kind: Literal["alignment", "graph"] | None = None,
        discard_decisions: bool = False,
        dry_run: bool = False,
    ) -> Dropped:
        """Remove an alignment with its links, or a graph. `dry_run` only says what would go. Atomic.

        A graph leaves each alignment that has two other sources, and that is then synced.

        Raises:
            NotFoundError.
            ConflictError: the name is both and `kind` is not given; an alignment needs the graph; or
                the alignment has decisions and `discard_decisions` is not set.
        """
        return self._run(
            maintaining.drop,
            name=arguments.iri(name),
            kind=kind,
            discard_decisions=discard_decisions,
            dry_run=dry_run,
        )
