"""Learns from people's decisions how far the odds of strangers, and those of namesakes, are off.

Each decided pair is scored as if it were open, and the two odds are scaled so that the answers are likeliest.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, join, numbered
from flora_store._engine.core.context import Links
from flora_store._engine.core.graph import Graph
from flora_store._engine.evidence.curves import NAT, chances_of, exact
from flora_store._engine.learning.proposals import Proposer
from flora_store._engine.learning.sampling import is_drawn, thinning_for
from flora_store._engine.learning.standings import SURE
from flora_store._engine.scoring.judging import Judge, score_of
from flora_store._engine.scoring.odds import scaled

_SHIFTS = np.arange(-3, 3.25, 0.25)
"""In nats."""

_EXCEPTIONS = 0.03
"""The share of answers that rest on what the data does not hold. They teach nothing."""

_PROOF, _FIRMNESS = 1.5, 0.1
"""In nats, a shift must explain the answers better by the first, plus the second times its square.
Answers that fit the scores do so by chance one time in ten."""

_STEEPNESSES = (0.5, 1, 2, 4)
"""Scores may also be too bold or too timid. That moves no pair across the threshold, so it is allowed for,
and not learnt."""

_CORRECTIONS = 4
"""People who search for mistakes record nothing else. So only so many corrections count at first, and so
many more for each answer that shows that they also record where the model is right."""


class Answers(NamedTuple):
    """Sorted pairs."""

    accepted: Array
    rejected: Array


def examples(graph: Graph, judge: Judge, decided: Array) -> Array:
    """Return those of the pairs that the model has a say in, and no more than it takes to learn."""
    pairs = decided[(graph.degree[decided >> 32] > 0) & (graph.degree[decided & LOW] > 0)]
    pairs = pairs[is_drawn(graph.digest[pairs >> 32], thinning_for(len(pairs)))]
    return pairs[~judge.schema.bars(pairs)]


def without_answers(judge: Judge) -> Judge:
    return judge._replace(models=[replace(each, shifts=np.zeros_like(each.shifts)) for each in judge.models])


def with_answers(judge: Judge, answers: Answers, proposer: Proposer, links: Links) -> Judge:
    """`links` are those that the judge has led to."""
    pairs, judge = examples(proposer.graph, judge, distinct(*answers)), without_answers(judge)
    if not len(pairs):
        return judge
    weighed, is_yes = judge.weigh(pairs), contains(answers.accepted, pairs)
    merits = judge.merits(weighed)
    chance, doubt = judge.chances(weighed, merits)
    lead, weights = _leads(judge, proposer, links, pairs, merits), _weights(judge, pairs)
    for model, each in zip(judge.models, weighed, strict=True):
        for band in distinct(each.bands).tolist():
            own = each.places[each.bands == band]
            model.shifts[band] = _likeliest(chance[own], 1 - doubt[own], lead[own], is_yes[own], weights[own])
    return judge


def _likeliest(chance: Array, accord: Array, lead: Array, is_yes: Array, weights: Array) -> Array:
    is_linked = score_of(chance, accord, lead) > 0.5
    # Someone who hands in a list of right links confirms the model too, but never with a no.
    for corrections, confirmations in (
        (is_linked & ~is_yes, is_linked == is_yes),
        (~is_linked & is_yes, ~is_linked & ~is_yes),
    ):
        most = _CORRECTIONS * (1 + weights[confirmations].sum())
        weights = weights * np.where(corrections, most / max(weights[corrections].sum(), most), 1)

    shifts = np.stack(np.meshgrid(_SHIFTS, _SHIFTS), axis=-1).reshape(-1, 2)
    scores = score_of(
        *np.broadcast_arrays(scaled(chance, shifts[:, :1]), scaled(accord, shifts[:, 1:]), lead)
    )
    scores = np.clip(scores, 1e-6, 1 - 1e-6)
    nats, fits = np.log(scores / (1 - scores)) * np.where(is_yes, 1, -1), []
    for steepness in _STEEPNESSES:
        chances = _EXCEPTIONS + (1 - 2 * _EXCEPTIONS) * chances_of(steepness * nats)
        fits.append(exact(weights * np.log(chances)).sum(axis=1) - np.log(steepness) ** 2)
    costs = (_PROOF * (shifts != 0) + _FIRMNESS * shifts**2).sum(axis=1)
    return shifts[np.argmax(exact(np.logaddexp.reduce(fits) - costs))]


def _weights(judge: Judge, pairs: Array) -> Array:
    """All the decisions on one entity, as when it is taken out of a cluster, are one example."""
    rights = judge.schema.twins[pairs & LOW] if judge.context.parameters.is_reflexive else pairs & LOW
    ends = numbered(np.array([pairs >> 32, rights]))[1]
    return exact(1 / np.bincount(ends.ravel())[ends].max(axis=0))


def _leads(judge: Judge, proposer: Proposer, links: Links, pairs: Array, merits: Array) -> Array:
    """A no may only mean that a rival is the right one."""
    rivalry, has_copies = np.zeros(len(pairs)), judge.context.parameters.has_copies
    for side, ends in enumerate((pairs >> 32, pairs & LOW)):
        if has_copies[1 - side]:
            continue
        entities = distinct(ends)
        found = distinct(proposer.by_text(judge, entities), proposer.by_facts(judge, entities))
        is_free = (links.score[found & LOW] < SURE) | (links.partner[found & LOW] == found >> 32)
        found = found[is_free | has_copies[side]]
        rivals, places = numbered(proposer.graph.ordered(found))
        own, theirs = join(ends, found >> 32)
        theirs = places[theirs]
        lead = (judge.merits(judge.weigh(rivals))[theirs] - merits[own]) / NAT
        rivalry += np.bincount(
            own, exact(np.exp(np.minimum(lead, 10))) * (rivals[theirs] != pairs[own]), len(pairs)
        )
    return 1 / (1 + rivalry)
