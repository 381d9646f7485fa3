"""Finds the entities of the other graph that share an entity's rare words, in whatever fields."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.hardware import prefetch
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import distinct, join, pack, places_in_runs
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
from flora_store._engine.core.graph import NOTHING, Graph
from flora_store._engine.evidence.text import Lexicon, rarity_when_held_by
from flora_store._engine.evidence.tokens import MOST_TOKENS, PHRASES, WORDS, Corpus, TokenSet, read_tokens
from flora_store._engine.facts.shortlists import Ballot, ballot_for, collect, pick_leaders

_CROWD = 100
"""A word is not searched by if more entities of a graph have it."""

_GLANCE = 6
"""After this many postings of a word, it pays to check whether it is too common."""

_LEADERS, _FEW_LEADERS, _SPOKESMEN = 6, 3, 2
_SIDE_BIT, _KEY_SHIFT = LOW_BITS, LOW_BITS + 1
_NODE = (1 << _SIDE_BIT) - 1


class _Search(NamedTuple):
    lexicon: Lexicon
    postings: SetView
    """`token << 31 | side << 30 | entity`."""
    lengths: Array
    """By entity, its number of postings."""
    side: Array
    digest: Array
    clusters: Array
    """By node, or empty. No entity proposes one of its own cluster."""


class TextIndex:
    def __init__(self, arrays: Arrays, graph: Graph, executor: Executor) -> None:
        self._arrays, self._graph, self._executor = arrays, graph, executor
        self._postings = SortedSet(arrays.scope("postings"))

    def drop(self, corpus: Corpus, entities: Array) -> None:
        """Take entities out, before their text changes."""
        entities = entities[self._lengths[entities] > 0]
        if len(entities):
            self._postings.edit(NOTHING, self._postings_of(corpus, entities))
            self._lengths[entities] = 0

    def add(self, corpus: Corpus, entities: Array) -> None:
        """Take in those of these entities that are not in the index."""
        postings = self._postings_of(corpus, entities[self._lengths[entities] == 0])
        np.add.at(self._lengths, postings & _NODE, np.int32(1))
        if len(self._postings):
            self._postings.edit(postings, NOTHING)
        else:
            self._postings.fill(postings)

    def proposals(self, lexicon: Lexicon, entities: Array, clusters: Array) -> Array:
        """Return `entity << 32 | candidate` for the few that share most with each entity."""
        entities = entities[self._lengths[entities] > 0]
        if not len(entities):
            return NOTHING
        graph = self._graph
        search = _Search(lexicon, self._postings.view, self._lengths, graph.side, graph.digest, clusters)
        spans = parts_by_work(self._lengths[entities], self._executor.workers)
        return np.concatenate(self._executor.map(_propose, search, [entities[span] for span in spans]))

    def spokesmen(self, lexicon: Lexicon, entities: Array) -> Array:
        """Propose a few of those that share an entity's rarest common words: the same few to all of them.

        So a thing that is held thousands of times is gathered at a cost in proportion.
        """
        postings = self._postings_of(lexicon.corpus, entities)
        tokens, holders = postings >> _KEY_SHIFT, postings & _NODE
        rarity = lexicon.rarity[tokens * len(lexicon.rarity) >> 32].astype(np.int64)
        common = np.flatnonzero(rarity <= rarity_when_held_by(lexicon.rarity, _CROWD))
        common = common[np.lexsort((tokens[common], -rarity[common], holders[common]))]
        common = common[places_in_runs(holders[common]) < _SPOKESMEN]
        wanted = (postings[common] >> _SIDE_BIT) ^ 1
        lows = distinct(wanted) << _SIDE_BIT
        crowds = self._postings.between(lows, lows | _NODE)
        crowds = crowds[np.lexsort((self._graph.digest[crowds & _NODE], crowds >> _SIDE_BIT))]
        crowds = crowds[places_in_runs(crowds >> _SIDE_BIT) < _SPOKESMEN]
        ones, others = join(wanted, crowds >> _SIDE_BIT)
        return pack(holders[common][ones], crowds[others] & _NODE)

    @property
    def _lengths(self) -> Array:
        return self._arrays.reserve("lengths", self._graph.node_count, np.int32)

    def _postings_of(self, corpus: Corpus, entities: Array) -> Array:
        parts = [
            entities[span] for span in parts_by_work(self._graph.degree[entities], self._executor.workers)
        ]
        return sort(np.concatenate(self._executor.map(_list_postings, (corpus, self._graph.side), parts)))


def _list_postings(shared: tuple[Corpus, Array], entities: Array) -> Array:
    return collect(lambda found: _postings(*shared, entities, TokenSet.empty(), found), 24 * len(entities))


def _propose(search: _Search, entities: Array) -> Array:
    ballot, sought = ballot_for(len(search.side)), Sought.of(np.empty(MOST_TOKENS, np.int64))
    return collect(
        lambda found: _search(search, entities, TokenSet.empty(), sought, ballot, found), 12 * len(entities)
    )


@kernel
def _postings(corpus: Corpus, side: Array, entities: Array, words: TokenSet, found: Array) -> int:
    count = 0
    for index in range(len(entities)):
        entity = entities[index]
        for place in range(read_tokens(corpus, entity, WORDS | PHRASES, words, index + 1)):
            if count < len(found):
                found[count] = (
                    words.tokens[place] << _KEY_SHIFT | np.int64(side[entity]) << _SIDE_BIT | entity
                )
            count += 1
    return count


@kernel
def _search(
    search: _Search, entities: Array, words: TokenSet, sought: Sought, ballot: Ballot, found: Array
) -> int:
    count = 0
    for index in range(len(entities)):
        entity, met = entities[index], 0
        size = read_tokens(search.lexicon.corpus, entity, WORDS | PHRASES, words, index + 1)
        other_side = np.int64(1 - search.side[entity]) << _SIDE_BIT
        for place in range(size):
            sought.values[place] = words.tokens[place] << _KEY_SHIFT | other_side
        locate_all(search.postings, sought, 0, size)
        for place in range(size):
            prefetch_around(search.postings, sought, min(place + 3, size - 1), 0, _CROWD)
            met = _vote(search, sought, place, ballot, met)
        for place in range(met):
            candidate = ballot.candidates[place]
            ballot.evidence[candidate] = (
                int(ballot.evidence[candidate] / search.lengths[candidate] ** 0.5) + 1
            )
            if len(search.clusters) and search.clusters[candidate] == search.clusters[entity]:
                ballot.evidence[candidate] = 0
        places = _FEW_LEADERS if _stands_out(ballot, met) else _LEADERS
        count = pick_leaders(ballot, met, search.digest, entity, places, found, count)
    return count


@subkernel
def _stands_out(ballot: Ballot, met: int) -> bool:
    """No more than a few candidates have half the evidence of the best."""
    best = close = 0
    for place in range(met):
        best = max(best, ballot.evidence[ballot.candidates[place]])
    for place in range(met):
        close += 2 * ballot.evidence[ballot.candidates[place]] > best
    return close < _FEW_LEADERS


@inlined
def _vote(search: _Search, sought: Sought, index: int, ballot: Ballot, met: int) -> int:
    """Add one word's weight to each entity that has it, and return how many entities have been met."""
    word, leaf, first = sought.values[index] >> _SIDE_BIT, sought.leaves[index], sought.places[index]
    postings = search.postings
    size, posting = 0, value_near(postings, leaf, first)
    while posting >> _SIDE_BIT == word:
        if size == _GLANCE and value_near(postings, leaf, first + _CROWD) >> _SIDE_BIT == word:
            return met
        prefetch(ballot.evidence, posting & _NODE)
        prefetch(search.lengths, posting & _NODE)
        ballot.spare[size], size = posting & _NODE, size + 1
        posting = value_near(postings, leaf, first + size)
    weight = int(256 * np.log(20.0 * _CROWD / size) ** 2) if size else 0
    for place in range(size):
        candidate = ballot.spare[place]
        ballot.candidates[met], met = candidate, met + (ballot.evidence[candidate] == 0)
        ballot.evidence[candidate] += weight
    return met
