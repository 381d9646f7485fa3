"""The pairs on which the engine is unsure: near misses, and the queue for review."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, pack
from flora_store._engine.confidence import final_scores, unrivalled_scores
from flora_store._engine.context import CERTAIN
from flora_store._engine.parameters import FULL
from flora_store._sync.knowledge import pairs_known_from
from flora_store._sync.numbering import LEFT
from flora_store._sync.publication import Publication
from flora_store._sync.snapshot import Snapshot

_FACTS_THAT_COUNT = 30
_POOL = 2000
_REFUTED = 0.1
"""The chance that two classes are equivalent although their instances differ."""


class DoubtfulPairs(NamedTuple):
    left: Array
    right: Array
    score: Array
    """From 0 to 1. Each of two tied pairs gets half of what it would score alone."""
    is_tied: Array
    is_published: Array

    def pick(self, which: Array | slice) -> "DoubtfulPairs":
        return DoubtfulPairs(*(column[which] for column in self))


def open_pairs(snapshot: Snapshot) -> DoubtfulPairs:
    """Return every pair that the rounds chose or could not choose between, but for those that were given."""
    engine, graph = snapshot.engine, snapshot.graph
    links, entities = engine.layer(engine.last_round).links, graph.entities()
    lefts = entities[
        (graph.side[entities] == LEFT) & (links.partner[entities] > 0) & (links.rank[entities] < CERTAIN)
    ]
    scores, is_tied = final_scores(engine, lefts)
    scores = np.where(is_tied, np.minimum(scores, FULL // 2), scores)
    chosen = DoubtfulPairs(
        lefts, links.partner[lefts], scores / FULL, is_tied, Publication(snapshot).kinds[lefts] > 0
    )

    return DoubtfulPairs(*map(np.concatenate, zip(chosen, _ties(snapshot, entities), strict=True)))


def _ties(snapshot: Snapshot, entities: Array) -> DoubtfulPairs:
    """Return the first two candidates of each entity that could not choose, where one alone would do."""
    engine, graph = snapshot.engine, snapshot.graph
    links, choices = engine.layer(engine.last_round).links, engine.layer(engine.last_round).choices
    torn = entities[links.rank[entities] == 0]
    slots = graph.slot[torn]
    is_torn = (choices.best[slots] == 0) & (choices.rank[slots] > 0) & (choices.shortlist[slots, 1] > 0)
    torn, slots = torn[is_torn], slots[is_torn]
    alone = unrivalled_scores(
        engine, choices.strength[slots] / FULL, choices.agreement[slots] / FULL, choices.rank[slots]
    )
    own, other, alone = np.repeat(torn, 2), choices.shortlist[slots, :2].ravel(), np.repeat(alone, 2)
    pairs = np.where(graph.side[own] == LEFT, pack(own, other), pack(other, own))
    is_open = (links.rank[other] == 0) & ~contains(pairs_known_from(snapshot, "rejected"), pairs)
    wanted = is_open & (alone > snapshot.method.threshold)
    pairs, first = np.unique(pairs[wanted], return_index=True)
    is_tied = np.ones(len(pairs), np.bool_)
    return DoubtfulPairs(pairs >> 32, pairs & LOW, alone[wanted][first] / 2, is_tied, ~is_tied)


def near_misses(snapshot: Snapshot) -> DoubtfulPairs:
    """Return the pairs that were withheld, best first."""
    pairs = open_pairs(snapshot)
    pairs = _publishable(snapshot, pairs.pick(~pairs.is_published))
    return pairs.pick(np.lexsort((snapshot.graph.digest[pairs.left], -pairs.score)))


def review_queue(snapshot: Snapshot, length: int) -> DoubtfulPairs:
    """Return the pairs whose decision should teach most.

    That is the chance that it changes what is published, times the neighbours that stand to gain:
    those without a link of their own.
    """
    pairs, graph = open_pairs(snapshot), snapshot.graph
    surprise = np.where(pairs.is_published, 1 - pairs.score, pairs.score)
    surprise[contains(Publication(snapshot).refuted_classes, pairs.left)] = _REFUTED
    size = max(_POOL, 4 * length)
    if len(surprise) > size:
        pool = np.argpartition(-surprise, size)[:size]
        pairs, surprise = pairs.pick(pool), surprise[pool]
    gains = np.minimum(*(_unlinked_neighbours(snapshot, end) for end in (pairs.left, pairs.right)))
    order = np.lexsort((graph.digest[pairs.right], graph.digest[pairs.left], -surprise * np.sqrt(1 + gains)))
    return _publishable(snapshot, pairs.pick(order)).pick(slice(length))


def _unlinked_neighbours(snapshot: Snapshot, entities: Array) -> Array:
    start, size, values = snapshot.graph.by_tail.view
    places = np.arange(_FACTS_THAT_COUNT)
    exists = places < size[entities, None]
    neighbours = values[np.where(exists, start[entities, None] + places, 0)] >> 32
    is_open = (snapshot.graph.slot[neighbours] > 0) & (
        snapshot.engine.published.links.partner[neighbours] == 0
    )
    return (exists & is_open).sum(axis=1)


def _publishable(snapshot: Snapshot, pairs: DoubtfulPairs) -> DoubtfulPairs:
    return pairs.pick(snapshot.roles.is_publishable(pairs.left) & snapshot.roles.is_publishable(pairs.right))
