"""Places, by the distance between them."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.material import Comparison, Field, Material, Outcomes, Scale
from flora_store._engine.evidence.modes.magnitude import Magnitude
from flora_store._engine.evidence.values import PLACE, Readings

_EARTH_RADIUS = 6371
"""In kilometres."""


class ByDistance(Magnitude):
    title, is_beside_roles = "by distance", True

    def suits(self, one: Field, other: Field) -> bool:
        return one.kind == other.kind == PLACE

    def gaps(self, readings: Readings, scale: Scale, ones: Array, others: Array) -> Array:
        (north, east), (north2, east2) = (
            np.radians([readings.x[ends], readings.y[ends]]) for ends in (ones, others)
        )
        half = (
            np.sin((north - north2) / 2) ** 2
            + np.cos(north) * np.cos(north2) * np.sin((east - east2) / 2) ** 2
        )
        kilometres = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(half, 0, 1)))
        return np.where((readings.kind[ones] == PLACE) & (readings.kind[others] == PLACE), kilometres, np.nan)

    def usual_spread(self, readings: Readings, scale: Scale, values: Array) -> float:
        return 1000

    def difference(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        kilometres = self.gaps(material.readings, comparison.scale, outcome.left, outcome.right)[0]
        return f"are {kilometres:,.{0 if kilometres >= 10 else 2}f} km apart"
