"""Keeps the matches between the two sides' literals current as literals come and go."""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import LOW, Rows, contains, distinct, pack, places_in_runs, run_starts
from flora_store._arrays.sorting import order_of, sort
from flora_store._literals.close_numbers import NumberSearch
from flora_store._literals.search import (
    EQUAL,
    NO_NODES,
    Matcher,
    Search,
    ValueMatches,
    Workspace,
    parts_of,
    ranking_keys,
)
from flora_store._literals.values import DECIMAL, INTEGER, STRING

_BATCH = 1 << 15


class LiteralIndex:
    """Two literals match where their score reaches `floor` and is among the `best` of both.

    Pairs that tie for the last place all stay if that makes at most twice `best`, and otherwise all go:
    picking one would look like evidence.
    """

    def __init__(
        self,
        arrays: Arrays,
        dictionary: Dictionary,
        matcher: Matcher,
        *,
        best: int,
        floor: float,
        executor: Executor,
    ) -> None:
        self.matches = Rows(arrays.scope("matches"))
        """By node: `other << 32 | score`, sorted and symmetric."""
        self._workspace = Workspace(arrays, dictionary, executor, best, max(round(floor * EQUAL), 1))
        self._searches: list[tuple[list[bytes], Search]] = [
            ([INTEGER, DECIMAL], NumberSearch(self._workspace.scope("numbers")))
        ]
        if strings := matcher.search(self._workspace.scope("strings")):
            self._searches.append(([STRING], strings))

    def update(self, added: Array, removed: Array) -> Array:
        """Take in literals that came and went, and return the nodes whose matches changed."""
        arrays = self._workspace.arrays
        self.matches.reserve(len(self._workspace.dictionary))
        is_cold = not arrays.value("count")
        arrays.set_value("count", arrays.value("count", 0) + len(added) - len(removed))
        stale = [added, self._affected_by(removed), self.matches.gather(removed)[1] >> 32]
        self._alive[removed], self._alive[added] = False, True
        for kinds, search in self._searches:
            coming, going = self._of_kind(added, kinds), self._of_kind(removed, kinds)
            if len(coming) or len(going):
                stale.append(search.edit(coming, going))
        if not is_cold:
            stale.append(self._affected_by(added))
        nodes = distinct(*stale)
        nodes = nodes[self._alive[nodes]]
        if is_cold and all(search.is_symmetric for _, search in self._searches):
            pairs = self._favourites_from_one_side(nodes)
        else:
            limit = 2 * self._workspace.best + 2
            pairs = ValueMatches.join(
                [self._favourites(part, self._pairs(part, limit)) for part in _batches(nodes)]
            )
        return self._replace(distinct(nodes, removed), pairs.pick(pairs.score >= self._cut[pairs.other]))

    def probe(self, added: Array) -> Array:
        """Match new literals of one side, and return the nodes whose matches changed.

        No other match is revised, so the index is fit only to be thrown away afterwards.
        """
        added = added[~self._alive[added]]
        for kinds, search in self._searches:
            if len(coming := self._of_kind(added, kinds)):
                search.prepare(coming)
        pairs = self._favourites(added, self._pairs(added, 2 * self._workspace.best + 2))
        rows, values = _both_ways(*_undirected(pairs.pick(pairs.score >= self._cut[pairs.other])))
        self.matches.edit(rows, values, NO_NODES, NO_NODES)
        return distinct(rows)

    @property
    def _alive(self) -> Array:
        return self._by_node("alive", np.bool_)

    @property
    def _cut(self) -> Array:
        """The least score that a node keeps. A pair that is two or more below has no bearing on it."""
        return self._by_node("cut", np.int16)

    def _by_node(self, name: str, dtype: type) -> Array:
        return self._workspace.arrays.reserve(name, len(self._workspace.dictionary), dtype)

    def _of_kind(self, nodes: Array, kinds: list[bytes]) -> Array:
        return nodes[np.isin(self._workspace.kinds(nodes), kinds)]

    def _pairs(self, nodes: Array, limit: int | None) -> ValueMatches:
        """Return the equal and the similar values of the other side."""
        dictionary = self._workspace.dictionary
        twins = np.zeros(len(nodes), np.int64)
        for side in (0, 1):
            own = dictionary.tags[nodes] == side
            twins[own] = dictionary.find(1 - side, dictionary.texts(nodes[own]))
        found = [ValueMatches(nodes, twins, np.full(len(nodes), EQUAL)).pick(self._alive[twins])]
        for kinds, search in self._searches:
            if len(sought := self._of_kind(nodes, kinds)):
                pairs = search.similar(sought, limit)
                found.append(pairs.pick(pairs.other != twins[np.searchsorted(nodes, pairs.node)]))
        return ValueMatches.join(found)

    def _affected_by(self, nodes: Array) -> Array:
        """Return the nodes in whose choice these have a part."""
        affected = [NO_NODES]
        for part in _batches(nodes):
            pairs = self._pairs(part, None)
            affected.append(distinct(pairs.other[pairs.score >= self._cut[pairs.other] - 1]))
        return distinct(*affected)

    def _favourites_from_one_side(self, nodes: Array) -> ValueMatches:
        """Where all nodes are new, the side with fewer of them finds every pair."""
        sides = self._workspace.dictionary.tags[nodes]
        is_seeker = sides == np.bincount(sides, minlength=2).argmin()
        favourites, of_others = [], [NO_NODES]
        for part in _batches(nodes[is_seeker]):
            pairs = self._pairs(part, None)
            favourites.append(self._favourites(part, pairs))
            of_others.append(ranking_keys(pairs.other, pairs.score))
        self._set_cuts(nodes[~is_seeker], np.concatenate(of_others))
        return ValueMatches.join(favourites)

    def _favourites(self, nodes: Array, pairs: ValueMatches) -> ValueMatches:
        """Set the cut of these nodes, and return their pairs that make it."""
        self._set_cuts(nodes, ranking_keys(pairs.node, pairs.score))
        return pairs.pick(pairs.score >= self._cut[pairs.node])

    def _set_cuts(self, nodes: Array, keys: Array) -> None:
        best, cut = self._workspace.best, self._cut
        keys = sort(keys)
        rank = places_in_runs(keys >> 32)
        (last, last_score), (excess, excess_score) = (
            (found >> 32, EQUAL - (found & LOW)) for found in (keys[rank == best - 1], keys[rank == 2 * best])
        )
        cut[nodes] = 0
        cut[last] = last_score
        cut[excess] += excess_score == cut[excess]

    def _replace(self, nodes: Array, pairs: ValueMatches) -> Array:
        """Make these pairs the only matches of these nodes, at both ends. A pair's score never changes."""
        owners, values = self.matches.gather(nodes)
        old, old_scores = _undirected(ValueMatches(owners, values >> 32, values & LOW))
        new, new_scores = _undirected(pairs)
        stays, is_known = contains(new, old), contains(old, new)
        coming = _both_ways(new[~is_known], new_scores[~is_known])
        going = _both_ways(old[~stays], old_scores[~stays])
        self.matches.edit(*coming, *going)
        return distinct(coming[0], going[0])


def _batches(nodes: Array) -> list[Array]:
    return parts_of(nodes, 1, _BATCH, _BATCH)


def _undirected(pairs: ValueMatches) -> tuple[Array, Array]:
    """Return each pair once and in order, as `lower node << 32 | higher node`, with its score."""
    ends = pack(np.minimum(pairs.node, pairs.other), np.maximum(pairs.node, pairs.other))
    order = order_of(ends)
    order = order[run_starts(ends[order])]
    return ends[order], pairs.score[order]


def _both_ways(ends: Array, scores: Array) -> tuple[Array, Array]:
    lower, higher = ends >> 32, ends & LOW
    return np.concatenate([lower, higher]), np.concatenate([pack(higher, scores), pack(lower, scores)])
