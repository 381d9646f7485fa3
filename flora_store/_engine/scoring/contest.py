"""Maximum assignment by merit: the best pair first, and none where two tie."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._arrays.rows import LOW, numbered
from flora_store._arrays.sorting import order_of
from flora_store._engine.evidence.curves import NAT, exact

UNHELD = -(1 << 20)
"""The merit of an entity that has no pair."""

_FAR = 14 * NAT


class Contest(NamedTuple):
    """Pairs, and how they fared."""

    entities: Array
    ends: Array
    """A row for each side: places among the entities."""
    merit: Array
    held: Array
    """By end: the merit of its link, or of the pairs that it could not choose between."""
    links: Array
    """The places of the pairs that won."""

    @classmethod
    def of(cls, pairs: Array, merit: Array) -> "Contest":
        entities, ends = numbered(np.array([pairs >> 32, pairs & LOW]))
        merit = merit.astype(np.int32)
        held, wins = np.full(len(entities), UNHELD, np.int32), np.zeros(len(entities), np.int32)
        is_open = np.zeros(len(merit), np.bool_)
        _settle(ends, merit, order_of(-merit), held, wins, is_open)
        return cls(entities, ends, merit, held, np.flatnonzero(is_open & (wins[ends] == 1).all(axis=0)))

    def leads(self) -> Array:
        """By link, the chance that it is the right one among its rivals."""
        is_close = self.merit > self.held[self.ends].max(axis=0) - _FAR
        is_close[self.links] = False
        ends, merit, rivalry = self.ends[:, is_close], self.merit[is_close], np.zeros(len(self.links))
        for side in (0, 1):
            # A rival counts by its odds against the link, and less if its other end has a better one.
            mine, theirs = self.held[ends[side]], self.held[ends[1 - side]]
            pulls = np.exp(np.minimum((merit - mine) / NAT, 5) - np.logaddexp(0, (theirs - merit) / NAT))
            by_end = np.bincount(ends[side], exact(pulls), len(self.held))
            rivalry += by_end[self.ends[side, self.links]]
        return 1 / (1 + rivalry)

    def decoys(self, may_serve: Array) -> Array:
        """By end, the merit of what it would take if its partner were missing."""
        best = np.full(len(self.held), UNHELD, np.int32)
        for own, other in (self.ends, self.ends[::-1]):
            within_reach = may_serve & (self.merit > self.held[other])
            np.maximum.at(best, own[within_reach], self.merit[within_reach])
        return best


@kernel
def _settle(ends: Array, merit: Array, order: Array, held: Array, wins: Array, is_open: Array) -> None:
    """An entity whose best pairs tie is held by them, and so never falls to a worse one."""
    for pair in order:
        left, right = ends[0, pair], ends[1, pair]
        if max(held[left], held[right]) <= merit[pair]:
            is_open[pair], held[left], held[right] = True, merit[pair], merit[pair]
            wins[left] += 1
            wins[right] += 1
