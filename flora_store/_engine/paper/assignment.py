"""The paper's maximum assignment: two entities are linked where each is the other's one best candidate."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.core.context import Links, coarse_rank, is_fixed
from flora_store._engine.core.trace import Choices


def assign(entities: Array, slot: Array, choices: Choices, before: Links) -> Links:
    """Return the links of these entities."""
    own = slot[entities]
    best = choices.best[own]
    theirs = slot[best]
    fixed = is_fixed(before, entities)
    linked = np.flatnonzero((choices.best[theirs] == entities) & ~fixed)
    own, theirs = own[linked], theirs[linked]
    links = Links(*(column[entities] * fixed for column in before))
    links.partner[linked] = best[linked]
    links.rank[linked] = coarse_rank(np.minimum(choices.rank[own], choices.rank[theirs]))
    links.score[linked] = choices.strength[own]
    return links
