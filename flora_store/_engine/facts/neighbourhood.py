"""What the facts that did not match say of a pair."""

import math

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.core.context import Context, Heads, counterpart, counterpart_count
from flora_store._engine.core.parameters import FULL, LARGEST_CLASS, UNIT
from flora_store._engine.core.search import find_run

_WIDEST_PROFILE = 64
"""Entities with more facts are compared by their number of facts alone."""

_SURE = 0.95
"""Even the most reliable of values is sometimes wrong."""

_STRIDE = 8

_RUN = np.dtype(
    [(name, np.int64) for name in ("relation", "recurrence", "size", "value", "likeness", "opposed")]
)
"""An entity's facts of one relation. `value` is one of them that can be compared. `likeness` says how like
them the other entity's are, and `opposed` how similar a relation is under which it has a comparable value."""


def expected_weights(context: Context, entities: Array) -> Array:
    """Return the weight that each entity's linked neighbours should give it with its true counterpart."""
    weights = np.zeros(len(entities), np.int32)
    _expect(context, entities, weights)
    return weights


def has_neighbours(context: Context, entities: Array) -> Array:
    """Mark those that have a fact with another entity."""
    found = np.zeros(len(entities), np.bool_)
    _find_neighbours(context.graph.by_relation, context.heads.slot, entities, found)
    return found


def profiles(context: Context, pairs: Array) -> Array:
    """Return a row of each pair's resemblance, and one of how much its single neighbours conflict."""
    found = np.zeros((2, len(pairs)))
    _profiles(context, pairs, np.zeros((2, _WIDEST_PROFILE), _RUN), found)
    return found


@kernel
def _find_neighbours(facts: RowsView, slot: Array, entities: Array, found: Array) -> None:
    for index in range(len(entities)):
        start = facts.start[entities[index]]
        for position in range(start, start + facts.size[entities[index]]):
            if slot[facts.values[position] & LOW]:
                found[index] = True
                break


@kernel
def _expect(context: Context, entities: Array, weights: Array) -> None:
    """A fact counts as far as its head has a counterpart, and such facts usually recur in the other graph."""
    facts = context.graph.by_relation
    for index in range(len(entities)):
        entity, total = entities[index], 0
        for position in range(facts.start[entity], facts.start[entity] + facts.size[entity]):
            head, relation = facts.values[position] & LOW, (facts.values[position] >> 32) ^ 1
            score, recurrence = context.heads.links.score[head], context.recurrence[relation >> 1]
            if score and recurrence and head != entity:
                first, last = find_run(facts, head, relation)
                rarity = context.weights.of_size[min(last - first, LARGEST_CLASS)]
                total += int(UNIT / FULL**2 * score * recurrence * rarity)
        weights[index] = min(total, 1 << 30)


@kernel
def _profiles(context: Context, pairs: Array, runs: Array, found: Array) -> None:
    sizes, listed, count = context.graph.by_relation.size, 0, 0
    for index in range(len(pairs)):
        left, right = pairs[index] >> 32, pairs[index] & LOW
        if max(sizes[left], sizes[right]) > _WIDEST_PROFILE:
            found[0, index] = (min(sizes[left], sizes[right]) / max(sizes[left], sizes[right])) ** 0.5
            continue
        if left != listed:
            listed, count = left, _list_runs(context, left, runs[0])
        for place in range(count):
            runs[0, place].likeness = runs[0, place].opposed = 0
        count2 = _list_runs(context, right, runs[1])
        _pair_up(context.similar, runs[0], count, runs[1], count2)
        found[0, index] = _resemblance(runs[0], count) * _resemblance(runs[1], count2)
        conflict = _conflict(context, runs[0], count, right) + _conflict(context, runs[1], count2, left)
        found[1, index] = conflict / FULL


@subkernel
def _list_runs(context: Context, entity: int, runs: Array) -> int:
    facts, count = context.graph.by_relation, 0
    for position in range(facts.start[entity], facts.start[entity] + facts.size[entity]):
        relation, value = facts.values[position] >> 32, facts.values[position] & LOW
        if count == 0 or runs[count - 1].relation != relation:
            run = runs[count]
            run.relation, run.recurrence = relation, context.recurrence[relation >> 1]
            run.size = run.value = run.likeness = run.opposed = 0
            count += 1
        run = runs[count - 1]
        run.size += 1
        if _is_comparable(context.heads, value):
            run.value = value
    return count


@subkernel
def _pair_up(similar: RowsView, runs: Array, count: int, runs2: Array, count2: int) -> None:
    for index in range(count):
        run = runs[index]
        listed, end = similar.start[run.relation], similar.start[run.relation] + similar.size[run.relation]
        for index2 in range(count2):
            run2 = runs2[index2]
            while listed < end and similar.values[listed] >> 32 < run2.relation:
                listed += (
                    _STRIDE if similar.values[min(listed + _STRIDE, end - 1)] >> 32 < run2.relation else 1
                )
            if listed >= end:
                break
            if similar.values[listed] >> 32 == run2.relation:
                score, ratio = similar.values[listed] & LOW, (run2.size / run.size) ** 0.5
                run.likeness = max(run.likeness, int(score * min(1.0, ratio)))
                run2.likeness = max(run2.likeness, int(score * min(1.0, 1 / ratio)))
                run.opposed = max(run.opposed, score * (run2.value > 0))
                run2.opposed = max(run2.opposed, score * (run.value > 0))


@inlined
def _resemblance(runs: Array, count: int) -> float:
    """How far the other entity has facts of these kinds and numbers, whatever their heads."""
    found = total = 300
    for index in range(count):
        found += runs[index].likeness * runs[index].recurrence // FULL
        total += runs[index].recurrence
    return found / total


@subkernel
def _conflict(context: Context, runs: Array, count: int, other: int) -> int:
    """How unlikely it is, in thousandths of a nat, that `other` differs in these single values."""
    heads, total = context.heads, 0
    for index in range(count):
        run, matched = runs[index], 0
        if run.size > 1 or run.value == 0 or run.opposed * run.recurrence == 0:
            continue
        for place in range(counterpart_count(heads, run.value)):
            value2, score = counterpart(heads, run.value, place)
            start, stop = find_run(context.graph.by_tail, other, value2)
            if stop > start:
                matched = max(matched, FULL if heads.slot[run.value] else score)
        differs = run.opposed * (FULL - matched) // FULL
        total -= int(FULL * math.log(1 - _SURE * run.recurrence * differs / FULL**2))
    return total


@inlined
def _is_comparable(heads: Heads, value: int) -> bool:
    """An entity without a link shows no conflict, since it may still match."""
    return heads.slot[value] == 0 or 2 * heads.links.score[value] >= FULL
