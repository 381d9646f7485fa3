"""What every way of comparing has to say."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import MOST, Shape
from flora_store._engine.evidence.material import Comparison, Field, Material, Outcomes, Scale
from flora_store._engine.evidence.values import Readings


class Values(NamedTuple):
    """Pairs of values, each with the place of the two entities that hold them."""

    owners: Array
    ones: Array
    others: Array


class Mode(ABC):
    title: str
    """As `weights` shows it."""
    prior: Shape | None = None
    """Of its curve, where that is not the usual one of a value or a name."""
    conflicts_under: float | None = None
    """The knot under which two values conflict. Without one, it is learnt from the links."""
    is_beside_roles = False
    """It counts even where a pair is scored by the roles of its values."""
    shows_slips = False
    """An explanation names the slip of the pen between two values, if there is one."""

    def suits(self, one: Field, other: Field) -> bool:
        """Whether to try it on two relations. It is kept if their values are more alike along the links."""
        return False

    def scale(self, readings: Readings, ones: Array, others: Array) -> Scale:
        """Return the scale that suits the values at the two ends of some links."""
        return Scale()

    @abstractmethod
    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        """Return how alike each two values are, from `LEAST` to `MOST`, or `MISSING`."""

    def measured(self, material: Material, comparison: Comparison, values: Values) -> tuple[Array, Outcomes]:
        """Return the owners of the pairs of values that count, and the outcome of each."""
        degrees = self.degrees(material, comparison, values.ones, values.others)
        return values.owners, Outcomes(degrees, np.zeros(len(degrees), np.uint8), values.ones, values.others)

    def ranks(self, degrees: Array) -> Array:
        """Of two entities' pairs of values, that of the highest rank counts."""
        return 2 * degrees.astype(np.int64)

    def described(self, comparison: Comparison) -> str:
        return self.title + ", incoming" * (comparison.left & 1)

    def finding(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        """Word one outcome, after "their values of …"."""
        if outcome.degree[0] == MOST:
            return f"are the same{caveat(weight)}"
        return self.difference(material, comparison, outcome, weight)

    def difference(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        return "are close" if weight > 0 else "differ"


def caveat(weight: float) -> str:
    return ", which says little in these graphs" * (weight < 0)
