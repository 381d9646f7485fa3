"""How close two numbers, dates or places are, on a scale that is learnt from their columns."""

from abc import abstractmethod

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST, degrees_of
from flora_store._engine.evidence.material import Comparison, Material, Scale
from flora_store._engine.evidence.modes.mode import Mode
from flora_store._engine.evidence.values import NUMBER, Readings

_KNOTS = (0, 0.6, 1.2, 1.8, 2.6, 3.6, 99)
"""How many powers of ten a gap is below its column's spread. The last knot is for equal values."""


class Magnitude(Mode):
    @abstractmethod
    def gaps(self, readings: Readings, scale: Scale, ones: Array, others: Array) -> Array:
        """A gap is NaN where either literal is of another kind."""

    @abstractmethod
    def usual_spread(self, readings: Readings, scale: Scale, values: Array) -> float:
        """For when the links are too few to show it."""

    def units(self, readings: Readings, ones: Array, others: Array) -> Scale:
        """Return the scale but for its spread."""
        return Scale()

    def scale(self, readings: Readings, ones: Array, others: Array) -> Scale:
        scale = self.units(readings, ones, others)
        by_chance = self.gaps(readings, scale, ones, np.roll(others, 1))
        by_chance = by_chance[np.isfinite(by_chance) & (by_chance > 0)]
        if len(by_chance) < 5:
            return scale._replace(spread=float(self.usual_spread(readings, scale, others)))
        return scale._replace(spread=float(2 ** (np.rint(2 * np.log2(np.median(by_chance))) / 2)))

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        gap = self.gaps(material.readings, comparison.scale, ones, others)
        with np.errstate(divide="ignore"):
            degrees = degrees_of(np.minimum(-np.log10(gap / comparison.scale.spread), _KNOTS[-2]), _KNOTS)
        degrees[gap == 0] = MOST
        return np.where(np.isnan(gap), MISSING, np.maximum(degrees, LEAST)).astype(np.uint8)


def numbers(readings: Readings, literals: Array) -> Array:
    return np.where(readings.kind[literals] == NUMBER, readings.x[literals], np.nan)
