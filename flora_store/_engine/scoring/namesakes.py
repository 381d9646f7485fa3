"""Tells true pairs with a faulty value from near namesakes: twins, sequels, the flat next door.

Decoys cannot show a namesake that stands alone, since it agrees in nearly everything. What gives it
away is a conflict where true pairs nearly never have one. So links are taken as a mixture: true pairs,
which differ on each comparison at its own rate, and namesakes, which do so anywhere.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import numbered
from flora_store._engine.evidence.curves import NAT, chances_of, exact

NOT_COMPARED, AGREES, NEARLY, VARIES, CONFLICTS, CONFLICTS_IN_A_MARK = VERDICTS = range(6)
"""The verdict of one comparison on one pair. Two texts vary where one has a word more."""

_IN_CLEAN_DATA = np.array([0.031, 0.001, 0.0003])
_FOR_EACH_SLIP = np.array([0.25, 0.25, 0.075])
_IN_NAMESAKES = np.array([0.15, 0.7, 0.7])
"""How often a pair is taken to vary, to conflict, and to conflict in a mark. Where true pairs show slips of
the pen, they have graver faults too."""

_NEARNESS = 0.3
"""A namesake agrees in a value with a stranger's chance to this power, and nearly so with its root."""

_NAMESAKES, _LINKS = 3, 16
"""So many of so many links are taken for namesakes, before any is seen."""

_NOISY = 0.25
"""A comparison in which more of the links conflict tells no namesake."""

_MOST_FAULTS = np.array([0, 0, 0, 0, 0.3, 0.03])
_PASSES = 8


class Namesakes(NamedTuple):
    odds: float
    """That a link is between namesakes, in its logarithm."""
    telling: Array
    """By comparison and verdict, what it adds to that."""
    rates: Array
    """By comparison and verdict, its share among true pairs."""
    excess: Array
    """By comparison and verdict, the share of its links that are too many to be true pairs with a fault."""

    @classmethod
    def unknown(cls, comparisons: int) -> "Namesakes":
        return cls(0.0, *np.zeros((3, comparisons + 1, len(VERDICTS))))

    def doubts(self, verdicts: Array, uniqueness: Array) -> Array:
        """Return each pair's chance of being namesakes. `verdicts` has a row for each comparison."""
        told = np.take_along_axis(self.telling, verdicts, axis=1)
        # Values that many share change together, as a town and its postcode do. So the gravest difference
        # counts in full, and the others as far as their values identify a thing.
        against = np.maximum(told, 0)
        weights = np.where(np.arange(len(told))[:, None] == against.argmax(axis=0), 1, uniqueness[:, None])
        # The rarest agreement is what makes two things namesakes, so it says nothing against that.
        agreements = np.minimum(told, 0)
        log_odds = self.odds + (against * weights + agreements).sum(axis=0) - agreements.min(axis=0)
        doubts = chances_of(log_odds) * ((told > 0) & (verdicts >= CONFLICTS)).any(axis=0)
        return exact(np.maximum(doubts, np.take_along_axis(self.excess, verdicts, axis=1).max(axis=0)))

    def bounded(self, names: Array, verdicts: Array, beliefs: Array) -> "Namesakes":
        """Bound how often true pairs conflict in the comparisons that `names` marks.

        Within one graph, nothing else says that a table of variants is not one of faulty copies.
        """
        counts = _counts(verdicts, beliefs)
        sound = counts[:, AGREES:CONFLICTS].sum(axis=1, keepdims=True)
        excess = np.maximum(1 - _MOST_FAULTS * (sound + 1) / np.maximum(counts, 1), 0)
        return self._replace(excess=excess * names[:, None] * (_MOST_FAULTS > 0))


def learn_namesakes(
    verdicts: Array, beliefs: Array, of_accepted: Array, by_chance: Array, uniqueness: Array
) -> Namesakes:
    """Fit the mixture to links, each believed in so far. `by_chance` is how often strangers agree.

    The verdicts `of_accepted` pairs are known to be those of true ones.
    """
    known = _counts(of_accepted, np.ones(of_accepted.shape[1]))
    counts = known + _counts(verdicts, beliefs)
    compared = counts[:, AGREES:].sum(axis=1)
    # Where nearly all values are written in two ways, it is the few equal ones that are out of line.
    slips = counts[:, [AGREES, NEARLY]].min(axis=1) + counts[:, VARIES]
    untidiness = slips / (compared + 2) + (slips.sum() + 1) / (compared.sum() + 2)
    usual = _IN_CLEAN_DATA + _FOR_EACH_SLIP * untidiness[:, None]
    can_tell = counts[:, CONFLICTS:].sum(axis=1) <= _NOISY * compared + 1
    theirs = np.ones(counts.shape)
    theirs[:, AGREES:VARIES] = np.clip(by_chance, 0.01, 0.9)[:, None] ** [_NEARNESS, _NEARNESS / 2]
    theirs[:, VARIES:] = _IN_NAMESAKES

    kinds, examples = _kinds_of(verdicts)
    true, doubted = known, 0.0
    for _ in range(_PASSES):
        rates = np.ones(counts.shape)
        rates[:, VARIES:] = (true[:, VARIES:] + 1) / (true[:, AGREES:].sum(axis=1, keepdims=True) + 1 / usual)
        rates[:, AGREES:VARIES] = np.maximum(1 - rates[:, VARIES:].sum(axis=1, keepdims=True), 0.01)
        telling = np.rint(NAT * np.log(theirs / rates)) / NAT * can_tell[:, None]
        # Half of the namesakes are taken to differ in nothing that is compared.
        share = (doubted + _NAMESAKES) / (2 * beliefs.sum() + _LINKS)
        namesakes = Namesakes(float(np.log(share / (1 - share))), telling, rates, 0 * rates)
        doubts = namesakes.doubts(verdicts[:, examples], uniqueness)[kinds]
        true, doubted = known + _counts(verdicts, beliefs * (1 - doubts)), exact(beliefs * doubts).sum()
    return namesakes


def _kinds_of(verdicts: Array) -> tuple[Array, Array]:
    """Number the links by their verdicts, of which there are few combinations. Also return one of each."""
    kinds = np.zeros(verdicts.shape[1], np.int64)
    for row in verdicts:
        kinds = numbered(kinds * len(VERDICTS) + row)[1]
    examples = np.zeros(kinds.max(initial=-1) + 1, np.int64)
    examples[kinds] = np.arange(len(kinds))
    return kinds, examples


def _counts(verdicts: Array, weights: Array) -> Array:
    return np.array([np.bincount(row, exact(weights), len(VERDICTS)) for row in verdicts])
