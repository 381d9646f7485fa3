"""Notices that a graph holds duplicates, where it was not said to."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import knot_of
from flora_store._engine.scoring.contest import Contest
from flora_store._engine.scoring.judging import Weighed
from flora_store._engine.scoring.model import INDIVIDUALS

_ALIKE = 4
"""The knot from which two entities' whole texts are those of one thing."""


def count_copies(contest: Contest, weighed: list[Weighed]) -> list[int]:
    """Return, by side, how many entities win no link although they read like an entity that is held."""
    is_linked = np.zeros(len(contest.held), np.bool_)
    is_linked[contest.ends[:, contest.links]] = True
    individuals = weighed[INDIVIDUALS]
    alike = individuals.places[knot_of(individuals.measures.degrees[0]) >= _ALIKE]
    return [
        _crowding(own, other, is_linked) for own, other in (contest.ends[:, alike], contest.ends[::-1, alike])
    ]


def _crowding(own: Array, other: Array, is_linked: Array) -> int:
    return len(np.unique(own[~is_linked[own] & (np.bincount(other)[other] > 1)]))
