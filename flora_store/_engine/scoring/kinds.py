"""Which kinds of entity are linked with which. A kind is a set of classes, and 0 that of the untyped."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct, look_up, pack

_LEAST_LINKS, _MOST_GROUPS = 50, 8
_ESTABLISHED = 3
"""So many links show what a kind goes with."""


class Affinities(NamedTuple):
    pairs: Array
    links: Array
    """For each `left kind << 32 | right kind`, its sure links."""
    kinds: Array
    totals: Array
    groups: Array
    """For each kind: its sure links, and the group whose weights it has. Group 0 is the common one."""

    @classmethod
    def of(cls, lefts: Array, rights: Array) -> "Affinities":
        """Count the kinds of the ends of some links."""
        pairs, links = np.unique(pack(lefts, rights)[(lefts > 0) & (rights > 0)], return_counts=True)
        kinds = distinct(pairs >> 32, pairs & LOW)
        ends = np.searchsorted(kinds, [pairs >> 32, pairs & LOW])
        totals = np.bincount(ends.ravel(), np.tile(links, 2), len(kinds)).astype(np.int64)
        return cls(pairs, links, kinds, totals, _groups(ends, links, len(kinds), len(lefts)))

    def strangeness(self, lefts: Array, rights: Array) -> Array:
        """How rarely these kinds are linked, in powers of ten. NaN where too few links tell.

        One link is left out, so that none vouches for itself.
        """
        together = look_up(self.pairs, self.links, pack(lefts, rights))
        one, other = (look_up(self.kinds, self.totals, end) for end in (lefts, rights))
        fewer = np.minimum(one, other)
        strangeness = -np.log10((np.maximum(together - 1, 0) + 0.05) / np.maximum(fewer - 1, 1))
        return np.where(fewer > _ESTABLISHED, np.maximum(strangeness, 0), np.nan)

    def group_of(self, lefts: Array, rights: Array) -> Array:
        one, other = (look_up(self.kinds, self.groups, end) for end in (lefts, rights))
        return np.where(one == other, one, 0)


def _groups(ends: Array, links: Array, kinds: int, all_links: int) -> Array:
    """Kinds that many links join form a group. One that has nearly all the links is the common one."""
    groups = np.arange(kinds)
    for one, other in ends.T[links >= _LEAST_LINKS].tolist():
        groups[groups == groups[one]] = groups[other]
    sizes = np.bincount(groups[ends[0]], links * (groups[ends[0]] == groups[ends[1]]), kinds)
    sizes[(sizes < _LEAST_LINKS) | (sizes > 0.9 * all_links)] = 0
    bar = np.sort(sizes)[-_MOST_GROUPS - 1] if kinds > _MOST_GROUPS else 0
    return (np.cumsum(sizes > bar) * (sizes > bar))[groups]
