"""Applies the entity rule to pairs of entities."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._arrays.rows import LOW
from flora_store._engine.core.context import Context, Scratch, scratch_for
from flora_store._engine.core.parameters import FULL
from flora_store._engine.facts.entity_rule import strongest_rule
from flora_store._engine.facts.matching import match_facts


class Ratings(NamedTuple):
    """By pair. They are the same from either end."""

    weight: Array
    """Of all the matched facts."""
    by_neighbours: Array
    """Of those whose heads are linked entities."""
    best_value: Array
    """Of the best one whose heads are literals."""
    singling_out: Array
    """The summed scores of the linked neighbours that point to this pair alone."""
    strength: Array
    """Of the strongest entity rule."""


def rate(context: Context, pairs: Array) -> Ratings:
    """Only the paper's method needs the strength, and so the list of matches."""
    scratch = scratch_for(context)
    listing = scratch if context.parameters.paper else scratch._replace(matches=scratch.matches[:0])
    return rate_in(context, listing, pairs)[0]


def rate_in(context: Context, scratch: Scratch, pairs: Array) -> tuple[Ratings, int]:
    """Also return how many matches of the last pair are left in `scratch.matches`."""
    ratings = Ratings(*np.zeros((len(Ratings._fields), len(pairs)), np.int64))
    return ratings, _rate(context, scratch, pairs, ratings)


@kernel
def _rate(context: Context, scratch: Scratch, pairs: Array, ratings: Ratings) -> int:
    count = 0
    for index in range(len(pairs)):
        found = match_facts(context, scratch, pairs[index] >> 32, pairs[index] & LOW)
        ratings.weight[index], ratings.by_neighbours[index], ratings.best_value[index] = found[:3]
        ratings.singling_out[index], count = found[3:]
        if context.parameters.paper:
            ratings.strength[index] = int(strongest_rule(context, scratch.matches, count)[0] * FULL + 1e-6)
    return count
