"""From a pair's merit to the odds that its ends are one thing, and not strangers.

    log odds = slope · merit + offset + log prior odds

The prior odds follow from how many entities have a partner, and how many have none. Slope and offset start
at 1 and 0, and move as far as *decoys* show cause: what each end would take if its partner were missing.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import NAT, chances_of, exact
from flora_store._engine.scoring.contest import UNHELD

_MERITS = np.arange(-32, 48.5, 0.5)
"""In nats. Entities are counted by these."""

_FIRMNESS = np.diag([30, 3])
"""Of the slope and the offset: about as many links as it takes to move them."""

_SLOPES = (0.3, 1.5)
"""A merit must go on counting, and a few links that part cleanly must not make the line a step."""

_STEEPEST = 3
"""In nats a nat. A gentler tail hides true links among low merits, and none lets unrelated lists link."""

_PASSES = 30

_FEW_THINGS = 20
"""So many things must be linked before the number of their copies half counts."""


class Odds(NamedTuple):
    slope: float = 1
    offset: float = 0
    """With the prior odds in it."""

    def chances(self, merits: Array) -> Array:
        return exact(chances_of(self.slope * merits / NAT + self.offset))


def scaled(chances: Array, nats: Array) -> Array:
    """Return the chances whose log odds are so much higher."""
    return chances / (chances + (1 - chances) * np.exp(-nats))


class Population(NamedTuple):
    counts: Array
    """By side and merit, the entities whose best pair has it."""
    has_copies: tuple[bool, bool]

    @classmethod
    def of(cls, lefts: Array, rights: Array, has_copies: tuple[bool, bool] = (False, False)) -> "Population":
        return cls(np.array([_counted(lefts), _counted(rights)]), has_copies)

    def first_odds(self) -> Odds:
        """Return the odds before any decoy is seen."""
        return Odds(1, self.prior(chances_of(_MERITS))[0])

    def most(self, chances: Array) -> float:
        """Return the log prior odds of an entity that surely has a partner, among the unlinked."""
        sizes = self.counts.sum(axis=1) + 1
        return float(np.log(2 * sizes.sum() / (sizes.max() - (self.counts @ chances).min())))

    def prior(self, chances: Array) -> tuple[float, Array]:
        """Return the log prior odds if links are true by these chances, and the weight of each side's decoys.

        A merit is measured against all the entities of both sides, but only those without a partner can
        make a false link.
        """
        sizes, linked = self.counts.sum(axis=1) + 1, self.counts @ chances
        links = linked.min()
        unlinked = sizes - links
        weights = (sizes / unlinked)[::-1]
        if any(self.has_copies):
            is_choosing = np.arange(2) == self.has_copies.index(True)
            links *= (linked[is_choosing][0] / max(links, 1e-9)) ** (links / (links + _FEW_THINGS))
            unlinked, weights = sizes - links * is_choosing, is_choosing * sizes.sum() / sizes[::-1]
        odds = (links + 1) * sizes.sum() / unlinked.prod()
        # In a cluster every link makes the next likelier, and nothing would stop that.
        return float(np.log(min(odds, 1) if all(self.has_copies) else odds)), weights


class Decoys(NamedTuple):
    by_chance: Array
    """By side and merit, the chance that an entity without a counterpart has its best pair there."""
    ceiling: Array | float = np.inf
    """By merit, the most links that can be false."""
    worth: float = 1
    """How far they are believed."""
    boldness: float = 0
    """From 0 to 1: how far a clear excess of links over decoys may overrule low merits."""


def learn_odds(
    population: Population, merits: Array, leads: Array, decoys: Decoys, usual: Odds | None = None
) -> Odds:
    """Fit the line by expectation and maximisation, to links of these merits.

    It is held to the `usual` one, or else to the merits as they are.
    """
    if not len(merits):
        return usual or Odds()
    links, terms = _counted(merits, leads), np.array([_MERITS, np.ones(len(_MERITS))])
    is_one_to_one = not any(population.has_copies)
    # Believing nothing is a fixed point, so it starts by believing the best tenth.
    best_tenth = _MERITS[np.searchsorted(np.cumsum(links), 0.9 * links.sum())]
    line = np.array([1.0, max(-best_tenth, 0) * is_one_to_one])
    for _ in range(_PASSES):
        chances = chances_of(line @ terms)
        (prior, weights), true = population.prior(chances), links * chances
        false = np.minimum(true.sum() * weights @ decoys.by_chance * np.exp(-prior), decoys.ceiling)
        # Weighted by the prior odds, false links are as many as true ones, and the fit is the most cautious.
        balance = prior - min(prior, 0) * decoys.boldness
        false, fitted = false * np.exp(balance), chances_of(line @ terms - balance)
        # The copies of one thing are one example.
        worth = decoys.worth * min((population.counts @ chances).min() / max(true.sum(), 1e-9), 1)
        centre = usual or (1, min(prior, population.most(chances)))
        slope = worth * terms @ (true - (true + false) * fitted) - _FIRMNESS @ (line - centre)
        bend = worth * (terms * (true + false) * fitted * (1 - fitted)) @ terms.T + _FIRMNESS
        line += np.clip(np.linalg.solve(bend, slope), [-0.2, -1], [0.2, 1])
        line[0] = np.clip(line[0], *_SLOPES)
    return Odds(*line.round(2).tolist())


def chance_matches(links: Array, decoys: Array, weights: Array) -> Array:
    """Return one side's `by_chance`.

    A decoy is only seen below its link, since a better one would have been the link. So each merit is
    judged by the links above it (Lynden-Bell's estimate), and false links serve as well as true ones.
    """
    highs, lows = _places(links), np.where(decoys > UNHELD, _places(decoys), -1)
    starts, ends = (
        np.bincount(each + 1, exact(weights) * (lows < highs), len(_MERITS) + 1) for each in (lows, highs)
    )
    hazards = starts[1:] / (np.cumsum(starts - ends)[1:] + 1)
    return hazards * np.append(np.cumprod(1 - hazards[::-1])[-2::-1], 1)


def with_a_tail(by_chance: Array) -> Array:
    """Decoys are too few to show the rare strangers that look good, so those may only thin out so fast."""
    rise = np.exp(_STEEPEST * _MERITS)
    return np.maximum.accumulate(by_chance * rise, axis=-1) / rise


def a_step_above(decoys: Array, weights: Array, step: float = 1) -> Array:
    """Return the `ceiling` if a false link leads its decoy by about so many nats.

    That holds where every entity has a crowd of similar candidates. The entities that have a partner then
    often have better decoys than the rest, and scaling theirs up to all would leave no link believed.
    """
    steps = np.exp((_MERITS[0] - _MERITS) / step)
    return np.convolve(_counted(decoys, weights), steps / steps.sum())[: len(_MERITS)]


def _places(merits: Array) -> Array:
    return np.clip(np.rint(2 * (merits / NAT - _MERITS[0])), 0, len(_MERITS) - 1).astype(np.int64)


def _counted(merits: Array, weights: Array | None = None) -> Array:
    return np.bincount(_places(merits), None if weights is None else exact(weights), len(_MERITS))
