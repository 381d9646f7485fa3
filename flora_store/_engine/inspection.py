"""Evaluates chosen pairs again, with the kernels of the rounds, to show how they fared."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel
from flora_store._engine.agreement import expected_weights, rank_of
from flora_store._engine.candidates import gather_evidence
from flora_store._engine.context import Context, Scratch, scratch_for
from flora_store._engine.entity_rule import functionality, list_scores, local_functionality, strongest_rule
from flora_store._engine.matching import match_facts

_FIGURES = np.dtype(
    [
        *((name, np.int64) for name in ("weight", "rank", "match_count", "list_start", "list_end")),
        ("strength", np.float64),
        ("agreement", np.float64),
    ]
)


class Assessment(NamedTuple):
    """One pair's evidence."""

    weight: int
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
    scratch, figures, premises = scratch_for(context), np.zeros(1, _FIGURES), np.zeros(6)
    _assess(context, scratch, pair, expected_weights(context, pair), figures, premises)
    weight, rank, count, start, end, strength, agreement = figures[0].tolist()
    return Assessment(
        weight,
        rank,
        strength,
        agreement,
        scratch.matches[:count],
        range(start, end),
        tuple(premises.tolist()),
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
def _assess(
    context: Context, scratch: Scratch, pair: Array, expected: Array, out: Array, premises: Array
) -> None:
    figures, matches, parameters = out[0], scratch.matches, context.parameters
    weight, count = match_facts(context, scratch, pair[0], pair[1], True)
    figures.strength, start, end = strongest_rule(context, matches, count)
    figures.weight, figures.match_count, figures.list_start, figures.list_end = weight, count, start, end
    if end > start:
        figures.rank, figures.agreement = rank_of(context, pair[0], pair[1], weight, expected[0], expected[1])
        premises[0], premises[1] = list_scores(matches, start, end, parameters.minimum)
        for side in range(2):
            facts, limit = context.graph.by_relation, parameters.largest_group
            premises[2 + 2 * side] = functionality(context.functionalities, matches, start, end, side)
            premises[3 + 2 * side] = local_functionality(facts, matches, start, end, side, limit)
