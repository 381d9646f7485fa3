"""The score with which a link is published.

The paper's method publishes the strength of the entity rule. The default method adds premises:

    rule ∧ agreement ∧ lead  =product⇒  evidence          score = evidence / (evidence + doubt)

Doubt is high where few entities have a counterpart: a leftover then probably has none. Much weight
under a strong rule caps it, so that graphs with little in common keep their clear links.
The constants are rounded from a logistic fit over all the benchmark pairs and their derived forms.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import distinct
from flora_store._engine.context import CERTAIN
from flora_store._engine.iteration import Engine
from flora_store._engine.parameters import FULL, UNIT

RULE_POWER, AGREEMENT_POWER = 0.4, 3.0
_DOUBT_AT_HALF, _OVERLAP_POWER = 0.0136, 1.7
_OVERLAP_RANGE = (0.04, 0.95)
_DOUBT_AT_ONE_UNIT = 0.35
_GOOD = 700
_PRIOR_LINKED, _PRIOR_ENTITIES = 2, 10
"""A tiny graph says little about whether its other entities have counterparts."""

_DOUBT_STEP = 0.15
"""In its logarithm."""

_UNCOUNTED, _OPEN, _LINKED = range(3)


class Grounds(NamedTuple):
    """The premises of links, each from 0 to 1, and their weight."""

    rule: Array
    agreement: Array
    lead: Array
    weight: Array
    """The pair's rank, in units of one perfect fact."""
    is_tied: Array
    """A rival shares as much with one end. Only what it lacks speaks against it, and that is not enough."""

    def factors(self) -> tuple[Array, Array, Array]:
        return self.rule**RULE_POWER, self.agreement**AGREEMENT_POWER, self.lead

    def doubts(self, doubt: float) -> Array:
        return np.minimum(doubt, _DOUBT_AT_ONE_UNIT / np.maximum(self.weight * self.rule, 1e-3) ** 3)

    def scores(self, doubt: float) -> Array:
        """Return thousandths, rounded to hundredths. Only a seed is certain."""
        evidence = np.prod(self.factors(), axis=0)
        return np.minimum(np.rint(100 * evidence / (evidence + self.doubts(doubt))), 99).astype(np.int64) * 10


def deciding_rounds(engine: Engine, entities: Array) -> Array:
    """Return the round in which each entity's final link got its score."""
    final = engine.layer(engine.last_round).links
    rounds = np.full(len(entities), engine.last_round)
    for number in reversed(range(engine.first_lasting_round, engine.last_round)):
        links = engine.layer(number).links
        same = (links.partner[entities] == final.partner[entities]) & (
            links.score[entities] == final.score[entities]
        )
        rounds[same & (rounds == number + 1)] = number
    return rounds


def grounds_of(engine: Engine, entities: Array) -> Grounds:
    """Return the premises of these entities' links, which the default method must have derived."""
    slot, rounds = engine.graph.slot, deciding_rounds(engine, entities)
    partners = engine.layer(engine.last_round).links.partner[entities]
    rule, agreement, weight, rival, rival_facts = np.zeros((5, len(entities)))
    for number in distinct(rounds).tolist():
        chosen, choices = rounds == number, engine.layer(number).choices
        own, theirs = slot[entities[chosen]], slot[partners[chosen]]
        rule[chosen], agreement[chosen] = choices.strength[own], choices.agreement[own]
        weight[chosen] = choices.rank[own]
        rival[chosen] = np.maximum(choices.rival[own], choices.rival[theirs])
        rival_facts[chosen] = np.maximum(choices.rival_facts[own], choices.rival_facts[theirs])
    return Grounds(rule / FULL, agreement / FULL, 1 - rival / FULL, weight / UNIT, rival_facts >= FULL)


def final_scores(engine: Engine, entities: Array) -> tuple[Array, Array]:
    """Return the score of each entity's final link, or 0, and whether a rival ties with it."""
    links = engine.layer(engine.last_round).links
    scores, is_tied = links.score[entities].astype(np.int64), np.zeros(len(entities), np.bool_)
    if not engine.parameters.paper:
        derived = (scores > 0) & (links.rank[entities] < CERTAIN)
        grounds = grounds_of(engine, entities[derived])
        scores[derived], is_tied[derived] = grounds.scores(doubt(engine)), grounds.is_tied
    return scores, is_tied


def unrivalled_scores(engine: Engine, rule: Array, agreement: Array, rank: Array) -> Array:
    """Return, from 0 to 1, what pairs with these premises would score if they had no rival."""
    if engine.parameters.paper:
        return rule
    return (
        Grounds(rule, agreement, np.ones(len(rule)), rank / UNIT, np.zeros(len(rule))).scores(doubt(engine))
        / FULL
    )


def doubt(engine: Engine) -> float:
    return float(np.exp(_DOUBT_STEP * engine.arrays.value("doubt_steps", 0)))


def overlap(engine: Engine) -> float:
    """The share of the smaller graph's entities that have a good link, seeds and anchors aside."""
    counts = engine.arrays.reserve("standing_counts", 6, np.int64)[:6].reshape(3, 2)
    return float(
        (counts[_LINKED].min() + _PRIOR_LINKED) / ((counts[_OPEN] + counts[_LINKED]).min() + _PRIOR_ENTITIES)
    )


def update_doubt(engine: Engine, entities: Array) -> bool:
    """Take in these entities' results. Return whether the doubt moved, and with it every score."""
    graph, links = engine.graph, engine.layer(engine.last_round).links
    counted = (graph.degree[entities] > 0) & (links.rank[entities] < CERTAIN)
    standing = counted * np.where(links.score[entities] >= _GOOD, _LINKED, _OPEN)
    stored = engine.arrays.reserve("standing", graph.node_count, np.uint8)
    counts, sides = engine.arrays.reserve("standing_counts", 6, np.int64), graph.side[entities]
    counts[:6] += np.bincount(2 * standing + sides, minlength=6) - np.bincount(
        2 * stored[entities] + sides, minlength=6
    )
    stored[entities] = standing

    share = np.clip(overlap(engine), *_OVERLAP_RANGE)
    exact = np.log(_DOUBT_AT_HALF * ((1 - share) / share) ** _OVERLAP_POWER) / _DOUBT_STEP
    old = engine.arrays.value("doubt_steps")
    if old is not None and (old == round(exact) or (abs(exact - old) <= 1 and engine.was_tolerant)):
        return False
    engine.arrays.set_value("doubt_steps", round(exact))
    return not engine.parameters.paper
