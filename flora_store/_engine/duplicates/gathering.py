"""Gathers duplicates into clusters, each held together by about one link a member.

In each pass every cluster takes its best pair that leads out of it (Borůvka's method). That pair is judged
together with a few others between the same two clusters, so one likeness does not chain two sound ones.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel, subkernel
from flora_store._arrays.rows import LOW, contains, distinct, join, numbered, pack, places_in_runs, run_starts
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.parameters import FULL
from flora_store._engine.duplicates.members import Members
from flora_store._engine.duplicates.ranking import best_first
from flora_store._engine.evidence.traits import Profiles
from flora_store._engine.learning.standings import SURE

GIVEN = FULL + 1
"""The belief in a seed."""

_WITNESSES = 8
"""Of each cluster. With fewer, which of its equally full members are drawn decides whether two are joined."""

_MOST_PASSES = 48


class Probes(NamedTuple):
    """A few pairs between the two clusters of each of some links."""

    links: Array
    """Their sorted places among all the pairs."""
    pairs: Array
    """Sorted."""
    owners: Array
    places: Array
    """By probe, in the order of the links: its place among the links, and among the pairs."""


class Apart(NamedTuple):
    """What no cluster holds together: these pairs, and members that are distinct in some respect."""

    pairs: Array
    profiles: Profiles


class Forest(NamedTuple):
    """By member."""

    members: Array
    clusters: Array
    parents: Array
    """The next member on the way to its cluster's root. For the root, its best candidate outside, or 0."""
    beliefs: Array


class _Clusters(NamedTuple):
    labels: Array
    """Of the clusters as the evidence alone makes them."""
    joined: Array
    """Of those that people's decisions make of them."""
    apart: Array
    is_wary: Array
    """By root: a member is in a pair that must stay apart."""
    respects: Array


def gather(
    members: Members,
    pairs: Array,
    merits: Array,
    beliefs: Array,
    kept_apart: Apart,
    is_accepted: Array,
    weigh: Callable[[Probes], Array],
) -> Forest:
    """`weigh` returns the belief in each link's two clusters as one.

    An accepted pair joins the clusters of its ends. Each still grows by itself, or the two unlike ends would
    be a cluster that neither's copies fit into.
    """
    nodes, ends = numbered(members.ends(pairs))
    apart = members.ends(kept_apart.pairs)
    apart = np.searchsorted(nodes, np.ascontiguousarray(apart[:, contains(nodes, apart).all(axis=0)]))
    labels, is_wary = np.arange(len(nodes)), np.zeros(len(nodes), np.bool_)
    is_wary[apart] = True
    state = _Clusters(labels, labels.copy(), apart, is_wary, kept_apart.profiles.respects(nodes))
    beliefs, is_link, digest = beliefs.copy(), np.zeros(len(pairs), np.bool_), members.graph.digest

    def best_outside(places: Array) -> tuple[Array, Array]:
        places = places[labels[ends[0, places]] != labels[ends[1, places]]]
        worth = beliefs[places] << 16 | np.clip(merits[places] + (1 << 15), 0, (1 << 16) - 1)
        places = places[best_first(pairs[places], worth, digest)]
        choosers, options = labels[ends[:, places]].T.ravel(), np.repeat(np.arange(len(places)), 2)
        order = order_of(choosers)
        order = order[run_starts(choosers[order])]
        return places[options[order]], order

    _join(ends, np.flatnonzero(is_accepted), state, is_link)
    for _ in range(_MOST_PASSES):
        chosen, order = best_outside(np.flatnonzero((beliefs > SURE) & ~is_accepted))
        if not len(chosen):
            break
        chosen = chosen[np.argsort(order)]
        chosen = chosen[run_starts(chosen)]
        sizes = np.bincount(labels)[labels]
        tested = np.sort(chosen[(beliefs[chosen] < GIVEN) & (sizes[ends[:, chosen]] > 1).any(axis=0)])
        if len(tested):
            beliefs[tested] = np.minimum(
                beliefs[tested], weigh(_probes(members, nodes, labels, ends, tested))
            )
        _merge(ends, chosen[beliefs[chosen] > SURE], state, sizes, sizes.copy(), is_link, beliefs)
        _refuse(labels, ends, chosen[beliefs[chosen] <= SURE], beliefs)

    labels[:] = state.joined
    beliefs[is_accepted & is_link] = GIVEN  # The evidence may have refused the same two clusters.
    chosen, order = best_outside(np.flatnonzero((beliefs > 0) & (beliefs <= SURE)))
    roots, outside = ends[order & 1, chosen], ends[1 - (order & 1), chosen]
    by_name = np.lexsort((digest[nodes], labels))
    firsts = by_name[run_starts(labels[by_name])]
    parents, by_member = np.full(len(nodes), -1), np.zeros(len(nodes), np.int64)
    parents[roots], by_member[roots] = outside, beliefs[chosen]
    roots = np.append(roots, firsts[~np.isin(labels[firsts], labels[roots])])
    _hang(ends[:, is_link], beliefs[is_link], roots, parents, by_member)
    return Forest(nodes, nodes[labels], nodes[parents] * (parents >= 0), by_member)


