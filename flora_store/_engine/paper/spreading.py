"""Which entities a round of the paper's method must look at again, given how its inputs have changed."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack, spans
from flora_store._engine.core import tolerance
from flora_store._engine.core.context import Context, is_fixed
from flora_store._engine.core.graph import NOTHING, Facts, Graph, Regrouping
from flora_store._engine.core.parameters import LARGEST_CLASS, WIDEST_GUESS, Parameters, size_classes
from flora_store._engine.core.trace import Layer

# With more facts to follow than this, for each entity and in all, it is cheaper to redo every entity.
_LOCAL_SHARE = 1
_ALWAYS_LOCAL = 1000


class Disturbance(NamedTuple):
    """What a change of the graphs does to every round."""

    entities: Array = NOTHING
    """Each is here once for every fact of its own that came, went or weighs differently."""
    heads: Array = NOTHING
    """Their groups changed, so a pair that one of them proposed may have lost its evidence."""
    overruled: Array = NOTHING
    """A pair of theirs was forbidden or allowed."""


class Difference(NamedTuple):
    """How the round before differs from what this round was last computed from."""

    relinked: Array = NOTHING
    """Entities with another partner or score, which their neighbours feel."""
    reranked: Array = NOTHING
    """Those, and the entities with another rank, which only their rivals feel."""
    relations: Array = NOTHING
    """Forward relations whose facts weigh differently. For a change in `r ≅ r'`, the rarer of the two will
    do."""


def disturbance(graph: Graph, changed: Facts, groups: Regrouping, parameters: Parameters) -> Disturbance:
    """Return what a change of facts disturbs."""
    classes, largest = size_classes(parameters), parameters.largest_group
    before, after = (classes[np.minimum(sizes, LARGEST_CLASS)] for sizes in (groups.before, groups.after))
    resized = (before != after) | ((groups.before > largest) != (groups.after > largest))
    heads = distinct(groups.head)
    growth = np.bincount(np.searchsorted(heads, groups.head), groups.after - groups.before, len(heads))
    widened = heads[(graph.degree[heads] > WIDEST_GUESS) != (graph.degree[heads] - growth > WIDEST_GUESS)]
    members = graph.groups(groups.head[resized], groups.relation[resized]).tail
    entities = np.concatenate([changed.head, changed.tail, members, graph.neighbours(widened)])
    in_lists = _sharing_a_list(graph, changed.with_inverses(), groups, largest)
    proposing = distinct(groups.head[np.minimum(groups.before, groups.after) <= largest], widened)
    return Disturbance(graph.only_entities(np.concatenate([entities, in_lists])), proposing)


def _sharing_a_list(graph: Graph, changed: Facts, groups: Regrouping, largest: int) -> Array:
    """Return the entities for which a changed fact may change the local functionality of a list.

    They are in that fact's group. A list is counted through its smallest group, so where the fact's
    own is large, they also share a small one with the fact's tail.
    """
    small = np.minimum(groups.before, groups.after) <= 2 * largest
    members = graph.groups(groups.head[small], groups.relation[small]).tail
    changed = changed.pick(
        (graph.slot[changed.tail] > 0) & ~contains(pack(*groups[:2])[small], pack(*changed[:2]))
    )
    others = graph.facts_of(changed.tail)
    origins = np.repeat(np.arange(len(changed.tail)), graph.degree[changed.tail])
    sizes = graph.group_sizes(others.tail, others.relation ^ 1)
    others, origins, sizes = others.pick(sizes <= largest), origins[sizes <= largest], sizes[sizes <= largest]
    siblings, origins = graph.groups(others.tail, others.relation ^ 1).tail, np.repeat(origins, sizes)
    shares_it = graph.by_relation.holds(siblings, pack(changed.relation ^ 1, changed.head)[origins])
    return distinct(members, siblings[shares_it])


def rarer_of(graph: Graph, pairs: Array) -> Array:
    one, other = pairs >> 32, pairs & LOW
    return distinct(np.where(graph.fact_counts[one] <= graph.fact_counts[other], one, other) & ~1)


def outdated(
    graph: Graph,
    context: Context,
    layer: Layer,
    disturbed: Disturbance,
    difference: Difference,
    tolerant: bool,
) -> tuple[Array, Array] | None:
    """Return the entities whose own evidence differs, or `None` where that is most of them.

    Candidate search from these finds the entities that see one of them differently, but for those to
    which the last path has just gone. They are returned second.
    """
    relations, links = difference.relations, context.heads.links
    reach = graph.degree[difference.relinked].sum() + 2 * graph.fact_counts[relations].sum()
    if reach + len(disturbed.entities) > max(_LOCAL_SHARE * graph.slot_count, _ALWAYS_LOCAL):
        return None
    entities = graph.only_entities(
        np.concatenate([disturbed.entities, graph.neighbours(difference.relinked)])
    )
    if tolerant:
        entities = _that_cannot_wait(entities, graph, layer)
    ends = graph.heads_of(np.concatenate([relations, relations ^ 1]))
    entities = graph.only_entities(distinct(entities, ends, disturbed.overruled))
    entities = distinct(entities[~is_fixed(links, entities)], difference.reranked)

    heads = distinct(disturbed.heads, ends)
    literals = context.heads.literals
    matches = literals.values[spans(literals.start[heads], literals.size[heads])] >> 32
    suspects = graph.neighbours(distinct(links.partner[heads], matches))
    bereft = suspects[contains(entities, layer.choices.shortlist[graph.slot[suspects]]).any(axis=1)]
    return entities, graph.only_entities(distinct(bereft, links.partner[entities]))


def _that_cannot_wait(entities: Array, graph: Graph, layer: Layer) -> Array:
    entities, counts = np.unique(entities, return_counts=True)
    slots = graph.slot[entities]
    layer.choices.waiting[slots] += counts.astype(np.int32)
    return entities[layer.choices.waiting[slots] > tolerance.HUB_FACTS * graph.degree[entities]]
