"""The links that a round studies.

A sample of a few thousand links is enough to learn from. A firm link outside it *rests*: it is weighed
again, but its ends look for no rivals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW

_LEAST_TRUST, _FIRM = 0.05, 0.93
_ENOUGH, _STRATA = 2000, 256


class Sample(NamedTuple):
    """By node."""

    trust: Array
    """How far its link is learnt from: its chance squared, or doubtful links would confirm themselves."""
    stands_for: Array
    """For how many entities its rivals stand. 0 where it rests."""
    is_firm: Array

    @classmethod
    def of(cls, links: Array, trust: Array, thinning: Array, digest: Array, *, may_rest: bool) -> "Sample":
        """One in `thinning` of the links is drawn."""
        trust, drawn = trust * (trust > _LEAST_TRUST), is_drawn(digest[links >> 32], thinning)
        firm = may_rest & is_firm(trust)
        sample = cls(
            np.zeros(len(digest), np.float32),
            np.ones(len(digest), np.float32),
            np.zeros(len(digest), np.bool_),
        )
        for ends in (links >> 32, links & LOW):
            sample.trust[ends], sample.is_firm[ends] = trust**2 * drawn, firm
            sample.stands_for[ends] = np.where(firm, thinning * drawn, 1)
        return sample

    def lessons(self, pairs: Array, partner: Array) -> tuple[Array, Array]:
        """Return how far each pair is taken to be right, and wrong: the other candidates of a link's ends."""
        lefts, rights = pairs >> 32, pairs & LOW
        trust = (self.trust[lefts] + self.trust[rights]).astype(np.float64)
        return trust / 2 * (partner[lefts] == rights), trust * (partner[lefts] != rights)


def thinning_by_stratum(strata: Array, trust: Array) -> Array:
    return thinning_for(np.bincount(strata[trust > _LEAST_TRUST], minlength=_STRATA))


def thinning_for(counts: ArrayLike) -> Array:
    """Return the powers of two by which so many links are thinned to about enough."""
    return 1 << np.rint(np.log2(np.maximum(np.divide(counts, _ENOUGH), 1))).astype(np.int64)


def is_firm(trust: Array) -> Array:
    return trust >= _FIRM


def rests(links: Array, trust: Array, thinning: Array, digest: Array) -> Array:
    return is_firm(trust) & ~is_drawn(digest[links >> 32], thinning)


def is_drawn(digests: Array, thinning: Array) -> Array:
    """By the hash of a name, which does not depend on the order of the input."""
    return (digests >> 8) % thinning == 0
