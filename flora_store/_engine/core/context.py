"""What the kernels of one round read, and the scratch space that they write."""

import threading
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, with_headroom
from flora_store._arrays.kernels import inlined
from flora_store._arrays.rows import LOW, RowsView, seek
from flora_store._engine.core.graph import GraphView
from flora_store._engine.core.parameters import Parameters

CERTAIN = np.iinfo(np.int32).max
"""The rank of a seed or an anchor, which nothing displaces."""


class Links(NamedTuple):
    """By node, its link after a round. The partner is 0 where there is none."""

    partner: Array
    score: Array
    rank: Array
    """The weight of the link's facts, which a rival must beat."""


def is_fixed(links: Links, entities: Array) -> Array:
    return links.rank[entities] == CERTAIN


def is_held(links: Links, entities: Array, settled: bool) -> Array:
    """Mark the entities whose link the next round cannot change."""
    return links.rank[entities] >= (1 if settled else CERTAIN)


def coarse_rank(weight: Array) -> Array:
    """Round down to four significant bits, so that a slight change of weight disturbs no rival."""
    shift = np.maximum(np.frexp(weight)[1] - 4, 0)
    return np.maximum(weight >> shift << shift, 1)


class Heads(NamedTuple):
    """The values of `h ≡ h'`: literal matches, and the links of the round before."""

    slot: Array
    literals: RowsView
    """Also matches an entity with the other graph's mere mention of it, which leaves it free to be linked."""
    links: Links


class Weights(NamedTuple):
    """Tables whose product is the weight of a matched fact."""

    of_literal: Array
    """By literal score."""
    of_size: Array
    """By the size of the larger group."""


class Functionalities(NamedTuple):
    """By relation, the two figures from which `fun(R)` follows for any list."""

    surplus: Array
    """`1 / fun(r) - 1`: how many more tails than one a head has, on average."""
    crowding: Array
    """The chance that two tails of `r` share a given head."""


class Context(NamedTuple):
    """Everything that a round's result depends on."""

    graph: GraphView
    heads: Heads
    similar: RowsView
    """For each relation, `relation' << 32 | r ≅ r'`."""
    recurrence: Array
    """By predicate: how many of its facts about linked entities recur in the other graph."""
    functionalities: Functionalities
    weights: Weights
    forbidden: RowsView
    parameters: Parameters
    settled: bool
    """Links can no longer be taken back."""
    may_guess: bool
    """θr may stand in for relations that are not known to be similar."""
    widest: int


MATCH = np.dtype(
    [
        (name, np.int64)
        for name in (
            "order",
            "weight",
            "head_score",
            "relation_score",
            "left_head",
            "left_relation",
            "right_head",
            "right_relation",
        )
    ],
    align=True,
)
"""Two facts `r(h, t)` and `r'(h', t')` whose heads match and whose relations are similar."""


class Scratch(NamedTuple):
    """One thread's working space. Kernels leave `fact_weights` all zero."""

    fact_weights: Array
    facts_seen: Array
    matches: Array


_SPARE_MATCHES = 14
"""Some of the best matches repeat a fact, and are dropped."""

_threads = threading.local()


def scratch_for(context: Context) -> Scratch:
    """Return this thread's scratch space. It is kept, since clearing it would cost as much as the graph."""
    kept: Scratch | None = getattr(_threads, "scratch", None)
    if kept is None or len(kept.fact_weights) < context.widest:
        weights, seen = np.zeros((2, with_headroom(context.widest)), np.int32)
        kept = _threads.scratch = Scratch(weights, seen, np.zeros(0, MATCH))
    return kept._replace(matches=np.zeros(context.parameters.max_list + _SPARE_MATCHES, MATCH))


@inlined
def counterpart_count(heads: Heads, head: int) -> int:
    return heads.literals.size[head] + (heads.links.partner[head] > 0)


@inlined
def counterpart(heads: Heads, head: int, index: int) -> tuple[int, int]:
    """Return one of the nodes that a head matches, and the score."""
    is_linked = heads.links.partner[head] > 0
    if is_linked and index == 0:
        return heads.links.partner[head], heads.links.score[head]
    match = heads.literals.values[heads.literals.start[head] + index - is_linked]
    return match >> 32, match & LOW


@inlined
def similarity(similar: RowsView, relation: int, other: int) -> int:
    """Return `r ≅ r'` where it is listed, else -1."""
    end = similar.start[relation] + similar.size[relation]
    position = seek(similar.values, similar.start[relation], end, other << 32)
    return (
        similar.values[position] & LOW if position < end and similar.values[position] >> 32 == other else -1
    )


@inlined
def guess(context: Context, relation: int) -> int:
    """Return θr where it stands for this relation's pairs that are not listed, else 0.

    In the paper's method it always does. In the default one it is a first guess between two relations
    of which no fact has recurred yet.
    """
    is_unexplored = context.recurrence[relation >> 1] == 0 and context.may_guess
    return context.parameters.theta_r if context.parameters.paper or is_unexplored else 0
