"""Weighs a few pairs that will not come again, as those of a record that is looked up."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor
from flora_store._engine.evidence.curves import Curves
from flora_store._engine.evidence.measuring import Measurer, _Memory


class TabledCurves(Curves):
    """Works its table out once, since that takes longer than to use it on a few pairs."""

    @cached_property
    def _table(self) -> Array:
        return super().table()

    def table(self) -> Array:
        return self._table


class _NoMemory(_Memory):
    def places_of(self, pairs: Array) -> Array:
        return pairs

    def recall(self, question: Hashable, rows: int, places: Array, find: Callable[[Array], Array]) -> Array:
        return find(np.ones(len(places), np.bool_))


class OneOffMeasurer(Measurer):
    """For so few pairs, remembering them and sharing them out would cost as much as measuring."""

    def __init__(self, executor: Executor) -> None:
        super().__init__(executor)
        self._memory = _NoMemory()

    def _in_parts(self, measure: Callable[[Any, Array], Array], shared: object, pairs: Array) -> Array:
        return measure(shared, pairs)
