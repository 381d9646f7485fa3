"""The doubts about whole clusters: whether two are one thing, and whether one is two."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, numbered, pack, run_starts
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.duplicates.clustering import ClusteringEngine
from flora_store._engine.learning.standings import SURE, rivals_of
from flora_store._explain.appraisal import Appraiser

_GLANCED_AT, _STUDIED = 5000, 500
"""So many questions are judged by one pair, and the best of them by many."""

_WITNESSES = 6
"""The members that speak for a group."""


class Questions(NamedTuple):
    """Each is put as a typical pair of two groups of members."""

    pairs: Array
    score: Array
    is_joined: Array
    worth: Array
    """The number of pairs that the answer is expected to put right."""


def questions(engine: ClusteringEngine, appraiser: Appraiser) -> Questions:
    members, digest, things = engine.members, engine.graph.digest, engine.things(engine.final)
    entities = engine.graph.entities()
    entities = entities[members.of(entities) == entities]
    entities = entities[np.lexsort((digest[entities], things[entities]))]
    accepted, groups, probes = engine.answers.accepted, [], []
    for ones, others in (*_mergers(engine, appraiser, entities, things), *_splits(engine, entities, things)):
        own = distinct(members.canonical(pack(ones[:_WITNESSES, None], others[:_WITNESSES]).ravel()))
        if len(own := own[~contains(accepted, own)]):
            groups.append(len(ones) * len(others))
            probes.append(own)
    pairs = distinct(NOTHING, *probes)
    scores, digests = appraiser.alone(pairs), digest[members.ends(pairs)]
    places = [np.searchsorted(pairs, own) for own in probes]
    typical = [own[np.lexsort((*digests[:, own], scores[own]))[len(own) // 2]] for own in places]
    means = np.array([scores[own].mean() for own in places])
    pairs, scores = pairs[typical], scores[typical]
    ones, others = things[members.ends(pairs)]
    confirmed = np.bincount(things[members.ends(accepted)[0]], minlength=len(things))
    surprise = np.where(
        ones == others, _of_groups(1 - means) / 2.0 ** (1 + confirmed[ones]), _of_groups(means)
    )
    return Questions(pairs, scores, ones == others, np.array(groups) * surprise)


def _of_groups(chances: Array) -> Array:
    """The engine has weighed these groups as wholes already, so it errs less often than their pairs say."""
    return chances**2


def _mergers(
    engine: ClusteringEngine, appraiser: Appraiser, entities: Array, things: Array
) -> Iterator[tuple[Array, Array]]:
    """Yield the members of two clusters that have candidates in each other."""
    members, digest, labels = engine.members, engine.graph.digest, things[entities]
    pairs = distinct(members.canonical(rivals_of(engine.graph, engine.final, entities)))
    pairs = pairs[np.lexsort(digest[members.ends(pairs)])]
    between, refused = (
        pack(*np.sort(things[members.ends(each)], axis=0))
        for each in (pairs, engine.arrays["forbidden_pairs"])
    )
    sizes = np.bincount(labels, minlength=len(things))
    stakes = sizes[between >> 32] * sizes[between & LOW]
    firsts = np.sort(np.unique(between, return_index=True)[1])
    firsts = firsts[(stakes[firsts] > 1) & ~contains(distinct(refused), between[firsts])]
    firsts = firsts[np.argsort(-stakes[firsts], kind="stable")[:_GLANCED_AT]]
    glanced, places = numbered(pairs[firsts])
    worth = stakes[firsts] * _of_groups(appraiser.alone(glanced))[places]

    def cluster(label: int) -> Array:
        return entities[slice(*np.searchsorted(labels, [label, label + 1]))]

    for both in between[firsts[np.argsort(-worth, kind="stable")[:_STUDIED]]].tolist():
        yield cluster(both >> 32), cluster(both & LOW)


def _splits(engine: ClusteringEngine, entities: Array, things: Array) -> Iterator[tuple[Array, Array]]:
    """Yield the members on each side of a link that holds a cluster together."""
    final, starts = engine.final, np.flatnonzero(run_starts(things[entities]))
    beliefs = final.standings.belief[engine.graph.slot[entities]]
    parents = engine.members.of(final.links.partner[entities]) * (beliefs > SURE)
    doubts = np.sqrt(1.01 - beliefs / FULL) * (parents > 0) * (final.links.rank[entities] == 0)
    sizes, cuts = np.diff(starts, append=len(entities)), []
    for run in np.argsort(-sizes, kind="stable")[: min(_STUDIED, np.count_nonzero(sizes > 2))].tolist():
        own = slice(starts[run], starts[run] + sizes[run])
        below = _descendants(entities[own].tolist(), parents[own].tolist())
        for member, doubt in zip(entities[own].tolist(), doubts[own].tolist(), strict=True):
            if doubt:
                part = below[member]
                cuts.append((doubt * len(part) * (sizes[run] - len(part)), entities[own], part))
    for _, cluster, part in sorted(cuts, key=lambda cut: -cut[0])[:_STUDIED]:
        is_below = np.isin(cluster, part)
        yield cluster[is_below], cluster[~is_below]


def _descendants(members: list[int], parents: list[int]) -> dict[int, list[int]]:
    """Return each member with all those that hang from it."""
    children = defaultdict(list)
    for member, parent in zip(members, parents, strict=True):
        children[parent].append(member)
    order = list(children[0])
    for member in order:
        order += children[member]
    below: dict[int, list[int]] = defaultdict(list)
    for member in reversed(order):
        below[member] = [member, *(each for child in children[member] for each in below[child])]
    return below
