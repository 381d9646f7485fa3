"""What the default method knows of each literal: its kind, its magnitude and its spelling."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Texts

ENTITY, TEXT, CODE, NUMBER, DATE, PLACE = range(6)
"""The kinds of node."""


class Readings(NamedTuple):
    """Literals as they are compared."""

    kind: Array
    x: Array
    y: Array
    """A number twice, the first and the last day of a date, or a latitude and a longitude."""
    spelling: Texts
    """Lower-case words, one space apart."""


class Values:
    """The readings of all literals, by node."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays

    def view(self, node_count: int) -> Readings:
        columns = (("kind", np.uint8), ("x", np.float64), ("y", np.float64))
        kind, x, y = (self._arrays.reserve(name, node_count, dtype) for name, dtype in columns)
        start, end = (self._arrays.reserve(name, node_count, np.int64) for name in ("start", "end"))
        return Readings(kind, x, y, Texts(self._arrays.reserve("data", 0, np.uint8), start, end))

    def add(self, nodes: Array, readings: Readings) -> None:
        data, start, end = readings.spelling
        used = self._arrays.value("used", 0)
        self._arrays.reserve("data", used + len(data), np.uint8)[used : used + len(data)] = data
        self._arrays.set_value("used", used + len(data))
        view = self.view(int(nodes.max(initial=0)) + 1)
        view.kind[nodes], view.x[nodes], view.y[nodes] = readings[:3]
        view.spelling.start[nodes], view.spelling.end[nodes] = used + start, used + end
