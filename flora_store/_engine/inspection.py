"""Evaluates chosen pairs again, with the kernels of the rounds, to show how they fared."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._engine.agreement import expected_weights
from flora_store._engine.candidates import gather_evidence
from flora_store._engine.context import Context, Scratch, scratch_for
from flora_store._engine.entity_rule import functionality, list_scores, local_functionality, strongest_rule
from flora_store._engine.parameters import FULL
from flora_store._engine.rating import CandidatePairs, rate_in


class Assessment(NamedTuple):
    """One pair's evidence."""

    rank: int
    strength: float
    agreement: float
    matches: Array
    """The best matched facts, as `context.MATCH` records."""
    rule: range
    """Those that are the list of the strongest rule."""
    premises: tuple[float, ...]
    """That rule's `H ≡ H'`, `R ≅ R'`, `fun(R)`, `fun(R, H)`, `fun(R')` and `fun(R', H')`."""


def assess(context: Context, left: int, right: int) -> Assessment:
    pair = np.array([left, right], np.int64)
    scratch, expected = scratch_for(context), expected_weights(context, pair)
    ratings, count = rate_in(
        context, scratch, CandidatePairs(pair[:1], pair[1:], expected[:1], expected[1:], np.ones(1, np.bool_))
    )
    premises = np.zeros(6)
    start, end = _premises(context, scratch.matches, count, premises)
    return Assessment(
        rank=int(ratings.rank[0]),
        strength=ratings.strength[0] / FULL,
        agreement=ratings.agreement[0] / FULL,
        matches=scratch.matches[:count],
        rule=range(start, end),
        premises=tuple(premises.tolist()),
    )


def candidates_of(context: Context, entity: int, limit: int) -> Array:
    """Return the entities that share most with this one, whether or not they are taken."""
    scratch = scratch_for(context)
    found = scratch.candidates[: _gather(context, scratch, entity)].astype(np.int64)
    evidence = scratch.evidence[found]
    scratch.evidence[found] = 0
    return found[np.lexsort((context.graph.digest[found], -evidence))[:limit]]


@kernel
def _gather(context: Context, scratch: Scratch, entity: int) -> int:
    return gather_evidence(context, scratch, entity)


@kernel
def _premises(context: Context, matches: Array, count: int, premises: Array) -> tuple[int, int]:
    _, start, end = strongest_rule(context, matches, count)
    facts, parameters = context.graph.by_relation, context.parameters
    if end > start:
        premises[0], premises[1] = list_scores(matches, start, end, parameters.minimum)
        for side in range(2):
            premises[2 + 2 * side] = functionality(context.functionalities, matches, start, end, side)
            premises[3 + 2 * side] = local_functionality(
                facts, matches, start, end, side, parameters.largest_group
            )
    return start, end
