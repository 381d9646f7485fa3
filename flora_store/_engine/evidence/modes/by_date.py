"""Dates, months and years, with the day or the month first."""

from typing import TypeVar

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import MOST
from flora_store._engine.evidence.material import Comparison, Field, Material, Scale
from flora_store._engine.evidence.modes.magnitude import Magnitude, numbers
from flora_store._engine.evidence.values import DATE, NUMBER, Readings

Whole = TypeVar("Whole", int, Array)

_WITHIN = MOST - 20
"""The degree of a day with the month or the year that it is in."""

_YEAR, _MONTH = 372, 31
"""Dates are counted in months of 31 days."""


class ByDate(Magnitude):
    def suits(self, one: Field, other: Field) -> bool:
        return {one.kind, other.kind} in ({DATE}, {DATE, NUMBER})

    def gaps(self, readings: Readings, scale: Scale, ones: Array, others: Array) -> Array:
        first, last = _days(readings, ones, scale.is_month_first[0])
        first2, last2 = _days(readings, others, scale.is_month_first[1])
        return np.maximum(np.maximum(first - last2, first2 - last), 0)

    def usual_spread(self, readings: Readings, scale: Scale, values: Array) -> float:
        return 10 * _YEAR

    def units(self, readings: Readings, ones: Array, others: Array) -> Scale:
        orders = (Scale(is_month_first=(one, other)) for one in (False, True) for other in (False, True))
        return max(orders, key=lambda each: (self.gaps(readings, each, ones, others) == 0).sum())

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        degrees = super().degrees(material, comparison, ones, others)
        widths = [np.subtract(*_days(material.readings, ends, False)[::-1]) for ends in (ones, others)]
        degrees[(degrees == MOST) & (widths[0] != widths[1])] = _WITHIN
        return degrees

    def described(self, comparison: Comparison) -> str:
        orders = zip(("left", "right"), comparison.scale.is_month_first, strict=True)
        sides = [side for side, is_month_first in orders if is_month_first]
        return "as dates" + f", month first on the {' and '.join(sides)}" * bool(sides)


def day_number(year: Whole, month: Whole, day: Whole) -> Whole:
    return year * _YEAR + (month - 1) * _MONTH + day - 1


def _days(readings: Readings, literals: Array, is_month_first: bool) -> tuple[Array, Array]:
    """Return the first and the last day. A date that can be read two ways has its second reading negated."""
    kind, first, last = readings.kind[literals], readings.x[literals], readings.y[literals]
    is_ambiguous = last < 0
    first = np.where(is_ambiguous & is_month_first, -last, first)
    last = np.where(is_ambiguous, first, last)
    # Large dumps pad a bare year to the first of January.
    last = np.where((first == last) & (first % _YEAR == 0), first + _YEAR - 1, last)
    number = numbers(readings, literals)
    is_year, is_compact = (number > 0) & (number < 3000), (number > 1e7) & (number < 3e7)
    with np.errstate(invalid="ignore"):
        compact = day_number(number // 10000, number // 100 % 100, number % 100)
    cases = [kind == DATE, is_year, is_compact]
    return (
        np.select(cases, [first, number * _YEAR, compact], np.nan),
        np.select(cases, [last, (number + 1) * _YEAR - 1, compact], np.nan),
    )
