"""Candidate search: each entity's shortlist, and its choice among them."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import LOW, seek
from flora_store._engine.agreement import rank_of
from flora_store._engine.context import (
    CERTAIN,
    Context,
    Scratch,
    counterpart,
    counterpart_count,
    guess,
    scratch_for,
)
from flora_store._engine.entity_rule import strongest_rule
from flora_store._engine.matching import fact_weight, match_facts
from flora_store._engine.parameters import FULL, SHORTLIST, WIDEST_GUESS
from flora_store._engine.search import find_run, holds, run_end


class Choices(NamedTuple):
    """By entity, what it made of its candidates in a round."""

    shortlist: Array
    """The candidates with most evidence, and after them the best one left out."""
    bar: Array
    """The evidence of that last one. A candidate with less changes nothing."""
    best: Array
    """The candidate chosen. 0 where there is none, or two are equally good."""
    weight: Array
    strength: Array
    agreement: Array
    """The best candidate's rank, the strength of its entity rule, and its agreement."""
    rival: Array
    rival_facts: Array
    """The best rank, and the greatest weight of matched facts, of any other, as shares of the best one's."""

    @classmethod
    def blank(cls, count: int) -> "Choices":
        return cls(*(np.zeros(count, dtype) for dtype in CHOICE_TYPES))


CHOICE_TYPES = [
    np.dtype((np.int32, SHORTLIST + 1)),
    *map(np.dtype, ("i4", "i4", "i4", "i2", "i2", "i2", "i2")),
]


class Search(NamedTuple):
    context: Context
    expected: Array
    """By slot, the weight that an entity's facts should reach."""
    shortlists: Array
    bars: Array
    """The stored shortlists and bars, by slot, to find whose choice may be outdated. Empty to skip that."""


def choose(search: Search, entities: Array) -> tuple[Choices, Array]:
    """Return the entities' choices, and the candidates whose own choice these entities may change."""
    scratch, choices = scratch_for(search.context), Choices.blank(len(entities))
    evidence = np.zeros(SHORTLIST + 1, np.int64)
    room = 64 * len(entities) + 4096 if len(search.bars) else 0
    while True:
        watchers = np.empty(room, np.int64)
        count = _choose(search, scratch, entities, choices, evidence, watchers)
        if count <= room:
            return choices, watchers[:count]
        room = count


@kernel
def _choose(
    search: Search, scratch: Scratch, entities: Array, choices: Choices, leading: Array, watchers: Array
) -> int:
    context, watching = search.context, 0
    for index in range(len(entities)):
        entity, shortlist = entities[index], choices.shortlist[index]
        for place in range(SHORTLIST + 1):
            leading[place] = shortlist[place] = 0
        for found in range(gather_evidence(context, scratch, entity)):
            candidate = scratch.candidates[found]
            evidence = _tempered(context, entity, candidate, scratch.evidence[candidate])
            scratch.evidence[candidate] = 0
            if len(search.bars) and _watches(search, candidate, entity, evidence):
                if watching < len(watchers):
                    watchers[watching] = candidate
                watching += 1
            if evidence > leading[SHORTLIST] and _is_open(context, candidate, entity, evidence):
                _enter(shortlist, leading, candidate, evidence, context.parameters.contention)
        choices.bar[index] = leading[SHORTLIST]
        if context.parameters.paper:
            _pick_by_strength(context, scratch, entity, leading, choices, index)
        else:
            _pick_by_weight(search, scratch, entity, leading, choices, index)
    return watching


@subkernel
def gather_evidence(context: Context, scratch: Scratch, entity: int) -> int:
    """Sum, for each entity of the other graph, the weight of its counterpart facts. Return how many.

    The sum for a pair is the same from either end, which is what lets a change find those it affects.
    """
    facts, similar, slot = context.graph.by_relation, context.similar, context.graph.slot
    largest, found = context.parameters.largest_group, 0
    for position in range(facts.start[entity], facts.start[entity] + facts.size[entity]):
        head, relation = facts.values[position] & LOW, (facts.values[position] >> 32) ^ 1
        counterparts = counterpart_count(context.heads, head)
        if counterparts == 0 or head == entity:
            continue
        first, last = find_run(facts, head, relation)
        size = last - first
        for index in range(counterparts if size <= largest else 0):
            head2, head_score = counterpart(context.heads, head, index)
            may_guess = max(facts.size[head], facts.size[head2]) <= WIDEST_GUESS
            least = guess(context, relation) if may_guess else 0
            first, end = facts.start[head2], facts.start[head2] + facts.size[head2]
            listed, listed_end = similar.start[relation], similar.start[relation] + similar.size[relation]
            while first < end:
                relation2 = facts.values[first] >> 32
                relation_score = min(least, guess(context, relation2))
                listed = seek(similar.values, listed, listed_end, relation2 << 32)
                if listed < listed_end and similar.values[listed] >> 32 == relation2:
                    relation_score = similar.values[listed] & LOW
                elif least == 0:
                    if listed == listed_end:
                        break
                    first = seek(facts.values, first, end, similar.values[listed] & ~LOW)
                    continue
                last = run_end(facts.values, first, end)
                if relation_score > 0 and last - first <= largest:
                    literal, larger = slot[head] == 0, max(size, last - first)
                    weight = fact_weight(context.weights, literal, head_score, relation_score, larger)
                    for member in range(first, last):
                        tail = facts.values[member] & LOW
                        if tail == head2 or (relation2 & 1 == 0 and slot[tail] == 0):
                            continue
                        if scratch.evidence[tail] == 0:
                            scratch.candidates[found] = tail
                            found += 1
                        scratch.evidence[tail] = min(scratch.evidence[tail] + weight, 1 << 30)
                first = last
    return found


