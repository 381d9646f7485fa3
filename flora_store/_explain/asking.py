"""The order of the queue for review: first what teaches most."""

import heapq

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, pack
from flora_store._engine.duplicates.clustering import ClusteringEngine
from flora_store._engine.evidence.text import likeness_of
from flora_store._engine.evidence.tokens import WORDS
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._explain import cluster_doubts
from flora_store._explain.appraisal import Appraiser
from flora_store._explain.doubts import DoubtfulPairs, is_publishable, open_pairs
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.snapshot.snapshot import Snapshot

_FACTS_THAT_COUNT = 30
_POOL, _VARIED = 2000, 200
"""The first pairs of the queue are chosen for their variety, out of so many."""

_OF_A_FAMILY = 0.4
"""The likeness of two records' words from which an answer on one says much about the other."""

_REFUTED = 0.1
"""The chance that two classes are equivalent although their instances differ."""


def review_queue(snapshot: Snapshot, appraiser: Appraiser, length: int) -> DoubtfulPairs:
    """A pair is worth the chance that its answer changes what is published, times what is at stake.

    That is the pairs of two clusters, or the neighbours without a link of their own.
    """
    pairs, engine, digest = open_pairs(snapshot, appraiser), snapshot.engine, snapshot.graph.digest
    worth = np.where(pairs.is_published, 1 - pairs.score, pairs.score)
    worth[contains(Publication(snapshot).refuted_classes, pairs.left)] = _REFUTED
    if isinstance(engine, LearningEngine):
        worth *= _luck(digest[pairs.left] ^ digest[pairs.right] >> 1)
    pool = np.lexsort((digest[pairs.left], -worth))[: max(_POOL, 4 * length)]
    pairs = pairs.pick(pool)
    gains = np.minimum(*(_unlinked_neighbours(snapshot, end) for end in (pairs.left, pairs.right)))
    worth = worth[pool] * np.sqrt(1 + gains)
    if isinstance(engine, ClusteringEngine):
        asked, scores, is_joined, stakes = cluster_doubts.questions(engine, appraiser)
        wholes = DoubtfulPairs(asked >> 32, asked & LOW, scores, np.zeros_like(is_joined), is_joined)
        is_open = stakes >= 1
        pairs, worth = pairs.followed_by(wholes.pick(is_open)), np.append(worth, stakes[is_open])
    order = np.lexsort((digest[pairs.right], digest[pairs.left], -worth))
    order = order[np.sort(np.unique(pack(pairs.left, pairs.right)[order], return_index=True)[1])]
    order = order[is_publishable(snapshot, pairs.pick(order))]
    if isinstance(engine, LearningEngine):
        pool = order[:_POOL]
        first = pool[_varied(engine, pairs.pick(pool), worth[pool], min(length, _VARIED))]
        order = np.append(first, order[~np.isin(order, first)])
    return pairs.pick(order[:length])


def _luck(digests: Array) -> Array:
    """Return factors by which the doubtful pairs come up as if drawn, each by the cube of its worth.

    Answers on pairs of one score would not show how far the other scores are off.
    """
    return (-np.log((digests.astype(np.int64) % 1000 + 0.5) / 1000)) ** (-1 / 3)


def _varied(engine: LearningEngine, pairs: DoubtfulPairs, worth: Array, length: int) -> Array:
    """Return the places of the worthiest pairs, where each that is taken halves the worth of its like."""
    ends, taken = np.array([pairs.left, pairs.right], np.int64), list[int]()
    things, lexicon = engine.things(engine.final)[ends], engine.judge(engine.last_round).material.lexicon
    between = pack(*np.sort(things, axis=0))
    # A pair's worth only falls, so it is brought up to date only when it comes out on top.
    waiting = sorted((-each, place, 0) for place, each in enumerate(worth.tolist()))
    while waiting and len(taken) < length:
        priority, place, known = heapq.heappop(waiting)
        if not (news := taken[known:]):
            taken.append(place)
            continue
        likeness = likeness_of(lexicon, ends[0, news], np.full(len(news), ends[0, place]), WORDS).words
        is_alike = (things[:, news, None] == things[:, place]).any(axis=(0, 2)) | (likeness > _OF_A_FAMILY)
        # Another pair of the same two clusters is nearly the same question.
        halvings = int((is_alike + 3 * (between[news] == between[place])).sum())
        heapq.heappush(waiting, (priority * 0.5**halvings, place, len(taken)))
    return np.array(taken, np.int64)


def _unlinked_neighbours(snapshot: Snapshot, entities: Array) -> Array:
    start, size, values = snapshot.graph.by_tail.view
    places = np.arange(_FACTS_THAT_COUNT)
    exists = places < size[entities, None]
    neighbours = values[np.where(exists, start[entities, None] + places, 0)] >> 32
    is_open = (snapshot.graph.slot[neighbours] > 0) & (
        snapshot.engine.published.links.partner[neighbours] == 0
    )
    return (exists & is_open).sum(axis=1)
