"""Learns how true pairs agree in each facet, and how many pairs are relatives.

It is expectation and maximisation, and needs no link: how often strangers agree is known from the values'
frequencies.
"""

from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct
from flora_store._engine.evidence.agreeing import LEVELS
from flora_store._engine.evidence.curves import exact, knot_of
from flora_store._engine.evidence.premises import place_of
from flora_store._engine.evidence.traits import DESCRIBED
from flora_store._engine.evidence.words import MORE_WORDS
from flora_store._engine.scoring.identity import SUBJECTS, Identity, Subject
from flora_store._engine.scoring.judging import Judge, Weighed
from flora_store._engine.scoring.model import INDIVIDUALS

_FIRMNESS, _OF_RELATIVES = 30, 100
"""The priors weigh as much as so many pairs. Where the data cannot tell relatives from faulty copies, the
firmer prior wins, and a false link costs more than a missing one."""

_PASSES, _MOST_PAIRS = 12, 20_000

_RULED_OUT = 0.05

_MOST_OVERLAP = 0.9
"""Or the last entities without a partner would be linked for want of another."""

_MUCH_ADDED = 4
"""As a knot. The two are less alike than this, and yet the shorter one is further contained in the other."""

_REWORDED = 0.15
"""Where this share of the descriptions recurs with words added, wording is no sign of another thing."""


def prior_identities(sizes: Array) -> dict[int, Identity]:
    """`sizes` counts the entities, by subject and side."""
    return {key: Identity.prior(each, sizes[key].max()) for key, each in SUBJECTS.items() if sizes[key].all()}


def with_identities(judge: Judge, weighed: list[Weighed], pairs: Array, sizes: Array) -> Judge:
    model, each = judge.models[INDIVIDUALS], weighed[INDIVIDUALS]
    subjects, identities = each.measures.subjects, dict(model.identities)
    for number, subject in SUBJECTS.items():
        if (is_meant := subjects == number).any():
            outcomes = each.measures.facets[subject.facets][:, is_meant]
            identities[number] = _learnt(
                subject, outcomes, sizes[number], judge.context.parameters.has_copies
            )
    is_reworded = _count_reworded(judge, each, pairs) > _REWORDED * sizes[DESCRIBED].max()
    model = replace(model, identities=identities, is_reworded=bool(is_reworded))
    return judge._replace(models=[model, *judge.models[1:]])


def _count_reworded(judge: Judge, weighed: Weighed, pairs: Array) -> int:
    """Count the descriptions that recur with much added. One word more is how a catalogue names a variant."""
    model, weighed = judge.models[INDIVIDUALS], weighed.pick(weighed.measures.subjects == DESCRIBED)
    is_padded = (weighed.measures.wording == MORE_WORDS) & (
        knot_of(model.likeness(weighed.measures.degrees)) < _MUCH_ADDED
    )
    is_padded &= knot_of(weighed.measures.degrees[place_of("contained")]) > _MUCH_ADDED
    padded = pairs[weighed.places[is_padded[model.names(judge.schema.labels)[:-1]].any(axis=0)]]
    return len(distinct(padded >> 32, judge.schema.twins[padded & LOW]))


def _learnt(subject: Subject, outcomes: Array, sizes: Array, has_copies: tuple[bool, bool]) -> Identity:
    step = 1 + outcomes.shape[1] // _MOST_PAIRS
    outcomes = outcomes[:, np.lexsort(outcomes)[::step]]
    learnt = prior = Identity.prior(subject, sizes.max())
    most = np.array([each.most for each in subject.relatives]) * (sizes.min() + _OF_RELATIVES)
    for _ in range(_PASSES):
        against = learnt.relatives(outcomes).T
        true = 1 / (1 + np.exp(-learnt.evidence(outcomes)) + against.sum(axis=0))
        related, true = step * exact(against * true), step * exact(true)

        of_true, of_related = outcomes[:, true > 0], outcomes[:, related.any(axis=0)]
        true, related = true[true > 0], related[:, related.any(axis=0)]
        examples = true * _may_teach(learnt.factors(of_true, np.isinf(most)), prior.shares[np.isinf(most)])
        seen = [np.bincount(*each, len(LEVELS)) for each in zip(of_true >> 8, examples, strict=True)]
        rates = np.array(seen) + _FIRMNESS * prior.rates
        shared = exact(learnt.shares[:, :, None] / learnt.factors(of_related))
        compared = related[:, None] * (of_related >> 8 > 0)
        learnt = Identity(
            _log_odds(true.sum(), sizes, has_copies),
            rates / rates[:, 1:].sum(axis=1, keepdims=True),
            (np.minimum(related.sum(axis=1), most) + _OF_RELATIVES * prior.numbers)
            / (true.sum() + _OF_RELATIVES),
            ((compared * shared).sum(axis=2) + _OF_RELATIVES * prior.shares)
            / (compared.sum(axis=2) + _OF_RELATIVES),
        )
    return learnt


def _may_teach(factors: Array, shares: Array) -> Array:
    """Mark, by facet, the pairs that are no relatives even with that facet hidden.

    In a list of names and addresses alone, couples would otherwise show that a given name may differ.
    """
    without = factors.prod(axis=1, keepdims=True) / factors
    return ((without < _RULED_OUT) | (shares[:, :, None] > 0.5)).all(axis=0)


def _log_odds(true: float, sizes: Array, has_copies: tuple[bool, bool]) -> float:
    if all(has_copies):
        return float(np.log((2 * true + 1) / sizes.prod()))
    choosers = sizes[has_copies.index(True)] if any(has_copies) else sizes.min()
    overlap = min((true + 1) / (choosers + 4), _MOST_OVERLAP)
    return float(np.log(overlap / (1 - overlap) * choosers / sizes.prod()))
