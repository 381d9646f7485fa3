"""Applies a round of the default method to a region, with what the round has learnt already."""

from collections.abc import Callable

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.context import is_held
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.trace import Layer
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.learning.proposals import Proposer
from flora_store._engine.learning.standings import Result, rivals_of
from flora_store._engine.scoring.contest import UNHELD, Contest
from flora_store._engine.scoring.judging import Judge

_WITHIN_REACH = 3 * NAT
"""A pair that is further below what an entity holds has no bearing on it."""

_UNRIVALLED = 0.97 * FULL


def retrace(
    proposer: Proposer,
    judge: Judge,
    before: Layer,
    layer: Layer,
    region: Array,
    by_text: Array,
    resting_among: Callable[[Array], Array],
) -> tuple[Array, Result]:
    """Return the region, widened by its close rivals, and how its pairs fared.

    It is widened once. Those further out keep what they hold, which keeps a change local.
    """
    graph, context = proposer.graph, judge.context
    region = distinct(region, _held_back_by(proposer, layer, region))
    region = _with_partners(layer, region)
    choosing = region[~is_held(context.heads.links, region, context.settled)]
    resting = resting_among(choosing)
    searching, by_text = choosing[~contains(resting, choosing)], by_text[~contains(resting, by_text >> 32)]
    links = pack(resting, before.links.partner[resting])
    known = links, rivals_of(graph, before, searching), rivals_of(graph, layer, choosing)
    pairs = proposer.pairs(judge, proposer.by_facts(judge, searching), by_text, *known)
    weighed = judge.weigh(pairs)
    merits = judge.levelled(pairs, weighed)

    outside, holding = _outside(proposer, layer, region, pairs)
    contest = _contest(pairs, merits, outside, holding)
    held = contest.held[contest.ends[:, : len(pairs)]].max(axis=0)
    close = pairs[merits >= held - _WITHIN_REACH * (merits > 0)]
    ends = distinct(close >> 32, close & LOW)
    if len(stakeholders := _with_partners(layer, ends[~contains(region, ends)])):
        region = distinct(region, stakeholders)
        first, pairs = pairs, distinct(pairs, proposer.pairs(judge, rivals_of(graph, layer, stakeholders)))
        weighed = judge.weigh_more(pairs, first, weighed)
        merits = judge.levelled(pairs, weighed)
        outside, holding = _outside(proposer, layer, region, pairs)
    for end in (pairs >> 32, pairs & LOW):
        is_outside = contains(outside, end)
        np.maximum.at(holding, np.searchsorted(outside, end[is_outside]), merits[is_outside] + 1)
    contest = _contest(pairs, merits, outside, holding)
    return region, Result(pairs, contest, judge.judgement(weighed, contest), judge.weights(weighed))


def _held_back_by(proposer: Proposer, layer: Layer, region: Array) -> Array:
    """Return the entities that would fare better without a rival in the region."""
    graph, standings = proposer.graph, layer.standings
    rivals = distinct(rivals_of(graph, layer, region) & LOW)
    slots = graph.slot[rivals]
    is_mutual = contains(region, standings.rivals[slots, :2]).any(axis=1)
    could_win = standings.merit[slots] + UNHELD > -_WITHIN_REACH
    return rivals[is_mutual & could_win & (standings.trust[slots] < _UNRIVALLED)]


def _with_partners(layer: Layer, entities: Array) -> Array:
    partners = layer.links.partner[entities]
    return distinct(entities, partners[partners > 0]) if len(entities) else NOTHING


def _outside(proposer: Proposer, layer: Layer, region: Array, pairs: Array) -> tuple[Array, Array]:
    """Return the ends of pairs that are not in the region, and the merit of what each holds."""
    ends = distinct(pairs >> 32, pairs & LOW)
    ends = ends[~contains(region, ends)]
    return ends, layer.standings.merit[proposer.graph.slot[ends]] + UNHELD


def _contest(pairs: Array, merits: Array, outside: Array, holding: Array) -> Contest:
    """An entity outside keeps what it holds, as if in a pair with itself."""
    holders = outside[holding > UNHELD]
    return Contest.of(np.append(pairs, pack(holders, holders)), np.append(merits, holding[holding > UNHELD]))
