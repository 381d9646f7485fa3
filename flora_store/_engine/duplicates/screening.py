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


def screened(judge: Judge, pairs: Array, is_studied: Array) -> tuple[Array, list[Weighed], Array]:
    """Return the pairs that are worth weighing, their weights, and the marks of those that were spared."""
    is_spared, kept = judge.goes_by_facets(pairs) & ~is_studied, []
    for span in parts_by_work(np.ones(len(pairs), np.uint8), 1) if is_spared.any() else [slice(None)]:
        facets = judge.measurer.facets(judge.material, pairs[span])
        is_kept = ~_is_hopeless(judge, pairs[span], facets, is_spared[span])
        kept.append((pairs[span][is_kept], is_spared[span][is_kept], facets.compress(is_kept, 1)))
    pairs, is_spared, facets = map(np.hstack, zip(*kept, strict=True))
    del kept
    return pairs, judge.weigh(pairs, is_spared, facets), is_spared


def _is_hopeless(judge: Judge, pairs: Array, facets: Array, among: Array) -> Array:
    found, subjects = np.zeros(len(pairs), np.bool_), subjects_of(judge.material.profiles, pairs)
    for subject, identity in judge.models[INDIVIDUALS].identities.items():
        if (is_meant := among & (subjects == subject)).any():
            outcomes = facets[SUBJECTS[subject].facets].compress(is_meant, 1)
            log_odds = identity.evidence(outcomes) + np.log1p(identity.relatives(outcomes).sum(axis=1))
            found[is_meant] = log_odds < _HOPELESS
    return found
