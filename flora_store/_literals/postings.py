"""Finds the values that share a rare key, at a cost for each that does not grow with their number.

A posting is a 32-bit key, a side and a node. Keys nest: those with the same leading bits form a bucket,
at each of several depths. A posting meets the others in its widest bucket that is not crowded. That is
symmetric, and depends only on which postings there are, so updates give just what a cold run gives.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel
from flora_store._arrays.rows import LOW, distinct, pack, run_starts
from flora_store._arrays.sorted_set import (
    LOW_BITS,
    SetView,
    SortedSet,
    Sought,
    locate_all,
    prefetch_around,
    value_near,
)
from flora_store._arrays.sorting import sort
from flora_store._literals.search import NO_NODES, ValueMatches, Workspace, parts_of

CROWD = 64
"""The most postings, of both sides together, in a bucket that is still searched."""

_SIDE_BIT, _KEY_SHIFT = LOW_BITS, LOW_BITS + 1
_NODE = (1 << _SIDE_BIT) - 1
_BATCH, _LISTED = 1 << 14, 1 << 11


class Buckets(NamedTuple):
    postings: SetView
    shifts: Array
    """How many low bits of a posting each depth ignores, from the narrowest bucket to the widest."""


class Keys(NamedTuple):
    """The keys of some nodes. `owner` is the node's place among them."""

    owner: Array
    key: Array


class KeyedSearch(ABC):
    """A search whose candidates are the values that share a key."""

    is_symmetric = True
    ignored_bits: tuple[int, ...] = (0,)

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._postings = SortedSet(workspace.arrays.scope("postings"))

    @abstractmethod
    def keys(self, nodes: Array) -> Keys: ...

    @abstractmethod
    def similar(self, nodes: Array, limit: int | None) -> ValueMatches: ...

    @property
    def buckets(self) -> Buckets:
        return Buckets(self._postings.view, np.array(self.ignored_bits, np.int64) + _KEY_SHIFT)

    def prepare(self, nodes: Array) -> None:
        if not len(self._postings):
            self._postings.fill(NO_NODES)

    def edit(self, added: Array, removed: Array) -> Array:
        self.prepare(added)
        coming, going = self._postings_of(added), self._postings_of(removed)
        if not len(self._postings):
            self._postings.fill(coming)
            return NO_NODES
        changed = np.concatenate([coming, going])
        before = self._widths(changed)
        self._postings.edit(coming, going)
        after = self._widths(changed)
        # The members of a bucket that became crowded, or ceased to be, now have other candidates.
        crossed, widths = changed[before != after], np.maximum(before, after)[before != after]
        members = [NO_NODES]
        for width, shift in enumerate(self.buckets.shifts.tolist(), 1):
            lows = distinct(crossed[widths == width] >> shift << shift)
            for part in parts_of(lows, 1, _BATCH, _BATCH):
                members.append(self._postings.between(part, part + ((1 << shift) - 1)) & _NODE)
        return distinct(*members)

    def candidates(self, nodes: Array) -> ValueMatches:
        """Return the pairs that meet, with their votes for a score."""
        sides = self.workspace.dictionary.tags[nodes]
        return meetings(self.buckets, nodes, sides, self.keys(nodes), np.zeros(len(nodes), np.int64))

    def list_postings(self, parts: list[Array]) -> list[Array]:
        return [postings_for(part, self.workspace.dictionary.tags, self.keys(part)) for part in parts]

    def _postings_of(self, nodes: Array) -> Array:
        postings = np.concatenate([NO_NODES, *self.list_postings(parts_of(nodes, 1, _LISTED, _LISTED))])
        postings = sort(postings)
        return postings[run_starts(postings)]

    def _widths(self, postings: Array) -> Array:
        widths = np.zeros(len(postings), np.int64)
        _measure(self.buckets, Sought.of(postings), np.zeros(2 * CROWD + 2, np.int64), widths)
        return widths


def postings_for(nodes: Array, sides: Array, keys: Keys) -> Array:
    """`sides` are by node."""
    marked = sides[nodes].astype(np.int64) << _SIDE_BIT | nodes
    postings: Array = keys.key << _KEY_SHIFT | marked[keys.owner]
    return postings


