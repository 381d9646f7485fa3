"""Candidate search: the few entities of the other graph that share most with an entity."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import LOW, seek
from flora_store._engine.core.context import (
    CERTAIN,
    Context,
    counterpart,
    counterpart_count,
    guess,
)
from flora_store._engine.core.parameters import SHORTLIST, WIDEST_GUESS
from flora_store._engine.core.search import find_run, holds, run_end
from flora_store._engine.facts.matching import fact_weight
from flora_store._engine.facts.shortlists import Ballot, ballot_for, collect, pick_leaders

_TEMPER = 0.25


class Search(NamedTuple):
    context: Context
    stored: Array
    """By slot, a row that starts with the stored shortlist and its bar. Empty where no watchers are
    wanted."""


class Shortlists(NamedTuple):
    """By entity."""

    candidates: Array
    """Those with most evidence, and after them the best one left out."""
    bars: Array
    """A candidate with no more evidence than this changes nothing."""
    contenders: Array
    """How many are over the bar. Those that tie with one left out are not."""
    watchers: Array
    """The candidates whose own shortlist these entities may change."""


def draw_up_shortlists(search: Search, entities: Array) -> Shortlists:
    ballot, count = ballot_for(len(search.context.graph.slot)), len(entities)
    room = 64 * count + 4096 if len(search.stored) else 0
    while True:
        candidates, evidence = np.zeros((2, count, SHORTLIST + 1), np.int32)
        watchers = np.empty(room, np.int64)
        found = _draw_up(search, ballot, entities, candidates, evidence, watchers)
        if found <= room:
            bars = evidence[:, SHORTLIST]
            return Shortlists(candidates, bars, (evidence > bars[:, None]).sum(axis=1), watchers[:found])
        room = found


@kernel
def _draw_up(
    search: Search, ballot: Ballot, entities: Array, shortlists: Array, leading: Array, watchers: Array
) -> int:
    context, watching = search.context, 0
    for index in range(len(entities)):
        entity = entities[index]
        for found in range(gather_evidence(context, ballot, entity)):
            candidate = ballot.candidates[found]
            evidence = ballot.evidence[candidate]
            ballot.evidence[candidate] = 0
            if evidence <= leading[index, SHORTLIST] and len(search.stored) == 0:
                continue
            if len(search.stored) and _watches(search, candidate, entity, evidence):
                if watching < len(watchers):
                    watchers[watching] = candidate
                watching += 1
            if evidence > leading[index, SHORTLIST] and _is_open(context, candidate, entity, evidence):
                _enter(shortlists[index], leading[index], candidate, evidence)
    return watching


def propose(context: Context, entities: Array) -> Array:
    """Return `entity << 32 | candidate` for the default method, which keeps the candidates that tie."""
    ballot = ballot_for(len(context.graph.slot))
    return collect(lambda found: _propose(context, ballot, entities, found), 8 * len(entities))


@kernel
def _propose(context: Context, ballot: Ballot, entities: Array, found: Array) -> int:
    count = 0
    for entity in entities:
        met = gather_evidence(context, ballot, entity)
        for place in range(met):
            candidate = ballot.candidates[place]
            evidence = _tempered(context, entity, candidate, ballot.evidence[candidate])
            ballot.evidence[candidate] = evidence * _is_open(context, candidate, entity, evidence)
        count = pick_leaders(ballot, met, context.graph.digest, entity, SHORTLIST, found, count)
    return count


@subkernel
def gather_evidence(context: Context, ballot: Ballot, entity: int) -> int:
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
                        if ballot.evidence[tail] == 0:
                            ballot.candidates[found] = tail
                            found += 1
                        ballot.evidence[tail] = min(ballot.evidence[tail] + weight, 1 << 30)
                first = last
    return found


@subkernel
def _enter(shortlist: Array, leading: Array, candidate: int, evidence: int) -> None:
    """Put a candidate in its place."""
    place = SHORTLIST
    while place > 0 and leading[place - 1] < evidence:
        leading[place], shortlist[place] = leading[place - 1], shortlist[place - 1]
        place -= 1
    leading[place], shortlist[place] = evidence, candidate


@inlined
def _tempered(context: Context, one: int, other: int, evidence: int) -> int:
    """Of candidates with the same evidence, prefer those with about as many facts."""
    degree = context.graph.by_tail.size
    ratio = min(degree[one], degree[other]) / max(degree[one], degree[other])
    return evidence - int(evidence * _TEMPER * (1 - ratio))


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
        if search.stored[slot, place] == entity:
            return True
    return evidence > search.stored[slot, SHORTLIST + 1] and _is_open(context, entity, candidate, evidence)
