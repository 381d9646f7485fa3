"""Spares a large list of people or addresses the work that no score depends on.

Their pairs are scored by facets. The other premises only serve to learn the curves, for records of which too
little is known, and a sample is enough for that.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import parts_by_work
from flora_store._engine.evidence.facets import subjects_of
from flora_store._engine.scoring.identity import SUBJECTS
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import INDIVIDUALS

_HOPELESS = -12
"""In nats. So far below strangers, a pair is neither one thing nor relatives, whatever this round learns."""


def screened(judge: Judge, pairs: Array, is_spared: Array) -> tuple[Array, list[Weighed]]:
    """Return the marks of the pairs that are worth weighing, and their weights."""
    is_kept, facets = np.ones(len(pairs), np.bool_), []
    for span in parts_by_work(np.ones(len(pairs), np.uint8), 1) if is_spared.any() else [slice(None)]:
        found = judge.measurer.facets(judge.material, pairs[span])
        is_kept[span] = ~_is_hopeless(judge, pairs[span], found, is_spared[span])
        facets.append(found.compress(is_kept[span], 1))
    joined = np.hstack(facets)
    del facets
    return is_kept, judge.weigh(pairs[is_kept], is_spared[is_kept], joined)


def _is_hopeless(judge: Judge, pairs: Array, facets: Array, among: Array) -> Array:
    found, subjects = np.zeros(len(pairs), np.bool_), subjects_of(judge.material.profiles, pairs)
    for subject, identity in judge.models[INDIVIDUALS].identities.items():
        if (is_meant := among & (subjects == subject)).any():
            outcomes = facets[SUBJECTS[subject].facets].compress(is_meant, 1)
            log_odds = identity.evidence(outcomes) + np.log1p(identity.relatives(outcomes).sum(axis=1))
            found[is_meant] = log_odds < _HOPELESS
    return found
