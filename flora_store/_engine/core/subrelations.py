"""The subrelation rule.

    r(h, t) ∧ r'(h', t') ∧ h ≡ h' ∧ t ≡ t'  =min⇒  r ≡[h,t] r'
    ⋀ over r(h, t) of r ≡[h,t] r'  =α-mean⇒  r ⊆ r'

The sums behind the mean are kept, so that a change subtracts what it held and adds what it holds.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel
from flora_store._arrays.rows import LOW, RowsView, pack, run_starts, seek
from flora_store._arrays.sorting import order_of, sort
from flora_store._engine.core.context import Heads, counterpart, counterpart_count
from flora_store._engine.core.search import find_run

ANY = 0
"""In place of `r'`: the facts of `r` that could have a counterpart, since their entities are linked."""
SOME = 1
"""In place of `r'`: the facts of `r` that have a counterpart, under whatever relation."""

_SCORE_BITS, _RELATION_BITS = 10, 26


class Tally(NamedTuple):
    """For each `r << 32 | r'` with `r` a forward relation: the facts that coincide, and their scores' sum."""

    pairs: Array
    facts: Array
    scores: Array

    @classmethod
    def sum(cls, *parts: "Tally") -> "Tally":
        pairs, facts, scores = (np.concatenate(column) for column in zip(*parts, strict=True))
        if not len(pairs):
            return cls(pairs, facts, scores)
        order = order_of(pairs)
        first = np.flatnonzero(run_starts(pairs[order]))
        facts, scores = np.add.reduceat(facts[order], first), np.add.reduceat(scores[order], first)
        return cls(pairs[order[first]][facts != 0], facts[facts != 0], scores[facts != 0])

    def negated(self) -> "Tally":
        return Tally(self.pairs, -self.facts, -self.scores)

    def rows_of(self, relations: Array, other: int) -> Array:
        """Return where `(relation, other)` is, for relations that have such a row."""
        return np.searchsorted(self.pairs, (relations << 32) | other)


class Counting(NamedTuple):
    facts: RowsView
    heads: Heads
    least_literal: int
    """Literals that match less well do not make facts coincide."""
    within: Array
    """All the entities whose facts are counted, sorted. Empty where those are all that there are."""


def count_coincidences(counting: Counting, entities: Array) -> Tally:
    """Tally the facts of some of the entities. A fact between two of `within` is counted once."""
    room = 2 * int(counting.facts.size[entities].sum()) + 64
    while True:
        found = np.empty(room, np.int64)
        count = _coincidences(counting, entities, found)
        if count < room:
            break
        room *= 4
    found = found[:count]
    found = sort(found)
    keys = found >> _SCORE_BITS
    first = np.flatnonzero(run_starts(keys))
    pairs = pack(keys[first] >> _RELATION_BITS, keys[first] & ((1 << _RELATION_BITS) - 1))
    scores = np.add.reduceat(found & ((1 << _SCORE_BITS) - 1), first) if count else found
    return Tally(pairs, np.diff(first, append=count), scores)


@kernel
def _coincidences(counting: Counting, entities: Array, found: Array) -> int:
    facts, partner, count = counting.facts, counting.heads.links.partner, 0
    for entity in entities:
        for position in range(
            facts.start[entity], facts.start[entity] + facts.size[entity] * (partner[entity] > 0)
        ):
            subject, relation, value = entity, facts.values[position] & LOW, facts.values[position] >> 32
            if relation & 1:
                if partner[value] == 0 or _is_within(counting.within, value):
                    continue
                subject, relation, value = value, relation ^ 1, entity
            count = _coincide(counting, subject, relation, value, found, count)
    return count


@inlined
def _is_within(within: Array, entity: int) -> bool:
    position = seek(within, 0, len(within), entity)
    return len(within) == 0 or (position < len(within) and within[position] == entity)


@inlined
def _coincide(counting: Counting, subject: int, relation: int, value: int, found: Array, count: int) -> int:
    """Append the relations with which one fact coincides, each with its best score."""
    facts, heads = counting.facts, counting.heads
    subject2, subject_score = counterpart(heads, subject, 0)
    counterparts, first, best = counterpart_count(heads, value), count, 0
    if counterparts == 0 and heads.slot[value]:
        return count
    row = relation << _RELATION_BITS
    possible = subject_score
    # A link that scores 0 rests on this fact alone, and counts as a miss.
    if heads.literals.size[value] == 0 and heads.slot[value] and heads.links.score[value]:
        possible = min(possible, heads.links.score[value])
    for index in range(counterparts):
        value2, value_score = counterpart(heads, value, index)
        if value_score < counting.least_literal and heads.slot[value] == 0:
            continue
        start, end = find_run(facts, subject2, value2)
        for position in range(start, end):
            key, score = (row | facts.values[position] & LOW) << _SCORE_BITS, min(subject_score, value_score)
            place = first if index else count
            while place < count and found[place] >> _SCORE_BITS != key >> _SCORE_BITS:
                place += 1
            if count + 3 > len(found):
                return len(found)
            found[place] = max(found[place], key | score) if place < count else key | score
            count, best = max(count, place + 1), max(best, score)
    if count + 2 > len(found):
        return len(found)
    found[count] = (row | ANY) << _SCORE_BITS | possible
    found[count + 1] = (row | SOME) << _SCORE_BITS | best
    return count + 1 + (best > 0)
