"""Looks again at entities that have no link, to see whether a copy or a conflict was in their way."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import ThreadExecutor
from flora_store._arrays.rows import LOW, contains, distinct, pack, run_starts
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.evidence.text import are_copies
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.learning.standings import rivals_of

_CLOSE = 2 * NAT
"""A rival that is no further behind takes much of a link's score."""


class Prospects(NamedTuple):
    """By entity, what became of its best candidate. All are false unless their merit would make a link."""

    is_in_conflict: Array
    """They differ where true pairs do not."""
    is_crowded: Array
    """Another entity of its own side fits that candidate about as well, or better."""
    is_torn: Array
    """It has a second candidate that fits about as well."""


class _Ranking(NamedTuple):
    """Pairs by their first end, the best first."""

    own: Array
    other: Array
    merit: Array
    chance: Array
    doubt: Array

    def pick(self, which: Array) -> "_Ranking":
        return _Ranking(*(column[which] for column in self))

    def rivals(self, owners: Array, apart_from: Array, merits: Array) -> Array:
        """Return each owner's best other candidate, if it has about this merit or more, and else 0."""
        found, first = np.zeros(len(owners), np.int64), np.searchsorted(self.own, owners)
        for places in (first + 1, first) if len(self.own) else ():
            pair = self.pick(np.minimum(places, len(self.own) - 1))
            is_rival = (pair.own == owners) & (pair.other != apart_from) & (pair.merit >= merits - _CLOSE)
            found[is_rival] = pair.other[is_rival]
        return found


def candidates_of(engine: LearningEngine, entities: Array) -> Array:
    """Return `entity << 32 | candidate`. The first round has those that later ones found to be taken."""
    layers = engine.layer(1), engine.layer(engine.last_revision)
    return distinct(*(rivals_of(engine.graph, layer, entities) for layer in layers))


def prospects_of(engine: LearningEngine, entities: Array) -> Prospects:
    """The entities are of one side. The cost is that of weighing a few pairs for each."""
    ranking = _ranked(engine, entities)
    best = ranking.pick(run_starts(ranking.own))
    best = best.pick(best.chance > 0.5)
    is_in_conflict = best.doubt > 0.5
    rivalry = _ranked(engine, distinct(best.other[~is_in_conflict]))
    rivals = rivalry.rivals(best.other, best.own, best.merit) * ~is_in_conflict
    is_torn = (ranking.rivals(best.own, best.other, best.merit) > 0) & ~is_in_conflict
    is_crowded = rivals > 0
    # Where both ends have rivals, they may only be hard to tell apart, as people of one house are.
    if (is_unclear := is_crowded & is_torn).any():
        lexicon = engine.lexicon
        is_crowded[is_unclear] = are_copies(lexicon, best.own[is_unclear], rivals[is_unclear])
    return Prospects(
        *(contains(best.own[marks], entities) for marks in (is_in_conflict, is_crowded, is_torn))
    )


def _ranked(engine: LearningEngine, entities: Array) -> _Ranking:
    if not len(entities):
        return _Ranking(*np.zeros((len(_Ranking._fields), 0), np.int64))
    # The run's own executor may be closed by now, and one thread is enough for so few pairs.
    judge = engine.judge(engine.last_revision, Measurer(ThreadExecutor(1)))
    partners = engine.final.links.partner[entities]
    pairs = engine.proposer.pairs(
        judge, candidates_of(engine, entities), pack(entities, partners)[partners > 0]
    )
    weighed = judge.weigh(pairs)
    merits, ends = judge.levelled(pairs, weighed), (pairs >> 32, pairs & LOW)
    own, other = ends[::-1] if engine.graph.side[entities[0]] else ends
    ranking = _Ranking(own, other, merits, *judge.chances(weighed, merits))
    return ranking.pick(np.lexsort((engine.graph.digest[other], -merits, own)))
