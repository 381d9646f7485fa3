"""Candidate search: each entity's shortlist, and its choice among them."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel, subkernel
from flora_store._arrays.rows import LOW, seek
from flora_store._engine.context import (
    CERTAIN,
    Context,
    Scratch,
    counterpart,
    counterpart_count,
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
    """The weight of the best candidate's facts, and the strength of its entity rule."""
    rival: Array
    """The weight of the second best."""

    @classmethod
    def blank(cls, count: int) -> "Choices":
        return cls(*(np.zeros(count, dtype) for dtype in CHOICE_TYPES))


CHOICE_TYPES = [np.dtype((np.int32, SHORTLIST + 1)), *map(np.dtype, ("i4", "i4", "i4", "i2", "i4"))]


class Search(NamedTuple):
    context: Context
    shortlists: Array
    bars: Array
    """The stored shortlists and bars, by slot, to find whose choice may be outdated. Empty to skip that."""


def choose(search: Search, entities: Array) -> tuple[Choices, Array]:
    """Return the entities' choices, and the candidates whose own choice these entities may change."""
    scratch, choices = scratch_for(search.context), Choices.blank(len(entities))
    evidence = np.zeros(SHORTLIST + 1, np.int64)
    room = 4 * len(entities) + 64
    while True:
        watchers = np.zeros(room, np.int64)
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
        entity = entities[index]
        for place in range(SHORTLIST + 1):
            leading[place] = choices.shortlist[index, place] = 0
        for found in range(gather_evidence(context, scratch, entity)):
            candidate = scratch.candidates[found]
            evidence = scratch.evidence[candidate]
            scratch.evidence[candidate] = 0
            if len(search.bars) and _watches(search, candidate, entity, evidence):
                if watching < len(watchers):
                    watchers[watching] = candidate
                watching += 1
            if evidence > leading[SHORTLIST] and _is_open(context, candidate, entity, evidence):
                place = SHORTLIST
                while place > 0 and leading[place - 1] < evidence:
                    leading[place] = leading[place - 1]
                    choices.shortlist[index, place] = choices.shortlist[index, place - 1]
                    place -= 1
                leading[place], choices.shortlist[index, place] = evidence, candidate
        choices.bar[index] = leading[SHORTLIST]
        _pick(context, scratch, entity, choices, index, leading)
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
            least = context.least_similarity if max(facts.size[head], facts.size[head2]) <= WIDEST_GUESS else 0
            first, end = facts.start[head2], facts.start[head2] + facts.size[head2]
            listed, listed_end = similar.start[relation], similar.start[relation] + similar.size[relation]
            while first < end:
                relation2, relation_score = facts.values[first] >> 32, least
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
                    weight = fact_weight(
                        context.weights, literal, head_score, relation_score, larger, relation, relation2
                    )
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
def _is_open(context: Context, candidate: int, entity: int, evidence: int) -> bool:
    """Whether the entity has a chance with this candidate, against the partner that it has."""
    links = context.heads.links
    if links.partner[candidate] == entity:
        return True
    if links.rank[candidate] and (context.settled or links.rank[candidate] == CERTAIN):
        return False
    if evidence < context.parameters.p_taken * links.rank[candidate]:
        return False
    return not holds(context.forbidden, entity, candidate + 0)


@subkernel
def _watches(search: Search, candidate: int, entity: int, evidence: int) -> bool:
    """Whether the entity is on the candidate's shortlist, or now belongs there."""
    context, slot = search.context, search.context.graph.slot[candidate]
    for place in range(SHORTLIST + 1):
        if search.shortlists[slot, place] == entity:
            return True
    return evidence > search.bars[slot] and _is_open(context, entity, candidate, evidence)


@subkernel
def _pick(context: Context, scratch: Scratch, entity: int, choices: Choices, index: int, leading: Array) -> None:
    """Evaluate the shortlist. The paper ranks by the rule's strength; the default method by weight."""
    links, paper = context.heads.links, context.parameters.paper
    held = links.partner[entity] + 0
    best = best_weight = best_strength = 0
    best_rank = rival_rank = 0
    rival = 0
    for place in range(SHORTLIST + 1):
        if place < SHORTLIST:
            candidate = choices.shortlist[index, place] + 0
            if leading[place] <= leading[SHORTLIST] or (paper and candidate == held):
                continue
        elif paper and held:
            candidate = held
        else:
            continue
        keep = paper or context.parameters.p_str > 0
        weight, count = match_facts(context, scratch, entity, candidate, keep)
        strength = 0
        if keep:
            strength = int(strongest_rule(context, scratch.matches, count)[0] * FULL + 1e-6)
        if paper:
            strength -= strength % context.parameters.score_step
            if candidate == held:
                strength = max(strength, links.score[entity])
            elif strength < links.score[candidate] or strength == 0:
                continue
            rank = strength << 32 | weight
        else:
            if keep:
                weight = int(weight * (strength / FULL) ** context.parameters.p_str)
            if candidate != held and weight < links.rank[candidate]:
                continue
            rank = weight
        if rank > best_rank:
            rival_rank, rival = best_rank, best_weight
            best, best_rank, best_weight, best_strength = candidate, rank, weight, strength
        elif rank > rival_rank:
            rival_rank, rival = rank, weight
    choices.best[index] = best if best_rank > rival_rank else 0
    choices.weight[index], choices.strength[index] = best_weight, best_strength
    choices.rival[index] = rival
