"""How far the facts between linked entities bear out that one relation is within another.

The α-mean serves the loop as a similarity. It is no ground for `rdfs:subPropertyOf`, since it puts a
relation under any other that covers a third of it.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, look_up, pack
from flora_store._engine.core.subrelations import ANY, SOME
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES

CONTAINED = 0.8
"""The share of a relation's facts that must coincide, of those that the other graph can be expected to
state."""

LEAST_COMPLETENESS = 0.7
"""However little the other graph seems to state, no more allowance than this is made for it."""

SUFFICIENT = 0.55
"""The least share that must remain, were two more facts to disagree. It rules out a few coincidences."""


class Containments(NamedTuple):
    """For each `sub << 32 | super` that has a fact in common: how far the facts bear out `sub ⊆ super`."""

    pairs: Array
    support: Array
    possible: Array
    """The facts of `sub` between linked entities."""
    share: Array
    completeness: Array
    """How much of what `sub`'s graph states between linked entities the other graph states at all."""
    dominance: Array
    """The share of `super` among the facts of `sub` that the other graph states in the same direction."""

    def of_converse(self, column: Array) -> Array:
        """Return each row's figure for `super ⊆ sub`."""
        converse = pack(self.pairs & LOW & ~1, self.pairs >> 32 | self.pairs & 1)
        return look_up(self.pairs, column, converse)

    @property
    def coverage(self) -> Array:
        return np.minimum(self.share / self.completeness, 1)

    @property
    def sufficiency(self) -> Array:
        return self.support / (self.possible + 2)

    @property
    def holds(self) -> Array:
        return (self.coverage >= CONTAINED) & (self.sufficiency >= SUFFICIENT)

    @property
    def scores(self) -> Array:
        return np.round(np.minimum(self.coverage, self.sufficiency), 2)


def containments(snapshot: Snapshot) -> Containments:
    tally = snapshot.engine.published.tally
    relations, others = tally.pairs >> 32, tally.pairs & LOW
    sides, real = snapshot.numbering.relation_sides(relations), others > SOME
    stated, possible = (np.bincount(sides, tally.scores * (others == row), len(SIDES)) for row in (SOME, ANY))
    completeness = np.maximum(stated / np.maximum(possible, 1), LEAST_COMPLETENESS)
    totals = tally.rows_of(relations[real], ANY)
    share = tally.scores[real] / tally.scores[totals]
    ways = 2 * relations[real] + (others[real] & 1)
    one_way = np.bincount(ways, tally.facts[real])[ways]
    dominance = tally.facts[real] / np.minimum(tally.facts[tally.rows_of(relations[real], SOME)], one_way)
    return Containments(
        tally.pairs[real], tally.facts[real], tally.facts[totals], share, completeness[sides[real]], dominance
    )
