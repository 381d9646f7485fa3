"""Compares the rows that are known only by what they refer to, such as one player in one game."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, spans
from flora_store._engine.evidence.curves import LEAST, MOST
from flora_store._engine.evidence.material import Material, held_by
from flora_store._engine.evidence.modes.by_link import by_link

OF_THEIR_OWN, UNMATCHED, MATCHED, DETERMINED = range(4)
"""A pair has a name or a code of its own. Or else its references do not all lead to the same things; or they
do; or they do, and no other row has that combination."""

_LINKED = LEAST + 3 * (MOST - LEAST) // 4
"""The degree of two neighbours whose link has a score of a half."""

_MOST_FACTS = 1024


def by_references(material: Material, pairs: Array) -> Array:
    """One end's combination is enough, since the other may refer to something that only its source knows."""
    keys, ends = material.profiles.references, (pairs >> 32, pairs & LOW)
    found = np.zeros((2, len(pairs)), np.uint8)
    for relation in np.flatnonzero(keys).tolist():
        for side in (0, 1):
            held = held_by(material.facts, ends[side], relation)
            places = np.flatnonzero(held.sizes == 1)
            is_met = _also_refer_to(material, ends[1 - side][places], held.pick(places).listed())
            verdicts, so_far = np.where(is_met, keys[relation], UNMATCHED), found[side, places]
            found[side, places] = np.where(so_far > 0, np.minimum(so_far, verdicts), verdicts)
    return found.max(axis=0) * found.all(axis=0)


def _also_refer_to(material: Material, rows: Array, targets: Array) -> Array:
    """Mark the rows that refer to the counterpart of their target."""
    start, size, values = material.facts
    sizes = np.minimum(size[rows], _MOST_FACTS)
    owners, facts = np.repeat(np.arange(len(rows)), sizes), values[spans(start[rows], sizes)]
    is_reference = (facts >> 32 & 1 == 0) & (material.heads.slot[facts & LOW] > 0)
    owners, tails = owners[is_reference], facts[is_reference] & LOW
    degrees = np.maximum(
        by_link(material.heads, targets[owners], tails), by_link(material.heads, tails, targets[owners])
    )
    return np.bincount(owners, degrees >= _LINKED, len(rows)) > 0