@subkernel
def _enter(shortlist: Array, leading: Array, candidate: int, evidence: int, contention: float) -> None:
    """Put a candidate in its place, and drop those that are now out of contention."""
    place = SHORTLIST
    while place > 0 and leading[place - 1] < evidence:
        leading[place], shortlist[place] = leading[place - 1], shortlist[place - 1]
        place -= 1
    leading[place], shortlist[place] = evidence, candidate
    least = int(leading[0] * contention)
    for place in range(1, SHORTLIST + 1):
        if leading[place] <= least:
            leading[place], shortlist[place] = least, 0


@inlined
def _tempered(context: Context, one: int, other: int, evidence: int) -> int:
    """Of candidates with the same evidence, prefer those with about as many facts."""
    degree = context.graph.by_tail.size
    ratio = min(degree[one], degree[other]) / max(degree[one], degree[other])
    return evidence - int(evidence * context.parameters.resemblance_power * (1 - ratio))


@inlined
def _is_open(context: Context, candidate: int, entity: int, evidence: int) -> bool:
    """Whether the entity has a chance with this candidate, against the partner that it has."""
    links = context.heads.links
    if links.partner[candidate] == entity:
        return True
    if links.rank[candidate] and (context.settled or links.rank[candidate] == CERTAIN):
        return False
    if evidence < context.parameters.challenge * links.rank[candidate]:
        return False
    return not holds(context.forbidden, entity, candidate)


@inlined
def _watches(search: Search, candidate: int, entity: int, evidence: int) -> bool:
    """Whether the entity is on the candidate's shortlist, or now belongs there."""
    context, slot = search.context, search.context.graph.slot[candidate]
    for place in range(SHORTLIST + 1):
        if search.shortlists[slot, place] == entity:
            return True
    return evidence > search.bars[slot] and _is_open(context, entity, candidate, evidence)


@subkernel
def _pick_by_strength(
    context: Context, scratch: Scratch, entity: int, leading: Array, choices: Choices, at: int
) -> None:
    """The paper's choice: the strongest rule, never under what the pair had before. Weight breaks ties."""
    links = context.heads.links
    held, best, best_rank, rival_rank = links.partner[entity], 0, 0, 0
    for place in range(SHORTLIST + 1):
        candidate = choices.shortlist[at, place] if place < SHORTLIST else held
        if candidate == 0 or (
            place < SHORTLIST and (leading[place] <= leading[SHORTLIST] or candidate == held)
        ):
            continue
        weight, strength = weigh(context, scratch, entity, candidate, True)
        strength -= strength % context.parameters.score_step
        if candidate == held:
            strength = max(strength, links.score[entity])
        if strength == 0 or strength < links.score[candidate]:
            continue
        rank = strength << 32 | weight
        best = candidate if rank > best_rank else best
        best_rank, rival_rank = max(best_rank, rank), max(rival_rank, min(best_rank, rank))
    choices.best[at] = best if best_rank > rival_rank else 0
    choices.weight[at], choices.strength[at] = best_rank & LOW, best_rank >> 32


@subkernel
def _pick_by_weight(
    search: Search, scratch: Scratch, entity: int, leading: Array, choices: Choices, at: int
) -> None:
    """The default choice: all of a pair's evidence, for and against, scored afresh."""
    context, links, slot = search.context, search.context.heads.links, search.context.graph.slot
    best = best_rank = rival_rank = best_weight = rival_weight = 0
    for place in range(SHORTLIST):
        candidate = choices.shortlist[at, place]
        if leading[place] <= leading[SHORTLIST]:
            break
        weight, strength = weigh(context, scratch, entity, candidate, place == 0)
        rank, agreed = rank_of(
            context,
            entity,
            candidate,
            weight,
            search.expected[slot[entity]],
            search.expected[slot[candidate]],
        )
        if rank < links.rank[candidate] and links.partner[candidate] != entity:
            continue
        if rank > best_rank:
            choices.strength[at], choices.agreement[at] = strength, int(agreed * FULL)
            best, best_weight, weight = candidate, weight, best_weight
        best_rank, rival_rank = max(best_rank, rank), max(rival_rank, min(best_rank, rank))
        rival_weight = max(rival_weight, weight)
    choices.best[at], choices.weight[at] = best if best_rank > rival_rank else 0, best_rank
    if best and best != choices.shortlist[at, 0]:
        choices.strength[at] = weigh(context, scratch, entity, best, True)[1]
    choices.rival[at] = FULL * rival_rank // max(best_rank, 1)
    choices.rival_facts[at] = min(FULL * rival_weight // max(best_weight, 1), 2 * FULL)


@subkernel
def weigh(context: Context, scratch: Scratch, one: int, other: int, with_rule: bool) -> tuple[int, int]:
    """Return the weight of a pair's matched facts and, if asked, the strength of its strongest entity
    rule."""
    weight, count = match_facts(context, scratch, one, other, with_rule)
    return weight, int(strongest_rule(context, scratch.matches, count)[0] * FULL + 1e-6)
