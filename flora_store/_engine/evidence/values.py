"""What the default method knows of each literal: its kind, its magnitude and its spelling."""

from typing import NamedTuple, Protocol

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

    @classmethod
    def stored(cls, arrays: Arrays, node_count: int, text: Array) -> "Readings":
        """Return those of all nodes. `text` holds the bytes of the spellings."""
        columns = (("kind", np.uint8), ("x", np.float64), ("y", np.float64))
        kind, x, y = (arrays.reserve(name, node_count, dtype) for name, dtype in columns)
        return cls(kind, x, y, Texts.stored(arrays, node_count, text))


class Spellings(Protocol):
    """Whoever keeps the readings."""

    @property
    def readings(self) -> Readings: ...

    def forget_text(self, literals: Array) -> None:
        """Make these literals unread, so that they can be spelled in another way."""

    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None: ...
