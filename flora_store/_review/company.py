"""The other members of their clusters that the two ends of a pair stand for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from flora_store._results.clusters import Cluster
from flora_store._review.cluster_views import by_distance

_MOST_NAMES = 4


@dataclass(frozen=True)
class Side:
    size: int
    """With the end itself."""
    names: list[tuple[str, int]]
    """Labels of the others, and how many have each: the commonest first, and then the nearest."""


@dataclass(frozen=True)
class Company:
    sides: list[Side]
    together: bool
    """The ends are in one cluster, and the sides are the parts that its strongest links tie to each."""
    can_join: bool
    """No source that holds each thing once is on both sides."""


def company_of(
    ends: dict[str, Cluster | None], sources: Sequence[str], with_copies: set[str]
) -> Company | None:
    """Return `None` where a decision on the pair is about its two ends alone. `sources` are theirs."""
    labels = {each.iri: each.label for cluster in filter(None, ends.values()) for each in cluster.members}
    if len(ends) != 2 or labels.keys() <= ends.keys():
        return None
    one, other = ends.values()
    together = one is not None and other is not None and one.iri == other.iri
    if one and together:
        groups = _parts(one, *ends)
    else:
        groups = [
            {each.iri for each in cluster.members} if cluster else {end} for end, cluster in ends.items()
        ]
    sides = []
    for (end, cluster), group in zip(ends.items(), groups, strict=True):
        nearest = by_distance(cluster, [end], len(cluster.members))[1:] if cluster else []
        names = Counter(labels[each] for each in nearest if each in group)
        sides.append(Side(len(group), names.most_common(_MOST_NAMES)))
    ones, others = (
        {each.source for each in cluster.members} if cluster else {source}
        for cluster, source in zip((one, other), sources, strict=True)
    )
    return Company(sides, together, can_join=ones & others <= with_copies)


def _parts(cluster: Cluster, one: str, other: str) -> list[set[str]]:
    groups = {each.iri: {each.iri} for each in cluster.members}
    for link in cluster.links:
        if groups[link.subject] is not groups[link.object]:
            joined = groups[link.subject] | groups[link.object]
            if not {one, other} <= joined:
                groups.update(dict.fromkeys(joined, joined))
    return [groups[one], groups[other]]
