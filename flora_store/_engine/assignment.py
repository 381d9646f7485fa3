"""Maximum assignment: two entities are linked where each is the other's one best candidate."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.candidates import Choices
from flora_store._engine.context import CERTAIN, Links
from flora_store._engine.parameters import FULL, UNIT, Parameters


def is_held(links: Links, entities: Array, settled: bool) -> Array:
    """Mark the entities whose link this round cannot change."""
    held: Array = links.rank[entities] >= (1 if settled else CERTAIN)
    return held


def assign(
    entities: Array, slot: Array, choices: Choices, before: Links, settled: bool, parameters: Parameters
) -> Links:
    """Return the links of these entities."""
    own = slot[entities]
    best = choices.best[own]
    theirs = slot[best]
    held = is_held(before, entities, settled)
    linked = np.flatnonzero((choices.best[theirs] == entities) & ~held)
    own, theirs = own[linked], theirs[linked]
    weight = choices.weight[own]
    links = Links(*(column[entities] * held for column in before))
    links.partner[linked] = best[linked]
    links.rank[linked] = _coarse(weight)
    if parameters.paper:
        links.score[linked] = choices.strength[own]
    else:
        rival = np.maximum(choices.rival[own], choices.rival[theirs])
        score = np.minimum(support(weight, parameters), lead(weight, rival, parameters))
        step = parameters.score_step
        links.score[linked] = np.maximum(np.rint(score * (FULL / step)), 1) * step
    return links


def support(weight: Array, parameters: Parameters) -> Array:
    """How far the shared facts suffice."""
    score: Array = weight / (weight + parameters.p_half * UNIT)
    return score


def lead(weight: Array, rival: Array, parameters: Parameters) -> Array:
    """How far a pair is ahead of the best rival of either end."""
    score: Array = 1 - (rival / weight) ** parameters.p_lead
    return score


def _coarse(weight: Array) -> Array:
    """Round down to four significant bits, so that a slight change of weight disturbs no rival."""
    shift = np.maximum(np.frexp(weight)[1] - 4, 0)
    coarse: Array = np.maximum(weight >> shift << shift, 1)
    return coarse