def _probes(members: Members, nodes: Array, labels: Array, ends: Array, links: Array) -> Probes:
    """A cluster's fullest members are its witnesses, since thin ones could hide a conflict."""
    graph, ends = members.graph, ends[:, links]
    groups = 2 * labels + graph.side[nodes]
    order = np.lexsort((graph.digest[nodes], -graph.degree[nodes], groups))
    witnesses = order[places_in_runs(groups[order]) < _WITNESSES]
    first, ones = join(groups[ends[0]], groups[witnesses])
    second, others = join(groups[ends[1]][first], groups[witnesses])
    probes, inverse = np.unique(
        members.pairs(nodes[witnesses[ones[second]]], nodes[witnesses[others]]), return_inverse=True
    )
    return Probes(links, probes, first[second], inverse)


def _refuse(labels: Array, ends: Array, refused: Array, beliefs: Array) -> None:
    """No other pair between two clusters is believed more than the one that failed."""
    if len(refused):
        between = pack(*np.sort(labels[ends], axis=0))
        refused = refused[np.lexsort((beliefs[refused], between[refused]))]
        places = np.flatnonzero(contains(between[refused], between) & (between >> 32 != between & LOW))
        caps = beliefs[refused][np.searchsorted(between[refused], between[places])]
        beliefs[places] = np.minimum(beliefs[places], caps)


def _hang(links: Array, beliefs: Array, roots: Array, parents: Array, by_member: Array) -> None:
    """Give each link to the end that is further from its root."""
    ones, others = np.append(links[0], links[1]), np.append(links[1], links[0])
    order, is_hung, frontier = np.argsort(ones), np.zeros(len(parents), np.bool_), distinct(roots)
    ones, others, beliefs = ones[order], others[order], np.tile(beliefs, 2)[order]
    while len(frontier):
        is_hung[frontier] = True
        steps = join(frontier, ones)[1]
        steps = steps[~is_hung[others[steps]]]
        frontier = others[steps]
        parents[frontier], by_member[frontier] = ones[steps], beliefs[steps]


@kernel
def _merge(
    ends: Array,
    chosen: Array,
    clusters: _Clusters,
    judged: Array,
    sizes: Array,
    is_link: Array,
    beliefs: Array,
) -> None:
    """`judged` has, by member, the size that its cluster was judged at. `sizes` is kept by root."""
    labels, joined, _, _, respects = clusters
    for pair in chosen:
        left, right = ends[0, pair], ends[1, pair]
        one, other = _root(labels, left), _root(labels, right)
        first, second = _root(joined, left), _root(joined, right)
        if beliefs[pair] < GIVEN:
            # A cluster that has just doubled is not the one that was judged, so its pair waits a pass.
            if sizes[one] >= 2 * judged[left] or sizes[other] >= 2 * judged[right]:
                continue
            for respect in range(respects.shape[1]):
                mine, theirs = respects[first, respect], respects[second, respect]
                beliefs[pair] *= mine == theirs or mine * theirs == 0
        if beliefs[pair] and first != second:
            is_link[pair] = _unite(clusters, first, second)
            beliefs[pair] *= is_link[pair]
        if beliefs[pair] and one != other:
            labels[other] = one
            sizes[one] += sizes[other]
    for member in range(len(labels)):
        labels[member], joined[member] = _root(labels, member), _root(joined, member)


@kernel
def _join(ends: Array, accepted: Array, clusters: _Clusters, is_link: Array) -> None:
    joined = clusters.joined
    for pair in accepted:
        one, other = _root(joined, ends[0, pair]), _root(joined, ends[1, pair])
        is_link[pair] = one != other and _unite(clusters, one, other)
    for member in range(len(joined)):
        joined[member] = _root(joined, member)


@subkernel
def _unite(clusters: _Clusters, one: int, other: int) -> bool:
    """Join two roots, unless they must stay apart."""
    _, joined, apart, is_wary, respects = clusters
    for index in range(apart.shape[1] if is_wary[one] and is_wary[other] else 0):
        first, second = _root(joined, apart[0, index]), _root(joined, apart[1, index])
        if min(first, second) == min(one, other) and max(first, second) == max(one, other):
            return False
    joined[other] = one
    is_wary[one] |= is_wary[other]
    for respect in range(respects.shape[1]):
        respects[one, respect] = max(respects[one, respect], respects[other, respect])
    return True


@subkernel
def _root(labels: Array, member: int) -> int:
    while labels[member] != member:
        labels[member] = labels[labels[member]]
        member = labels[member]
    return member
