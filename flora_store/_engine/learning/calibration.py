"""From a link's merit to the chance that its ends have a counterpart in each other at all.

A link's *decoy* is what its end would take if its partner were missing. Decoys so show how good the
match of an entity without a counterpart looks. Scaled to the number of such entities, they say how
many of the links of each merit are false.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.learning.contest import UNHELD

_STEP = NAT // 4
MERITS = np.arange(-32 * NAT, 48 * NAT + 1, _STEP)
"""The merits at which chances are kept."""

_WINDOW = np.exp(-0.5 * (np.arange(-9, 10) / 3) ** 2)
"""Smooths the counts over neighbouring merits."""

_PRIOR_LINKS = 3.0
_STEEPEST = 0.6
_AMONG_TERMS = 0.7
_WORST = 0.3
_USUAL_STEP = 1.0
_PASSES = 8
_GRAIN = 4096


def prior_chances(shift: float = 0) -> Array:
    return 1 / (1 + np.exp(-MERITS / NAT - shift))


def chances_at(chances: Array, merits: Array) -> Array:
    return np.interp(merits, MERITS, chances)


def calibrate(
    merits: Array,
    decoys: Array,
    weights: Array,
    entities: Array,
    *,
    of_terms: bool,
    most: Array | float = np.inf,
) -> Array:
    """Return the chance at each of `MERITS`.

    `decoys` and their `weights` have a row for each side. `entities` counts those that have a candidate.
    No more links than `most` are false at any merit.
    """
    places = _places(merits)
    counts = np.bincount(places, minlength=len(MERITS))
    links = _smoothed(counts)
    by_chance = [_smoothed(_alone(places, *each)) for each in zip(decoys, weights, strict=True)]
    chances = prior_chances()
    for _ in range(_PASSES):
        linked = float((chances * counts).sum())
        # Each false link has an end on either side, so the two sides' estimates are averaged.
        alone = np.maximum(entities - linked, 0) * entities[::-1] / max(entities.sum(), 1)
        false = np.minimum(alone[0] * by_chance[0] + alone[1] * by_chance[1], most)
        false = _AMONG_TERMS * false if of_terms else _with_a_tail(false)
        prior = prior_chances(np.log((linked + 2) / (alone.sum() + 2)))
        # One is taken off, so that a link is not counted as evidence for itself.
        true = np.maximum(links - false - 1, 0)
        # False links of the lowest merits go uncounted, since no decoy can be seen below them.
        true[np.cumsum(false) < _WORST * false.sum()] = 0
        chances = _rising(
            (true + _PRIOR_LINKS * prior) / (np.maximum(links - 1, false) + _PRIOR_LINKS), links + 0.01
        )
    return np.rint(chances * _GRAIN) / _GRAIN


def calibrate_choices(
    merits: Array, decoys: Array, weights: Array, *, of_terms: bool, is_one_sided: bool
) -> Array:
    """The same where links are not one to one, and each is the choice of one end."""
    both = (np.array([each, each]) for each in (decoys, weights, len(merits)))
    return calibrate(
        merits,
        *both,
        of_terms=of_terms,
        most=_just_above(merits, decoys, weights) if is_one_sided else np.inf,
    )


def _just_above(merits: Array, decoys: Array, weights: Array) -> Array:
    """Return the links of each merit if every choice were chance, and so a usual step above its decoy.

    Entities that have a counterpart often have better decoys than the rest. Where they are few, scaling
    theirs up to all would leave no link believed.
    """
    has_decoy = decoys > UNHELD
    steps = np.exp(-np.arange(len(MERITS)) * _STEP / (_USUAL_STEP * NAT))
    counts = np.bincount(_places(decoys[has_decoy]), weights[has_decoy], len(MERITS))
    counts = counts * weights.sum() / max(counts.sum(), 1)
    return _smoothed(np.convolve(counts, steps / steps.sum())[: len(MERITS)])


def _alone(places: Array, decoys: Array, weights: Array) -> Array:
    """Return the chance that an entity without a counterpart gets a link of each merit.

    A decoy is only seen below its link, since a better one would have been the link. So each merit is
    judged by the links above it (Lynden-Bell's estimate), and false links serve as well as true ones.
    """
    count, weights = len(MERITS), np.rint(weights * _GRAIN) / _GRAIN
    lows = np.where(decoys > UNHELD, _places(decoys), -1)
    is_seen = lows < places
    starts, ends = (np.bincount(each[is_seen] + 1, weights[is_seen], count + 1) for each in (lows, places))
    watching = np.cumsum(starts)[1:] - np.cumsum(ends)[1:]
    hazards = starts[1:] / (watching + 1)
    return hazards * np.append(np.cumprod(1 - hazards[::-1])[-2::-1], 1)


def _with_a_tail(false: Array) -> Array:
    """Decoys are too few to show the rare false links that look good, so those may only thin out so fast."""
    decay = np.exp(_STEEPEST * MERITS / NAT)
    return np.maximum.accumulate(false * decay) / decay


def _places(merits: Array) -> Array:
    return np.clip((merits - MERITS[0] + _STEP // 2) // _STEP, 0, len(MERITS) - 1)


def _smoothed(counts: Array) -> Array:
    return np.convolve(counts, _WINDOW, "same")


def _rising(values: Array, weights: Array) -> Array:
    """Isotonic regression: pool neighbours that are in the wrong order."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in zip(values.tolist(), weights.tolist(), strict=True):
        size = 1
        while pools and pools[-1][0] > value:
            value2, weight2, size2 = pools.pop()
            value, weight, size = (
                (value * weight + value2 * weight2) / (weight + weight2),
                weight + weight2,
                size + size2,
            )
        pools.append((value, weight, size))
    return np.repeat([pool[0] for pool in pools], [pool[2] for pool in pools])
