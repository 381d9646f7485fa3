"""Learns how true pairs agree in each facet, and how many pairs are relatives.

It is expectation and maximisation, and needs no link: how often strangers agree is known from the values' frequencies.
"""

from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW
from flora_store._engine.evidence.agreeing import LEVELS
from flora_store._engine.evidence.curves import exact
from flora_store._engine.evidence.traits import DESCRIBED
from flora_store._engine.evidence.words import MORE_WORDS
from flora_store._engine.scoring.identity import SUBJECTS, Identity
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import INDIVIDUALS

_FIRMNESS, _OF_RELATIVES = 30, 100
"""The priors weigh as much as so many pairs. Where the data cannot tell relatives from faulty copies, the
firmer prior wins, and a false link costs more than a missing one."""

_PASSES, _MOST_PAIRS = 12, 20_000

_MOST_OVERLAP = 0.9
"""Or the last entities without a partner would be linked for want of another."""

_REWORDED = 0.25
"""Where this share of the descriptions recurs with words added, wording is no sign of another thing."""


def with_identities(judge: Judge, weighed: list[Weighed], pairs: Array, sizes: Array) -> Judge:
    """`sizes` counts the entities, by subject and side."""
    model, each = judge.models[INDIVIDUALS], weighed[INDIVIDUALS]
    subjects, identities = each.measures.subjects, dict(model.identities)
    for number, subject in SUBJECTS.items():
        if (is_meant := subjects == number).any():
            outcomes = each.measures.facets[subject.facets][:, is_meant]
            prior = Identity.prior(subject, sizes[number].max())
            identities[number] = _learnt(prior, outcomes, sizes[number], judge.context.parameters.has_copies)
    is_reworded = False
    if (is_described := subjects == DESCRIBED).any():
        names = model.names(judge.schema.labels)[:-1]
        padded = pairs[each.places[is_described & (each.measures.wording[names] >= MORE_WORDS).any(axis=0)]]
        ends = np.append(padded >> 32, judge.schema.twins[padded & LOW])
        is_reworded = len(np.unique(ends)) > _REWORDED * sizes[DESCRIBED].max()
    model = replace(model, identities=identities, is_reworded=bool(is_reworded))
    return judge._replace(models=[model, *judge.models[1:]])


def _learnt(prior: Identity, outcomes: Array, sizes: Array, has_copies: tuple[bool, bool]) -> Identity:
    step = 1 + outcomes.shape[1] // _MOST_PAIRS
    outcomes = outcomes[:, np.lexsort(outcomes)[::step]]
    learnt, levels = prior, outcomes >> 8
    for _ in range(_PASSES):
        log_ratios = learnt.log_ratios(outcomes)
        against = learnt.relatives(log_ratios)
        true = 1 / (1 + np.exp(-learnt.log_odds - log_ratios.sum(axis=0)) + against.sum(axis=0))
        related, true = step * exact(against * true), step * exact(true)

        seen = np.array([np.bincount(row, true, len(LEVELS)) for row in levels]) + _FIRMNESS * prior.rates
        shared = learnt.shares[:, :, None] * np.exp(log_ratios)
        shared = exact(shared / (shared + 1 - learnt.shares[:, :, None]))
        compared = related[:, None] * (levels > 0)
        learnt = Identity(
            _log_odds(true.sum(), sizes, has_copies),
            seen / seen[:, 1:].sum(axis=1, keepdims=True),
            (related.sum(axis=1) + _OF_RELATIVES * prior.numbers) / (true.sum() + _OF_RELATIVES),
            ((compared * shared).sum(axis=2) + _OF_RELATIVES * prior.shares)
            / (compared.sum(axis=2) + _OF_RELATIVES),
        )
    return learnt


def _log_odds(true: float, sizes: Array, has_copies: tuple[bool, bool]) -> float:
    if all(has_copies):
        return float(np.log((2 * true + 1) / sizes.prod()))
    choosers = sizes[has_copies.index(True)] if any(has_copies) else sizes.min()
    overlap = min((true + 1) / (choosers + 4), _MOST_OVERLAP)
    return float(np.log(overlap / (1 - overlap) * choosers / sizes.prod()))
