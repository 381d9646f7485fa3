"""Learnt membership functions: how much each premise says for or against a pair, at each degree.

    merit = bias + Σ curve(degree)          the log of the product of the premises' odds

A curve is straight between its knots, and only rises, or only falls. The curves are fitted to tell the
links from the other candidates of their ends, which one-to-one makes known to be wrong. A prior holds
them where the graphs say little.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.hashing import MIX
from flora_store._arrays.kernels import kernel
from flora_store._arrays.sorting import order_of

KNOTS = 7
MISSING, LEAST, _SPAN = 0, 1, 40
MOST = LEAST + _SPAN * (KNOTS - 1)
"""A degree is a byte: `MISSING`, which says nothing, or from `LEAST` to `MOST`."""

NAT = 64
"""Merits are whole numbers of these to the nat, so that equal evidence ties exactly."""

_NEWTON_STEPS, _SWEEPS = 12, 60


class Shape(NamedTuple):
    """The prior of one curve: straight, and so many nats above and below zero at its ends."""

    most: float
    """At the greatest degree. It is negative where the premise can only speak against a pair."""
    against: float = 0
    """At the least degree. Two values that are unlike speak against a pair, and equal ones never do."""
    is_fixed: bool = False

    def ramps(self) -> Array:
        """Return a row of heights for each step that the curve may take. Every step is 0 or more."""
        beyond = np.arange(KNOTS) > np.arange(KNOTS - 1)[:, None]
        return np.vstack([np.sign(self.most) * beyond, *[beyond - 1.0] * (self.against > 0)])

    def steps(self) -> Array:
        return np.repeat([abs(self.most), *[self.against] * (self.against > 0)], KNOTS - 1) / (KNOTS - 1)


class Curves(NamedTuple):
    bias: float
    heights: Array
    """By premise and knot."""
    steps: Array
    """What the heights are made of: the size of each of the shapes' ramps, and last the bias."""

    @classmethod
    def prior(cls, bias: float, shapes: Sequence[Shape]) -> "Curves":
        return cls.of(np.concatenate([*(shape.steps() for shape in shapes), [bias]]), shapes)

    @classmethod
    def of(cls, steps: Array, shapes: Sequence[Shape]) -> "Curves":
        heights = np.rint(steps @ _ramps(tuple(shapes)) * NAT) / NAT
        return cls(float(heights[-1]), heights[:-1].reshape(-1, KNOTS), steps)

    def table(self) -> Array:
        """Return what each premise adds to a merit, by degree."""
        table = np.zeros((len(self.heights), 256), np.int32)
        degrees, knots = np.arange(LEAST, MOST + 1), np.arange(LEAST, MOST + 1, _SPAN)
        for row, heights in zip(table, self.heights, strict=True):
            row[LEAST : MOST + 1] = np.rint(NAT * np.interp(degrees, knots, heights))
        return table

    def merits(self, degrees: Array) -> Array:
        """`degrees` has a row for each premise, and a column for each pair."""
        merits = np.full(degrees.shape[1], round(NAT * self.bias), np.int32)
        for adds, row in zip(self.table(), degrees, strict=True):
            merits += adds[row]
        return merits


def degrees_of(measures: Array, knots: Sequence[float]) -> Array:
    """Place measures among the rising values that stand at a curve's knots. NaN is missing."""
    degrees = np.interp(measures, knots, np.arange(LEAST, MOST + 1, _SPAN)) + 0.5
    return np.fmax(degrees, MISSING).astype(np.uint8)


def exact(shares: Array) -> Array:
    """Round to a binary fraction, so that sums do not depend on the order of their terms."""
    return np.rint(shares * 4096) / 4096


def chances_of(log_odds: Array) -> Array:
    return np.exp(-np.logaddexp(0, -log_odds))


def knot_of(degrees: Array) -> Array:
    """Return degrees on the scale of the knots, from 0 to `KNOTS - 1`."""
    return (degrees.astype(np.float64) - LEAST) / _SPAN


class Examples(NamedTuple):
    degrees: Array
    """A row for each pair."""
    right: Array
    wrong: Array
    """How far each pair is believed to be a link, and known not to be one."""


