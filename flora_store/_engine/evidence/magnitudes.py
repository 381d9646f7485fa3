"""How close two numbers, dates or places are, on a scale that is learnt from their columns."""

from typing import NamedTuple, TypeVar

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST, degrees_of
from flora_store._engine.evidence.values import DATE, NUMBER, PLACE, Readings

Whole = TypeVar("Whole", int, Array)

_KNOTS = (0, 0.6, 1.2, 1.8, 2.6, 3.6, 99)
"""How many powers of ten a gap is below its column's spread. The last knot is for equal values."""

_WITHIN = MOST - 20
"""The degree of a day with the month or the year that it is in."""

_ROUNDING = 1e-9
_KILOMETRES = 6371
_YEAR, _MONTH = 372, 31
"""Dates are counted in months of 31 days."""


class Scale(NamedTuple):
    spread: float = 1.0
    """The usual gap between the values of two entities that have nothing to do with each other."""
    factor: float = 1.0
    """What a left number is multiplied by, to be in the right one's unit."""
    is_relative: bool = False
    """Numbers are compared by their ratio, not their difference."""
    is_month_first: tuple[bool, bool] = (False, False)
    """By side, how `5/1/2001` is read."""


def day_number(year: Whole, month: Whole, day: Whole) -> Whole:
    return year * _YEAR + (month - 1) * _MONTH + day - 1


def closeness(readings: Readings, mode: str, scale: Scale, ones: Array, others: Array) -> Array:
    """Return the degree of each pair of literals. It is missing where either is of another kind."""
    gap = gaps(readings, mode, scale, ones, others)
    with np.errstate(divide="ignore"):
        degrees = degrees_of(np.minimum(-np.log10(gap / scale.spread), _KNOTS[-2]), _KNOTS)
    degrees[gap == 0] = MOST
    if mode == "date":
        widths = [np.subtract(*_days(readings, ends, False)[::-1]) for ends in (ones, others)]
        degrees[(gap == 0) & (widths[0] != widths[1])] = _WITHIN
    return np.where(np.isnan(gap), MISSING, np.maximum(degrees, LEAST)).astype(np.uint8)


def gaps(readings: Readings, mode: str, scale: Scale, ones: Array, others: Array) -> Array:
    if mode == "place":
        return _distances(readings, ones, others)
    if mode == "date":
        (first, last), (first2, last2) = map(
            _days, (readings, readings), (ones, others), scale.is_month_first
        )
        return np.maximum(np.maximum(first - last2, first2 - last), 0)
    one, other = numbers(readings, ones) * scale.factor, numbers(readings, others)
    with np.errstate(all="ignore"):
        gap, size = np.abs(one - other), np.abs(one) + np.abs(other)
        gap[gap <= _ROUNDING * size * (one != np.floor(one))] = 0
        # Where amounts are compared by ratio, 0 stands for one that is not known.
        return np.where((one == 0) | (other == 0), np.nan, gap / size) if scale.is_relative else gap


def numbers(readings: Readings, literals: Array) -> Array:
    return np.where(readings.kind[literals] == NUMBER, readings.x[literals], np.nan)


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


def _distances(readings: Readings, ones: Array, others: Array) -> Array:
    (north, east), (north2, east2) = (
        np.radians([readings.x[ends], readings.y[ends]]) for ends in (ones, others)
    )
    half = (
        np.sin((north - north2) / 2) ** 2 + np.cos(north) * np.cos(north2) * np.sin((east - east2) / 2) ** 2
    )
    kilometres = 2 * _KILOMETRES * np.arcsin(np.sqrt(np.clip(half, 0, 1)))
    return np.where((readings.kind[ones] == PLACE) & (readings.kind[others] == PLACE), kilometres, np.nan)


def learn_scale(readings: Readings, mode: str, ones: Array, others: Array) -> Scale:
    """Return the scale that suits the values of some links."""
    scale = Scale()
    if mode == "number":
        scale = _number_scale(numbers(readings, ones), numbers(readings, others))
    elif mode == "date":
        readings_of_both = [
            Scale(is_month_first=(one, other)) for one in (False, True) for other in (False, True)
        ]
        scale = max(readings_of_both, key=lambda each: (gaps(readings, mode, each, ones, others) == 0).sum())
    by_chance = gaps(readings, mode, scale, ones, np.roll(others, 1))
    by_chance = by_chance[np.isfinite(by_chance) & (by_chance > 0)]
    if len(by_chance) < 5:
        size = np.nan_to_num(np.abs(numbers(readings, others))).max(initial=0)
        usual = {"date": 10 * _YEAR, "place": 1000}.get(mode, 0.3 if scale.is_relative else 0.3 * size or 1)
        return scale._replace(spread=float(usual))
    return scale._replace(spread=float(2 ** (np.rint(2 * np.log2(np.median(by_chance))) / 2)))


def _number_scale(ones: Array, others: Array) -> Scale:
    usable = np.isfinite(ones) & np.isfinite(others) & (ones != 0) & (others != 0)
    if usable.sum() < 5:
        return Scale()
    ones, others = ones[usable], others[usable]
    low, high = np.quantile(others, [0.1, 0.9])
    is_relative = bool(others.min() > 0 and high > 8 * low)
    with np.errstate(all="ignore"):
        factor = float(np.median(others / ones))
        fitting, equal = (np.abs(ones * each / others - 1) < 0.01 for each in (factor, 1))
    is_other_unit = fitting.mean() > max(0.6, 2 * equal.mean()) and len(np.unique(others[fitting])) >= 3
    return Scale(factor=float(f"{factor:.5g}") if is_other_unit else 1.0, is_relative=is_relative)
