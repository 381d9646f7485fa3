"""Tells true pairs with a faulty value from near namesakes: twins, sequels, the flat next door.

Decoys cannot show a namesake that stands alone, since it agrees in nearly everything. What gives it
away is a conflict where true pairs nearly never have one. So links are taken as a mixture: true pairs,
which conflict on each comparison at its own rate, and namesakes, which do so anywhere.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array

NOT_COMPARED, AGREES, VARIES, CONFLICTS, CONFLICTS_IN_A_MARK = VERDICTS = range(5)
"""The verdict of one comparison on one pair. Two texts vary where one has a word more."""

_AMONG_NAMESAKES = np.array([1, 0.7, 0.7, 0.3, 0.3])
_NOISY = 0.25
"""A comparison on which more links conflict cannot tell a namesake."""

_SUSPECTS = 8
"""In clean data, so many conflicts prove no noise: they may all be namesakes, which hide among the links."""

_CONFLICTS_FOR_A_VARIANT = 0.03
"""Data whose true pairs often vary also has conflicts, on any relation."""

_MOST_FAULTS = np.array([0, 0, 0, 0.3, 0.03])
"""By verdict: for each true pair whose names agree, how many at most have names that conflict so."""

_PRIOR_CONFLICTS, _PRIOR_LINKS = 0.02, 20
_PASSES = 6
_GRAIN = 4096


class Namesakes(NamedTuple):
    odds: float
    """That a link is between namesakes, in its logarithm."""
    telling: Array
    """By comparison and verdict, what it adds to that."""
    rates: Array
    """By comparison and verdict, its share among true pairs."""
    excess: Array
    """By comparison and verdict, the share of its links that are too many to be true pairs with a fault."""

    def doubts(self, verdicts: Array) -> Array:
        """Return each pair's chance of being namesakes. `verdicts` has a row for each comparison."""
        told = np.take_along_axis(self.telling, verdicts, axis=1)
        with np.errstate(over="ignore"):
            doubts = 1 / (1 + np.exp(-self.odds - told.sum(axis=0)))
        excess = np.take_along_axis(self.excess, verdicts, axis=1).max(axis=0)
        return np.rint(np.maximum(doubts * (told > 0).any(axis=0), excess) * _GRAIN) / _GRAIN

    def bounded(self, names: Array, verdicts: Array, beliefs: Array) -> "Namesakes":
        """Bound how often true pairs conflict in the comparisons that `names` marks.

        Within one graph, nothing else says that a table of variants is not one of faulty copies.
        """
        counts = _counts(verdicts, np.rint(beliefs * _GRAIN) / _GRAIN)
        sound = counts[:, [AGREES, VARIES]].sum(axis=1, keepdims=True)
        excess = np.maximum(1 - _MOST_FAULTS * (sound + 1) / np.maximum(counts, 1), 0)
        return self._replace(excess=excess * names[:, None] * (_MOST_FAULTS > 0))


def learn_namesakes(verdicts: Array, beliefs: Array) -> Namesakes:
    """Fit the mixture to links, each believed in so far."""
    beliefs = np.rint(beliefs * _GRAIN) / _GRAIN
    doubts, untidiness = np.zeros(len(beliefs)), _untidiness(verdicts, beliefs)
    for _ in range(_PASSES):
        counts = _counts(verdicts, beliefs * (1 - doubts))
        compared = counts[:, AGREES:].sum(axis=1, keepdims=True)
        suspects = np.minimum(_SUSPECTS, 0.2 * compared + 1) / (1 + 20 * untidiness)
        rates = (np.maximum(counts - suspects, 0) + _PRIOR_CONFLICTS) / (compared + 2)
        rates += _CONFLICTS_FOR_A_VARIANT * untidiness
        rates[:, NOT_COMPARED] = 1
        rates[:, AGREES] = rates[:, VARIES] = np.maximum(1 - rates[:, CONFLICTS:].sum(axis=1), 0.01)
        telling = np.log(_AMONG_NAMESAKES / rates)
        telling[rates[:, AGREES] < 1 - _NOISY] = 0
        share = ((beliefs * doubts).sum() + 1) / (beliefs.sum() + _PRIOR_LINKS)
        namesakes = Namesakes(
            float(np.log(share / (1 - share))), np.rint(telling * 64) / 64, rates, 0 * rates
        )
        doubts = namesakes.doubts(verdicts)
    return namesakes


def _untidiness(verdicts: Array, beliefs: Array) -> float:
    """How often links without a conflict vary. What all of them do, as with initials, is a convention."""
    counts = _counts(verdicts, beliefs * (verdicts < CONFLICTS).all(axis=0))[:, [AGREES, VARIES]]
    return min(float(counts.min(axis=1).sum() / (beliefs.sum() + 2)), 1.0)


def _counts(verdicts: Array, weights: Array) -> Array:
    return np.array([np.bincount(row, weights, len(VERDICTS)) for row in verdicts])
