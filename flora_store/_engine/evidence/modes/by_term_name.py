"""The normal forms of the names of classes and concepts. Only equal ones say anything."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import find_runs
from flora_store._engine.evidence.curves import MISSING, MOST, Shape
from flora_store._engine.evidence.material import Comparison, Material
from flora_store._engine.evidence.modes.mode import Mode


class ByTermName(Mode):
    title, prior = "as names", Shape(2)

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        return np.where(find_runs(material.heads.literals, ones, others)[1] > 0, MOST, MISSING)
