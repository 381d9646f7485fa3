"""Which entities a round must look at again, given how its inputs differ from the stored ones."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, spans
from flora_store._engine.assignment import is_held
from flora_store._engine.context import Context
from flora_store._engine.graph import NOTHING, Graph, Regrouping
from flora_store._engine.parameters import LARGEST_CLASS, WIDEST_GUESS, Parameters

# Past so many facts to follow, for each entity and in all, it is cheaper to look at every entity.
_LOCAL_SHARE = 1
_ALWAYS_LOCAL = 1000


class Disturbance(NamedTuple):
    """What a change of the graphs does to every round."""

    entities: Array = NOTHING
    """Their facts changed, or the weight of one."""
    heads: Array = NOTHING
    """Their groups changed, so a pair that one of them proposed may have lost its evidence."""


class Difference(NamedTuple):
    """How the round before differs from what this round was last computed from."""

    relinked: Array = NOTHING
    """Entities with another partner or score, which their neighbours feel."""
    reranked: Array = NOTHING
    """Those, and the entities with another rank, which only their rivals feel."""
    relation_pairs: Array = NOTHING


def size_classes(parameters: Parameters) -> Array:
    """Return the size that stands for each size of group.

    Beyond a few, sizes go in steps of a quarter: one more member seldom disturbs all the others.
    """
    sizes = np.maximum(np.arange(LARGEST_CLASS + 1), 1)
    if parameters.paper:
        return np.minimum(sizes, 2 * parameters.largest_group)
    steps = np.round(1.25 ** np.round(np.log(sizes) / np.log(1.25)))
    return np.where(sizes <= 4, sizes, steps)


def disturbance(graph: Graph, groups: Regrouping, parameters: Parameters) -> Disturbance:
    """Return what a change of facts disturbs."""
    classes, largest = size_classes(parameters), parameters.largest_group
    before, after = (classes[np.minimum(sizes, LARGEST_CLASS)] for sizes in (groups.before, groups.after))
    resized = (before != after) | ((groups.before > largest) != (groups.after > largest))
    heads = distinct(groups.head)
    growth = np.bincount(np.searchsorted(heads, groups.head), groups.after - groups.before, len(heads))
    widened = heads[(graph.degree[heads] > WIDEST_GUESS) != (graph.degree[heads] - growth > WIDEST_GUESS)]
    members = graph.groups(groups.head[resized], groups.relation[resized]).tail
    entities = [heads, members, graph.neighbours(widened)]
    if parameters.paper:
        # The local functionality of a list counts the other members of its groups that satisfy it.
        facts = graph.facts_of(graph.only_entities(heads))
        facts = facts.pick(graph.group_sizes(facts.tail, facts.relation ^ 1) <= largest)
        small = groups.after <= largest
        entities += [graph.groups(facts.tail, facts.relation ^ 1).tail]
        entities += [graph.groups(groups.head[small], groups.relation[small]).tail]
    return Disturbance(graph.only_entities(distinct(*entities)), heads)


def outdated(
    graph: Graph, context: Context, shortlists: Array, disturbed: Disturbance, difference: Difference
) -> Array | None:
    """Return the entities whose own evidence differs, or `None` where that is most of them.

    Candidate search then finds the entities that see one of these differently.
    """
    one, other = difference.relation_pairs >> 32, difference.relation_pairs & LOW
    rarer = distinct(np.where(graph.fact_counts[one] <= graph.fact_counts[other], one, other) & ~1)
    reach = graph.degree[difference.relinked].sum() + 2 * graph.fact_counts[rarer].sum()
    if reach + len(disturbed.entities) > max(_LOCAL_SHARE * graph.slot_count, _ALWAYS_LOCAL):
        return None
    ends = graph.heads_of(np.concatenate([rarer, rarer ^ 1]))
    links = context.heads.links
    entities = distinct(disturbed.entities, ends, graph.neighbours(difference.relinked))
    entities = graph.only_entities(entities)
    entities = distinct(entities[~is_held(links, entities, context.settled)], difference.reranked)

    # Search from an entity misses a candidate to which its last path has just gone.
    heads = distinct(disturbed.heads, ends)
    literals = context.heads.literals
    matches = literals.values[spans(literals.start[heads], literals.size[heads])] >> 32
    suspects = graph.neighbours(distinct(links.partner[heads], matches))
    bereft = suspects[contains(entities, shortlists[graph.slot[suspects]]).any(axis=1)]
    return graph.only_entities(distinct(entities, bereft, links.partner[entities]))
