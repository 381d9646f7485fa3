"""The data behind the views of clusters, and of where their sources disagree."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flora_store._clusters.views import ClusterView
from flora_store._results.clusters import Cluster, Disagreement
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE, Page
from flora_store._store.names import short_name

MOST_MEMBERS = 100
MOST_DRAWN = 12


@dataclass(frozen=True)
class ShownCluster:
    cluster: Cluster
    """Of a large one, some members, and the links among those."""
    label: str
    size: int
    sources: list[str]
    """All of the alignment's, so that each keeps its colour."""
    drawn: list[str]
    weakest: float | None
    """The score of its weakest link."""


def cluster_of(graphs: AlignedGraphs, iri: str) -> Cluster | None:
    return next(iter(ClusterView(graphs.db, graphs.record, around=iri).described()), None)


def shown_cluster(
    graphs: AlignedGraphs, cluster: Cluster, most: int = MOST_MEMBERS, around: Sequence[str] = ()
) -> ShownCluster:
    nearest = by_distance(cluster, around, most)
    kept = set(nearest)
    part = replace(
        cluster,
        members=tuple(each for each in cluster.members if each.iri in kept),
        links=tuple(link for link in cluster.links if link.subject in kept and link.object in kept),
    )
    return ShownCluster(
        part,
        cluster.label,
        len(cluster.members),
        list(map(short_name, graphs.record.graphs)),
        nearest[:MOST_DRAWN],
        cluster.links[-1].score if cluster.links else None,
    )


def by_distance(cluster: Cluster, around: Sequence[str], most: int) -> list[str]:
    """Return members by their distance from these, so that a part of a large cluster hangs together."""
    members, partners = [each.iri for each in cluster.members], defaultdict(list)
    for link in cluster.links:
        partners[link.subject].append(link.object)
        partners[link.object].append(link.subject)
    found = [iri for iri in around if iri in members] or members[:1]
    seen = set(found)
    for iri in found:
        found += (new := [each for each in partners[iri] if each not in seen])
        seen.update(new)
    return list(dict.fromkeys(found + members))[:most]


def disagreements_page(found: list[Disagreement], search: str, offset: int) -> Page[Disagreement]:
    """`search` is part of the label of an entity, a relation or a value."""

    def mentions(disagreement: Disagreement) -> bool:
        terms = (
            term for each in disagreement.statements for term in (each.entity, each.relation, each.value)
        )
        return any(search.strip().casefold() in term.label.casefold() for term in terms)

    found = list(filter(mentions, found))
    return Page(found[offset : offset + PAGE_SIZE], len(found), offset)