def fit(prior: Curves, shapes: Sequence[Shape], examples: Examples, firmness: float, start: Curves) -> Curves:
    """Logistic regression on the steps between knots, each held to its prior by `firmness / 2 · change²`."""
    examples, ramps = _in_canonical_order(examples), _ramps(tuple(shapes))
    (count, knots), centre, steps = ramps.shape, prior.steps, start.steps
    least = np.append(np.zeros(count - 1), -np.inf)
    stiffness = np.repeat(
        [1e6 if each.is_fixed else firmness for each in shapes], [len(each.steps()) for each in shapes]
    )
    stiffness = np.append(stiffness, firmness / 10)

    def assess(steps: Array) -> tuple[float, Array, Array]:
        slope, bend = np.zeros(knots), np.zeros((knots, knots))
        scratch = np.zeros(2 * len(shapes) + 1, np.uint64), np.zeros(2 * len(shapes) + 1)
        loss = _assess(examples, steps @ ramps, slope, bend, *scratch)
        bend = ramps @ (bend + np.triu(bend, 1).T) @ ramps.T + np.diag(stiffness)
        change = steps - centre
        return loss + (stiffness * change**2).sum() / 2, ramps @ slope + stiffness * change, bend

    (loss, slope, bend), damping = assess(steps), 1.0
    for _ in range(_NEWTON_STEPS):
        move = np.zeros(count)
        _descend(slope.copy(), bend, least - steps, move)
        outcome = assess(steps + damping * move)
        if outcome[0] > loss:
            damping /= 3
            continue
        gain, steps = loss - outcome[0], steps + damping * move
        (loss, slope, bend), damping = outcome, min(2 * damping, 1.0)
        if gain < 0.05 + 1e-4 * loss:
            break
    return Curves.of(steps, shapes)


def _in_canonical_order(examples: Examples) -> Examples:
    """Sums of floats must not depend on the order in which the triples came."""
    keys = np.rint(examples.right * 1024).astype(np.int64) << 20 | np.rint(examples.wrong * 1024).astype(
        np.int64
    )
    for column in examples.degrees.T:
        keys = keys * MIX + column
    order = order_of(keys)
    return Examples(*(np.ascontiguousarray(column[order]) for column in examples))


@lru_cache(maxsize=16)
def _ramps(shapes: tuple[Shape, ...]) -> Array:
    """Return what each step adds to each height. The bias comes last in both.

    It is kept, since a warm sync loads the same models again and again.
    """
    heights = KNOTS * len(shapes)
    blocks = [
        np.pad(shape.ramps(), ((0, 0), (first, heights - first - KNOTS + 1)))
        for first, shape in zip(range(0, heights, KNOTS), shapes, strict=True)
    ]
    return np.vstack([*blocks, np.eye(1, heights + 1, heights)])


@kernel
def _assess(
    examples: Examples, heights: Array, slope: Array, bend: Array, knots: Array, shares: Array
) -> float:
    """Return the loss, and add up its gradient and the upper half of its Hessian, by height."""
    degrees, loss = examples.degrees, 0.0
    for row in range(len(degrees)):
        count, merit = 0, heights[-1]
        for premise in range(degrees.shape[1]):
            degree: Any = np.int64(degrees[row, premise]) - LEAST
            if degree < 0:
                continue
            knot, beyond = premise * KNOTS + degree // _SPAN, degree % _SPAN / _SPAN
            knots[count], shares[count] = knot, 1 - beyond
            knots[count + 1], shares[count + 1] = knot + 1, beyond
            merit += heights[knot] * (1 - beyond) + heights[knot + 1] * beyond
            count += 1 + (beyond > 0)
        knots[count], shares[count] = len(heights) - 1, 1.0
        right, total = examples.right[row], examples.right[row] + examples.wrong[row]
        small = math.exp(-abs(merit))
        chance = (1 if merit > 0 else small) / (1 + small)
        loss += total * (max(merit, 0) + math.log1p(small)) - right * merit
        curvature = total * chance * (1 - chance)
        for one in range(count + 1):
            slope[knots[one]] += (total * chance - right) * shares[one]
            first, bent = knots[one], curvature * shares[one]
            for other in range(one, (count + 1) * (curvature > 5e-4)):
                bend[first, knots[np.uint64(other)]] += bent * shares[np.uint64(other)]
    return loss


@kernel
def _descend(slope: Array, bend: Array, least: Array, move: Array) -> None:
    """Minimise a quadratic within bounds, one coordinate at a time."""
    for _ in range(_SWEEPS):
        for one in range(len(move)):
            change = max(move[one] - slope[one] / bend[one, one], least[one]) - move[one]
            move[one] += change
            for other in range(len(move) * (change != 0)):
                slope[other] += bend[one, other] * change
