"""Maximum assignment: two entities are linked where each is the other's one best candidate."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.context import CERTAIN, Links
from flora_store._engine.parameters import FULL, UNIT, Parameters
from flora_store._engine.trace import Choices

_HALF_SUPPORT = 0.3 * UNIT
_LEAD_POWER = 4


def is_held(links: Links, entities: Array, settled: bool) -> Array:
    """Mark the entities whose link this round cannot change."""
    return links.rank[entities] >= (1 if settled else CERTAIN)


def assign(
    entities: Array, slot: Array, choices: Choices, before: Links, settled: bool, parameters: Parameters
) -> Links:
    """Return the links of these entities.

    Within the loop, the default method scores a link `min(rule, support, lead)`, to weigh it as a
    premise of its neighbours. `confidence` has the score that is published.
    """
    own = slot[entities]
    best = choices.best[own]
    theirs = slot[best]
    held = is_held(before, entities, settled)
    linked = np.flatnonzero((choices.best[theirs] == entities) & ~held)
    own, theirs = own[linked], theirs[linked]
    weight = np.minimum(choices.rank[own], choices.rank[theirs])
    links = Links(*(column[entities] * held for column in before))
    links.partner[linked] = best[linked]
    links.rank[linked] = _coarse(weight)
    if parameters.paper:
        links.score[linked] = choices.strength[own]
    else:
        rival = np.maximum(choices.rival[own], choices.rival[theirs])
        score = np.minimum(_support(weight), _lead(rival))
        score = np.minimum(score, choices.strength[own] / FULL)
        step = parameters.score_step
        links.score[linked] = np.maximum(np.rint(score * (FULL / step)), 1) * step
    return links


def _support(weight: Array) -> Array:
    """How far the shared facts suffice."""
    return weight / (weight + _HALF_SUPPORT)


def _lead(rival: Array) -> Array:
    """How far a pair is ahead of the best rival of either end."""
    return 1 - (rival / FULL) ** _LEAD_POWER


def _coarse(weight: Array) -> Array:
    """Round down to four significant bits, so that a slight change of weight disturbs no rival."""
    shift = np.maximum(np.frexp(weight)[1] - 4, 0)
    return np.maximum(weight >> shift << shift, 1)
