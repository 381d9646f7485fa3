"""The pairs on which the engine is unsure."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.context import CERTAIN
from flora_store._engine.core.parameters import FULL
from flora_store._explain.appraisal import Appraiser
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.snapshot.knowledge import pairs_known_from
from flora_store._sync.snapshot.snapshot import Snapshot

_HOPELESS = 0.01


class DoubtfulPairs(NamedTuple):
    left: Array
    right: Array
    score: Array
    """From 0 to 1. Each of two tied pairs gets half of what it would score alone."""
    is_tied: Array
    is_published: Array

    def pick(self, which: Array | slice) -> "DoubtfulPairs":
        return DoubtfulPairs(*(column[which] for column in self))

    def followed_by(self, others: "DoubtfulPairs") -> "DoubtfulPairs":
        return DoubtfulPairs(*map(np.concatenate, zip(self, others, strict=True)))


def open_pairs(snapshot: Snapshot, appraiser: Appraiser) -> DoubtfulPairs:
    """Return every pair that the rounds chose or could not choose between, but for those that were given."""
    graph, links = snapshot.graph, snapshot.engine.final.links
    entities = graph.entities()
    entities = entities[links.rank[entities] < CERTAIN]
    owners = entities[snapshot.engine.owns(snapshot.engine.final, entities) & (links.partner[entities] > 0)]
    scores, is_published = snapshot.engine.scores(owners) / FULL, Publication(snapshot).kinds[owners] > 0
    pairs = graph.ordered(pack(owners, links.partner[owners]))
    chosen = DoubtfulPairs(pairs >> 32, pairs & LOW, scores, np.zeros(len(pairs), np.bool_), is_published)
    ties = _ties(snapshot, appraiser, entities[links.partner[entities] == 0])
    return chosen.pick(scores >= _HOPELESS).followed_by(ties)


def _ties(snapshot: Snapshot, appraiser: Appraiser, unlinked: Array) -> DoubtfulPairs:
    """Return the first two candidates of each entity that could not choose, where one alone would do."""
    favourites, is_tied = appraiser.favourites(unlinked)
    own, other = np.repeat(unlinked[is_tied], 2), favourites[is_tied].ravel()
    pairs = snapshot.graph.ordered(pack(own, other))
    pairs = distinct(pairs[(other > 0) & (snapshot.engine.final.links.rank[other] == 0)])
    pairs = pairs[~contains(pairs_known_from(snapshot, "rejected"), pairs)]
    alone = appraiser.alone(pairs)
    pairs, alone = (each[alone > snapshot.method.threshold] for each in (pairs, alone))
    is_tied = np.ones(len(pairs), np.bool_)
    return DoubtfulPairs(pairs >> 32, pairs & LOW, alone / 2, is_tied, ~is_tied)


def near_misses(snapshot: Snapshot, appraiser: Appraiser) -> DoubtfulPairs:
    """Return the pairs that were withheld, best first."""
    pairs = open_pairs(snapshot, appraiser)
    pairs = pairs.pick(~pairs.is_published & is_publishable(snapshot, pairs))
    return pairs.pick(np.lexsort((snapshot.graph.digest[pairs.left], -pairs.score)))


def is_publishable(snapshot: Snapshot, pairs: DoubtfulPairs) -> Array:
    return snapshot.node_types.is_publishable(pairs.left) & snapshot.node_types.is_publishable(pairs.right)
