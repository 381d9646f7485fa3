"""Numbers, by their difference or their ratio, and in other units too."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.material import Comparison, Field, Scale
from flora_store._engine.evidence.modes.magnitude import Magnitude, numbers
from flora_store._engine.evidence.values import NUMBER, Readings

_ROUNDING = 1e-9


class ByNumber(Magnitude):
    shows_slips = True

    def suits(self, one: Field, other: Field) -> bool:
        return one.kind == other.kind == NUMBER

    def gaps(self, readings: Readings, scale: Scale, ones: Array, others: Array) -> Array:
        one, other = numbers(readings, ones) * scale.factor, numbers(readings, others)
        with np.errstate(all="ignore"):
            gap, size = np.abs(one - other), np.abs(one) + np.abs(other)
            gap[gap <= _ROUNDING * size * (one != np.floor(one))] = 0
            # Where amounts are compared by ratio, 0 stands for one that is not known.
            return np.where((one == 0) | (other == 0), np.nan, gap / size) if scale.is_relative else gap

    def usual_spread(self, readings: Readings, scale: Scale, values: Array) -> float:
        size = np.nan_to_num(np.abs(numbers(readings, values))).max(initial=0)
        return 0.3 if scale.is_relative else 0.3 * size or 1

    def units(self, readings: Readings, ones: Array, others: Array) -> Scale:
        ones, others = numbers(readings, ones), numbers(readings, others)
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

    def described(self, comparison: Comparison) -> str:
        scale = comparison.scale
        factor = f", the left times {scale.factor:g}" * (scale.factor != 1)
        return f"by {'ratio' if scale.is_relative else 'difference'}{factor}"