def meetings(buckets: Buckets, nodes: Array, sides: Array, keys: Keys, least_votes: Array) -> ValueMatches:
    """Return the nodes of the other side that each node meets, with at least so many votes.

    Two postings that meet give a vote for each depth at which they share a bucket.
    """
    owned = distinct(pack(keys.owner, keys.key))
    bounds = np.searchsorted(owned, np.arange(len(nodes) + 1) << 32)
    most = int(np.diff(bounds).max(initial=0)) * CROWD
    ballot = _Ballot(
        np.zeros(2 * CROWD + 2, np.int64), np.zeros(4 * most + 4, np.int64), np.zeros(most + 1, np.int64)
    )
    found = ValueMatches(*(np.empty(len(owned) * CROWD, np.int32) for _ in ValueMatches._fields))
    sought = Sought.of((owned & LOW) << _KEY_SHIFT)
    queries = _Queries(nodes, sides.astype(np.int64), least_votes, bounds, sought)
    count = _meet(buckets, queries, ballot, found)
    return ValueMatches(*(column[:count] for column in found))


class _Queries(NamedTuple):
    node: Array
    side: Array
    least_votes: Array
    bounds: Array
    sought: Sought


class _Ballot(NamedTuple):
    members: Array
    slots: Array
    """A hash table of `node << 32 | votes`."""
    used: Array


@inlined
def _bucket(buckets: Buckets, sought: Sought, index: int, side: int, members: Array) -> tuple[int, int]:
    """Return how many of a posting's buckets are not crowded, and how many of `side` the widest of them has.

    Those are listed, as `node << 32 | votes`.
    """
    view, posting, depths = buckets.postings, sought.values[index], len(buckets.shifts)
    leaf, first, last, kept = sought.leaves[index], sought.places[index], sought.places[index], 0
    far_below, far_above = value_near(view, leaf, first - CROWD - 1), value_near(view, leaf, last + CROWD)
    below, above = value_near(view, leaf, first - 1), value_near(view, leaf, last)
    for width in range(depths):
        shift, count = buckets.shifts[width], kept
        if not (far_below ^ posting) >> shift or not (far_above ^ posting) >> shift:
            return width, kept
        while not (below ^ posting) >> shift:
            members[np.uint64(count)] = (below & _NODE) << 32 | depths - width
            count, first = count + (below >> _SIDE_BIT & 1 == side), first - 1
            below = value_near(view, leaf, first - 1)
        while not (above ^ posting) >> shift:
            members[np.uint64(count)] = (above & _NODE) << 32 | depths - width
            count, last = count + (above >> _SIDE_BIT & 1 == side), last + 1
            above = value_near(view, leaf, last)
        if last - first > CROWD:
            return width, kept
        kept = count
    return depths, kept


@kernel
def _measure(buckets: Buckets, sought: Sought, members: Array, widths: Array) -> None:
    for first in range(0, len(widths), CROWD):
        end = min(first + CROWD, len(widths))
        locate_all(buckets.postings, sought, first, end)
        for index in range(first, end):
            widths[index] = _bucket(buckets, sought, index, 0, members)[0]


@kernel
def _meet(buckets: Buckets, queries: _Queries, ballot: _Ballot, found: ValueMatches) -> int:
    members, slots, used = ballot
    count = 0
    for query in range(len(queries.node)):
        met, mask = 0, 1
        while mask < 2 * CROWD * (queries.bounds[query + 1] - queries.bounds[query]):
            mask = 2 * mask + 1
        first, end = queries.bounds[query], queries.bounds[query + 1]
        locate_all(buckets.postings, queries.sought, first, end)
        for index in range(first, end):
            prefetch_around(buckets.postings, queries.sought, min(index + 2, end - 1), CROWD, CROWD)
            for place in range(_bucket(buckets, queries.sought, index, 1 - queries.side[query], members)[1]):
                other = members[place] >> 32
                slot = np.uint64(other * 0x9E3779B1 >> 16 & mask)
                # The slot is neither empty nor this node's: one test, so that the branch is foreseen.
                while min(slots[slot] >> 32, slots[slot] >> 32 ^ other):
                    slot = np.uint64(np.int64(slot) + 1 & mask)
                used[np.uint64(met)], met = slot, met + (slots[slot] == 0)
                slots[slot] = (slots[slot] & LOW) + members[place]
        for index in range(met):
            tally, slots[np.uint64(used[index])] = slots[np.uint64(used[index])], 0
            if tally & LOW >= queries.least_votes[query]:
                found.node[count], found.other[count] = queries.node[query], tally >> 32
                found.score[count] = tally & LOW
                count += 1
    return count
