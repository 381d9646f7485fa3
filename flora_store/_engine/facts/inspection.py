"""Evaluates chosen pairs again, with the kernels of the rounds, to show how they fared."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._engine.core.context import Context, scratch_for
from flora_store._engine.facts.candidates import gather_evidence
from flora_store._engine.facts.entity_rule import (
    functionality,
    list_scores,
    local_functionality,
    strongest_rule,
)
from flora_store._engine.facts.rating import rate_in
from flora_store._engine.facts.shortlists import Ballot, ballot_for


class Assessment(NamedTuple):
    """The strongest entity rule that one pair satisfies."""

    rule: range
    """Its list, among the matched facts."""
    premises: tuple[float, ...]
    """That rule's `H ≡ H'`, `R ≅ R'`, `fun(R)`, `fun(R, H)`, `fun(R')` and `fun(R', H')`."""


def matched_facts(context: Context, left: int, right: int) -> Array:
    """Return the best of them, as `context.MATCH` records."""
    scratch = scratch_for(context)
    return scratch.matches[: rate_in(context, scratch, np.array([left << 32 | right]))[1]]


def assess(context: Context, left: int, right: int) -> Assessment:
    matches, premises = matched_facts(context, left, right), np.zeros(6)
    start, end = _premises(context, matches, len(matches), premises)
    return Assessment(range(start, end), tuple(premises.tolist()))


def candidates_of(context: Context, entity: int, limit: int) -> Array:
    """Return the entities that share most with this one, whether or not they are taken."""
    ballot = ballot_for(len(context.graph.slot))
    found = ballot.candidates[: _gather(context, ballot, entity)].astype(np.int64)
    evidence = ballot.evidence[found]
    ballot.evidence[found] = 0
    return found[np.lexsort((context.graph.digest[found], -evidence))[:limit]]


@kernel
def _gather(context: Context, ballot: Ballot, entity: int) -> int:
    return gather_evidence(context, ballot, entity)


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
