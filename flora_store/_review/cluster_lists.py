"""Searches and sorts all clusters of an alignment."""

import threading
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import pyoxigraph as ox

from flora_store._clusters.views import ClusterView
from flora_store._formats.tabular.names import own_id
from flora_store._literals.folding import fold
from flora_store._review.cluster_views import ShownCluster, shown_cluster
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE, Page
from flora_store._store import layers, runs
from flora_store._store.names import graph_node

Order = Literal["largest", "smallest", "weakest", "name"]

_MOST_LISTED_MEMBERS = 5


class ClusterLists:
    """Thread-safe. What it has read of an alignment is kept until the next sync."""

    def __init__(self) -> None:
        self._latest: tuple[object, _Index] | None = None
        self._lock = threading.Lock()

    def page(
        self, graphs: AlignedGraphs, *, search: str, sort: Order | None, offset: int
    ) -> Page[ShownCluster]:
        """Each word of `search` must be part of some member's id or values."""
        db, record = graphs.db, graphs.record
        last_run = [(run.id, run.started) for run in runs.recent(db, record.name, 1)]
        version = record.name, last_run, layers.get(db.records, "clusters", record.name)
        with self._lock:
            if self._latest is None or self._latest[0] != version:
                self._latest = version, _Index(graphs)
            found = self._latest[1].members_for(search, sort)
        rows = [
            shown_cluster(graphs, cluster, _MOST_LISTED_MEMBERS)
            for member in found[offset : offset + PAGE_SIZE]
            for cluster in ClusterView(db, record, around=member).described()
        ]
        return Page(rows, len(found), offset)


class _Index:
    """Each way to search or sort reads what it needs when it is first asked for."""

    def __init__(self, graphs: AlignedGraphs) -> None:
        self._graphs, self._view = graphs, ClusterView(graphs.db, graphs.record)

    def members_for(self, search: str, sort: Order | None) -> list[str]:
        """Return the first member of each cluster that is found."""
        clusters, words = self._view.clusters, fold(search).split()
        found = [iri for iri in clusters if all(word in self._texts[iri] for word in words)]
        keys: dict[Order | None, Callable[[str], object]] = {
            None: lambda _: 0,
            "largest": lambda iri: -len(clusters[iri]),
            "smallest": lambda iri: len(clusters[iri]),
            "weakest": lambda iri: self._weakest[iri],
            "name": lambda iri: self._names[iri],
        }
        return [
            clusters[iri][0] for iri in sorted(found, key=lambda iri: (keys[sort](iri), clusters[iri][0]))
        ]

    @cached_property
    def _weakest(self) -> dict[str, float]:
        return {iri: links[-1].score if links else 1.0 for iri, links in self._view.links_within().items()}

    @cached_property
    def _names(self) -> dict[str, str]:
        return {each.iri: fold(each.label) for each in self._view.described()}

    @cached_property
    def _texts(self) -> dict[str, str]:
        store, texts = self._graphs.db.oxigraph, defaultdict(list)
        cluster_of = {member: iri for iri, members in self._view.clusters.items() for member in members}
        for member, iri in cluster_of.items():
            texts[iri].append(own_id(member))
        for graph in self._graphs.record.graphs:
            for subject, _, value, _ in store.quads_for_pattern(None, None, None, graph_node(graph)):
                if (
                    isinstance(value, ox.Literal)
                    and isinstance(subject, ox.NamedNode)
                    and subject.value in cluster_of
                ):
                    texts[cluster_of[subject.value]].append(value.value)
        return {iri: " ".join(map(fold, each)) for iri, each in texts.items()}
