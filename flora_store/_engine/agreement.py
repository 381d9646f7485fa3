"""What the default method holds against a pair: the facts that should have matched, and did not."""

import math

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.context import Context, Heads, counterpart, counterpart_count, similarity
from flora_store._engine.parameters import FULL, LARGEST_CLASS, UNIT
from flora_store._engine.search import find_run, run_end

_WIDEST_PROFILE = 64
"""Entities with more facts are compared by their number of facts alone."""

_LEAST_RECURRENCE = 250
"""Of a value. Otherwise unrelated entities, none of whose values recur, would agree perfectly."""

_SURE = 0.95
"""Even the most reliable of values is sometimes wrong."""


def expected_weights(context: Context, entities: Array) -> Array:
    """Return the weight that each entity's facts should reach with its true counterpart."""
    weights = np.zeros(len(entities), np.int32)
    _expect(context, entities, weights)
    return weights


@kernel
def _expect(context: Context, entities: Array, weights: Array) -> None:
    """A fact counts as far as its head has a counterpart, and such facts usually recur in the other graph."""
    facts = context.graph.by_relation
    for index in range(len(entities)):
        entity, total = entities[index], 0
        for position in range(facts.start[entity], facts.start[entity] + facts.size[entity]):
            head, relation = facts.values[position] & LOW, (facts.values[position] >> 32) ^ 1
            score = context.heads.links.score[head] if context.graph.slot[head] else FULL
            recurrence = context.recurrence[relation >> 1]
            if context.graph.slot[head] == 0:
                recurrence = max(recurrence, _LEAST_RECURRENCE)
            if score and recurrence and head != entity:
                first, last = find_run(facts, head, relation)
                rarity = context.weights.of_size[min(last - first, LARGEST_CLASS)]
                total += int(UNIT / FULL**2 * score * recurrence * rarity)
        weights[index] = min(total, 1 << 30)


@subkernel
def rank_of(
    context: Context, one: int, other: int, weight: int, expected: int, expected2: int
) -> tuple[int, float]:
    """Return a pair's rank, `weight · √agreement · ⁴√resemblance`, and its agreement.

    Agreement is the weight reached over the geometric mean of what the two should reach, lowered
    where their single values conflict.
    """
    facts, parameters = context.graph.by_relation, context.parameters
    agreement = weight / (float(max(weight, expected, 1)) * max(weight, expected2, 1)) ** 0.5
    agreement *= (
        consistency(context, one, other) * consistency(context, other, one)
    ) ** parameters.conflict_power
    alike = resemblance(facts, context.similar, context.recurrence, one, other)
    alike *= resemblance(facts, context.similar, context.recurrence, other, one)
    rank = weight * agreement**parameters.agreement_power * alike**parameters.resemblance_power
    return int(rank) + 1, agreement


@subkernel
def resemblance(facts: RowsView, similar: RowsView, recurrence: Array, one: int, other: int) -> float:
    """How far `other` has facts of the kinds and numbers that `one` has, whatever their heads."""
    if max(facts.size[one], facts.size[other]) > _WIDEST_PROFILE:
        return min(1.0, facts.size[other] / facts.size[one]) ** 0.5
    found = total = 300
    first, end = facts.start[one], facts.start[one] + facts.size[one]
    while first < end:
        last, relation = run_end(facts.values, first, end), facts.values[first] >> 32
        best = 0.0
        first2, end2 = facts.start[other], facts.start[other] + facts.size[other]
        while first2 < end2 and best < FULL and recurrence[relation >> 1]:
            last2 = run_end(facts.values, first2, end2)
            score = similarity(similar, relation, facts.values[first2] >> 32)
            if score > best:
                best = max(best, score * min(1.0, (last2 - first2) / (last - first)) ** 0.5)
            first2 = last2
        found += int(best * recurrence[relation >> 1] / FULL)
        total += recurrence[relation >> 1]
        first = last
    return found / total


@subkernel
def consistency(context: Context, one: int, other: int) -> float:
    """The product, over the single values of `one` for which `other` has a different one, of how likely
    that is."""
    facts, logarithm = context.graph.by_relation, 0
    if max(facts.size[one], facts.size[other]) > _WIDEST_PROFILE:
        return 1.0
    first, end = facts.start[one], facts.start[one] + facts.size[one]
    while first < end:
        last, relation, value = (
            run_end(facts.values, first, end),
            facts.values[first] >> 32,
            facts.values[first] & LOW,
        )
        recurrence = context.recurrence[relation >> 1]
        if last - first == 1 and recurrence and _is_comparable(context.heads, value):
            conflict = recurrence * _conflict(context, relation, value, other) / FULL**2
            # A sum of integers, since a product of floats would depend on the order of the facts.
            logarithm += int(FULL * math.log(1 - _SURE * conflict))
        first = last
    return math.exp(logarithm / FULL)


@inlined
def _conflict(context: Context, relation: int, value: int, other: int) -> int:
    """How far `other` has another value in this one's place."""
    facts, heads, matched, similar = context.graph.by_relation, context.heads, 0, 0
    for index in range(counterpart_count(heads, value)):
        value2, score = counterpart(heads, value, index)
        start, stop = find_run(context.graph.by_tail, other, value2)
        if stop > start:
            matched = max(matched, FULL if heads.slot[value] else score)
    for position in range(facts.start[other], facts.start[other] + facts.size[other] * (matched < FULL)):
        if _is_comparable(heads, facts.values[position] & LOW):
            similar = max(similar, similarity(context.similar, relation, facts.values[position] >> 32))
    return similar * (FULL - matched) // FULL


@inlined
def _is_comparable(heads: Heads, value: int) -> bool:
    """An entity without a link may yet be the other side's."""
    return heads.slot[value] == 0 or heads.links.partner[value] > 0
