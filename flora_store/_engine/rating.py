"""Evaluates pairs of entities in full."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._engine.agreement import rank_of
from flora_store._engine.context import Context, Scratch, scratch_for
from flora_store._engine.entity_rule import strongest_rule
from flora_store._engine.matching import match_facts
from flora_store._engine.parameters import FULL


class CandidatePairs(NamedTuple):
    one: Array
    other: Array
    expected: Array
    other_expected: Array
    """The weight that each end's facts should reach."""
    wants_rule: Array


class Ratings(NamedTuple):
    """By pair. They are the same from either end."""

    weight: Array
    """Of the matched facts."""
    rank: Array
    agreement: Array
    strength: Array
    """Of the strongest entity rule, where that was wanted."""


def rate(context: Context, pairs: CandidatePairs) -> Ratings:
    return rate_in(context, scratch_for(context), pairs)[0]


def rate_in(context: Context, scratch: Scratch, pairs: CandidatePairs) -> tuple[Ratings, int]:
    """Also return how many matches of the last pair are left in `scratch.matches`."""
    ratings = Ratings(*np.zeros((len(Ratings._fields), len(pairs.one)), np.int64))
    return ratings, _rate(context, scratch, pairs, ratings)


@kernel
def _rate(context: Context, scratch: Scratch, pairs: CandidatePairs, ratings: Ratings) -> int:
    count = 0
    for index in range(len(pairs.one)):
        one, other = pairs.one[index], pairs.other[index]
        weight, count = match_facts(context, scratch, one, other, pairs.wants_rule[index])
        ratings.weight[index] = ratings.rank[index] = weight
        ratings.strength[index] = int(strongest_rule(context, scratch.matches, count)[0] * FULL + 1e-6)
        if weight and not context.parameters.paper:
            rank, agreement = rank_of(
                context, one, other, weight, pairs.expected[index], pairs.other_expected[index]
            )
            ratings.rank[index], ratings.agreement[index] = rank, int(agreement * FULL)
    return count
