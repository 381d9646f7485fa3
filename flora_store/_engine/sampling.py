"""The links that a round studies.

A sample of a few thousand links is enough to learn from. A firm link outside it *rests*: it is weighed
again, but its ends look for no rivals.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW

_LEAST_TRUST, _FIRM = 0.3, 0.93
_ENOUGH, _STRATA = 2000, 256


class Sample(NamedTuple):
    """By node."""

    trust: Array
    """How far its link is learnt from."""
    stands_for: Array
    """For how many entities its rivals stand. 0 where it rests."""
    is_firm: Array

    @classmethod
    def of(cls, links: Array, trust: Array, thinning: Array, digest: Array, *, may_rest: bool) -> "Sample":
        """One in `thinning` of the links is drawn."""
        trust, is_drawn = trust * (trust > _LEAST_TRUST), _is_drawn(links, thinning, digest)
        sample = cls(
            np.zeros(len(digest), np.float32),
            np.ones(len(digest), np.float32),
            np.zeros(len(digest), np.bool_),
        )
        for ends in (links >> 32, links & LOW):
            sample.trust[ends], sample.is_firm[ends] = trust * is_drawn, may_rest & is_firm(trust)
            sample.stands_for[ends] = np.where(may_rest & is_firm(trust), thinning * is_drawn, 1)
        return sample

    def lessons(self, pairs: Array, partner: Array) -> tuple[Array, Array]:
        """Return how far each pair is taken to be right, and wrong: the other candidates of a link's ends."""
        lefts, rights = pairs >> 32, pairs & LOW
        trust = np.maximum(self.trust[lefts], self.trust[rights]).astype(np.float64)
        return trust * (partner[lefts] == rights), trust * (partner[lefts] != rights)


def thinning_by_stratum(strata: Array, trust: Array) -> Array:
    """Return the powers of two by which each stratum is thinned to about enough links."""
    counts = np.bincount(strata[trust > _LEAST_TRUST], minlength=_STRATA)
    return 1 << np.rint(np.log2(np.maximum(counts / _ENOUGH, 1))).astype(np.int64)


def is_firm(trust: Array) -> Array:
    return trust >= _FIRM


def rests(links: Array, trust: Array, thinning: Array, digest: Array) -> Array:
    return is_firm(trust) & ~_is_drawn(links, thinning, digest)


def _is_drawn(links: Array, thinning: Array, digest: Array) -> Array:
    """By the hash of a name, which does not depend on the order of the input."""
    return (digest[links >> 32] >> 8) % thinning == 0
