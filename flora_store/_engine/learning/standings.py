"""Writes how entities fared in a round of the default method."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, pack, places_in_runs
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.context import Links, coarse_rank
from flora_store._engine.core.graph import Graph
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.trace import RIVALS, Layer
from flora_store._engine.scoring.contest import UNHELD, Contest
from flora_store._engine.scoring.judging import Judgement

SURE = 500
"""The belief from which a link outlasts the revising rounds, and shows what to compare."""

_STEP = 50
"""Scores are rounded to this in the loop, which keeps tiny changes from spreading."""


class Result(NamedTuple):
    """Of one round's pairs."""

    pairs: Array
    contest: Contest
    judgement: Judgement
    weights: Array


def stepped(beliefs: Array) -> Array:
    return np.where(beliefs >= FULL - _STEP // 2, FULL, np.maximum(beliefs // _STEP * _STEP, 1))


def rivals_of(graph: Graph, layer: Layer, entities: Array) -> Array:
    """Return `entity << 32 | candidate` for the best candidates that a round found."""
    rivals = layer.standings.rivals[graph.slot[entities]]
    return pack(entities[:, None], rivals)[rivals > 0]


def carry_over(graph: Graph, before: Layer, layer: Layer, entities: Array, is_held: Array) -> Links:
    """Clear the entities' standings, but for those that keep their links. Return these links."""
    slots = graph.slot[entities]
    layer.standing_table[slots] = before.standing_table[slots] * is_held[:, None]
    return Links(*(column[entities] * is_held for column in before.links))


def record(graph: Graph, layer: Layer, entities: Array, result: Result, links: Links) -> None:
    """Write the entities' standings, and put the links that they won into `links`."""
    (pairs, contest, judgement, weights), standings = result, layer.standings
    ends, merit = np.array([pairs >> 32, pairs & LOW]), contest.merit[: len(pairs)].astype(np.int64)
    held = contest.held[contest.ends[:, : len(pairs)]]
    for side in (0, 1):
        own, other, is_open = ends[side], ends[1 - side], merit >= held[1 - side]

        # Rivals with no better link come first, since only they can win later.
        standing = (~is_open).astype(np.int64) << 13 | np.clip(4096 - merit // 2, 0, 8191)
        order = order_of(own << 34 | standing << 20 | graph.digest[other] >> 12)
        order = order[contains(entities, own[order])]
        places = places_in_runs(own[order])
        kept = order[places < RIVALS]
        standings.rivals[graph.slot[own[kept]], places[places < RIVALS]] = other[kept]
        holds = order[is_open[order] & (merit[order] == held[side, order])]
        standings.merit[graph.slot[own[holds]]] = merit[holds] - UNHELD

        won = holds[judgement.lead[holds] > 0]
        slots, places = graph.slot[own[won]], np.searchsorted(entities, own[won])
        belief, teaches = np.rint(FULL * judgement.belief[won]).astype(np.int64), ~judgement.is_hanging[won]
        standings.belief[slots] = belief
        standings.trust[slots] = np.rint(FULL * judgement.chance[won] * judgement.lead[won]) * teaches
        links.partner[places] = other[won]
        links.score[places] = stepped(belief) * teaches
        links.rank[places] = coarse_rank(weights[won]) * (belief >= SURE)
