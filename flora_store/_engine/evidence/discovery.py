"""Finds the pairs of relations worth comparing: their values are more alike along links than by chance."""

from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.core.graph import Graph
from flora_store._engine.core.subrelations import SOME, Tally
from flora_store._engine.evidence.comparisons import MODES, compare
from flora_store._engine.evidence.curves import MISSING, MOST, knot_of
from flora_store._engine.evidence.material import (
    Comparison,
    Field,
    Material,
    Role,
    held_by,
)
from flora_store._engine.evidence.modes.by_equivalents import equivalence, learn_equivalents
from flora_store._engine.evidence.values import CODE, ENTITY, NUMBER

_MOST_LINKS, _LINKS_A_TRIAL = 4000, 300
_MOST_FIELDS = 32
_MOST_COMPARISONS, _MOST_BY_LINK = 16, 6
_FEW = 8
"""With fewer links, shuffling them does not show what chance gives."""

_LEAST_SHARE = 0.01
_NEARLY_SINGLE = 1.5
_SHORTEST_CODE, _LARGEST_AMOUNT = 1000, 1e14


class _Trial(NamedTuple):
    comparison: Comparison
    lefts: Array
    rights: Array
    links: int
    """Of all the links in which both ends have a value."""


def discover(
    material: Material,
    graph: Graph,
    executor: Executor,
    links: Array,
    tally: Tally,
    given: Array,
    *,
    is_reflexive: bool,
) -> list[Comparison]:
    """`links` are sure ones, and `given` the pairs of relations that are known to be the same.

    Within one graph, each relation is compared with itself, whatever the links make of it.
    """
    # In an order that is the same from either side, and scatters the links of one cluster.
    first, second = np.sort(graph.digest[[links >> 32, links & LOW]].astype(np.int64), axis=0)
    links = links[np.lexsort((first, (first + second) & LOW))][:_MOST_LINKS]
    lefts, rights = links >> 32, links & LOW
    fields = _fields(material, graph, lefts), _fields(material, graph, rights)
    trials = list(_trials(*fields, lefts, rights))
    tried = executor.map(
        _try, material, [trials[first :: executor.workers] for first in range(executor.workers)]
    )
    found = []
    for gain, comparison in (each for part in tried for each in part):
        is_given = (is_reflexive or len(links) < 4 * _FEW) and (
            comparison.left << 32 | comparison.right in given
            or list(comparison[:2]) == material.naming.tolist()
        )
        if gain > _LEAST_SHARE * len(links) or is_given:
            names = graph.view.relation_digest[[comparison.left, comparison.right]].tolist()
            found.append((not (is_reflexive and is_given), -gain, names, comparison.mode, comparison))
    shuffled = _shuffled(lefts[:_LINKS_A_TRIAL], rights[:_LINKS_A_TRIAL])
    by_link = [
        each._replace(by_chance=_share_that_agrees(compare(material, each, *shuffled).degree))
        for each in _by_link(graph, tally, len(links))
    ]
    by_value = [each[-1] for each in sorted(found)[:_MOST_COMPARISONS]]
    tables = [] if is_reflexive else _tables(material, fields, links, by_value)
    return [each._replace(uniqueness=_uniqueness(graph, each)) for each in by_value + tables + by_link]


def _uniqueness(graph: Graph, comparison: Comparison) -> float:
    relations = np.array(comparison[:2])
    return round(16 * float((graph.head_counts[relations ^ 1] / graph.fact_counts[relations]).min())) / 16


def _shuffled(lefts: Array, rights: Array) -> tuple[Array, Array]:
    """Exchange the partners of each two links. That gives the same pairs whichever side is the left."""
    places = np.arange(len(lefts) & ~1)
    return lefts[places], rights[places ^ 1]


def _share_that_agrees(degrees: Array) -> float:
    """Values agree in the top fifth of the degrees. Like `_uniqueness`, it is rounded so as to be steady."""
    return round(int((knot_of(degrees) > 4.8).sum()) / max(int((degrees != MISSING).sum()), 1), 2)


def _fields(material: Material, graph: Graph, entities: Array) -> list[Field]:
    facts = graph.facts_of(entities[graph.degree[entities] <= 1024])
    relations, counts = np.unique(distinct(pack(facts.relation, facts.head)) >> 32, return_counts=True)
    is_common = (relations & 1 == 0) & (counts >= _LEAST_SHARE * len(entities))
    relations, counts = relations[is_common], counts[is_common]
    fields: list[Field] = []
    has_literals = set(distinct(facts.relation[graph.slot[facts.tail] == 0]).tolist())
    for relation in relations[np.lexsort((graph.view.relation_digest[relations], -counts))].tolist():
        if relation not in has_literals and sum(each.kind == ENTITY for each in fields) >= _MOST_FIELDS // 4:
            continue
        held = held_by(material.facts, entities, relation)
        values = held.listed()
        kind = int(np.bincount(material.readings.kind[values], minlength=1).argmax())
        sizes, spelling = material.readings.x[values], material.readings.spelling
        if kind == CODE and (spelling.start[values] == spelling.end[values]).all():
            continue
        if kind == NUMBER and (sizes > _LARGEST_AMOUNT).mean() > 0.2:
            kind = CODE
        is_code = kind == NUMBER and ((sizes >= _SHORTEST_CODE) & (sizes == np.floor(sizes))).mean() > 0.8
        fields.append(Field(relation, kind, bool(is_code), held.sizes > 0))
    with_values = [field for field in fields if field.kind != ENTITY][:_MOST_FIELDS]
    return with_values + [field for field in fields if field.kind == ENTITY][: _MOST_FIELDS // 4]


def _trials(ones: list[Field], others: list[Field], lefts: Array, rights: Array) -> Iterator[_Trial]:
    for one in ones:
        for other in others:
            both = np.flatnonzero(one.holders & other.holders)
            if len(both) > _LEAST_SHARE * len(lefts):
                for mode in (name for name, each in MODES.items() if each.suits(one, other)):
                    tried = both[:_LINKS_A_TRIAL]
                    yield _Trial(
                        Comparison(one.relation, other.relation, mode), lefts[tried], rights[tried], len(both)
                    )


def _try(material: Material, trials: list[_Trial]) -> list[tuple[float, Comparison]]:
    """Return the comparisons that beat chance, each with its gain in likeness over all the links."""
    found = []
    for comparison, lefts, rights, count in trials:
        ends = ((lefts, comparison.left), (rights, comparison.right))
        held = [held_by(material.facts, *end) for end in ends]
        is_single = (held[0].sizes == 1) & (held[1].sizes == 1)
        values = (each.pick(is_single).listed() for each in held)
        comparison = comparison._replace(scale=MODES[comparison.mode].scale(material.readings, *values))
        ones, others = map(np.append, (lefts, rights), _shuffled(lefts, rights))
        degrees = compare(material, comparison, ones, others).degree
        along, by_chance = (knot_of(half[half != MISSING]) / 6 for half in np.split(degrees, [len(lefts)]))
        if not len(along):
            continue
        by_name = any(material.heads.slot[each.listed()].all() for each in held)
        if by_name and along.mean() < 0.6:
            continue
        if min(len(along), len(by_chance)) < _FEW:
            gain = along.mean() * (along.mean() > 0.6)
        else:
            gain = along.mean() - by_chance.mean()
            gain *= gain > 0.03 + 3 * np.sqrt((along.var() + by_chance.var()) / len(along))
        comparison = comparison._replace(by_chance=_share_that_agrees(degrees[len(lefts) :]))
        found.append((round(float(gain) * count * len(along) / len(lefts), 6), comparison))
    return found


def _tables(
    material: Material, fields: tuple[list[Field], list[Field]], links: Array, known: list[Comparison]
) -> list[Comparison]:
    """Return the relations whose values recur, and stand for each other without being written alike."""
    found, taken = [], {relation for each in known for relation in each[:2]}
    lefts, rights = (
        _recurring(material, [each for each in own if each.kind != ENTITY], ends)
        for own, ends in zip(fields, (links >> 32, links & LOW), strict=True)
    )
    for (left, ones), (right, others) in product(lefts.items(), rights.items()):
        if {left, right} <= taken:
            continue
        both = (ones > 0) & (others > 0)
        equivalents = learn_equivalents(ones[both], others[both])
        along, by_chance = (
            np.count_nonzero(equivalence(equivalents, *ends) == MOST)
            for ends in ((ones[both], others[both]), _shuffled(ones[both], others[both]))
        )
        if len(equivalents) > 1 and 2 * along > both.sum() and along - by_chance >= _FEW:
            share = round(by_chance / along, 2)
            table = Comparison(left, right, "table", by_chance=share, equivalents=tuple(equivalents.tolist()))
            found.append((along - by_chance, table))
    return [table for _, table in sorted(found, key=lambda each: -each[0])[:_MOST_BY_LINK]]


def _recurring(material: Material, fields: list[Field], entities: Array) -> dict[int, Array]:
    """By relation whose values recur, each entity's one value, or 0."""
    found = {}
    for field in fields:
        held = held_by(material.facts, entities, field.relation)
        values = np.zeros(len(entities), np.int64)
        values[held.sizes == 1] = held.pick(held.sizes == 1).listed()
        if 2 * len(distinct(values)) <= np.count_nonzero(values):
            found[field.relation] = values
    return found


def _by_link(graph: Graph, tally: Tally, links: int) -> list[Comparison]:
    """Return the relations to one neighbour, such as a birthplace, whose facts coincide most often."""
    is_common = (tally.pairs & LOW > SOME) & (tally.facts >= max(3, 3 * _LEAST_SHARE * links))
    pairs, counts = tally.pairs[is_common], np.tile(tally.facts[is_common], 2)
    relations = np.array([pairs >> 32, pairs & LOW])
    relations = np.hstack([relations, relations ^ 1])
    names = graph.view.relation_digest[relations]
    order = np.lexsort((names[1], names[0], -counts))
    is_single = (graph.fact_counts[relations] <= _NEARLY_SINGLE * graph.head_counts[relations]).all(axis=0)

    @cache
    def joins_entities(left: int) -> bool:
        heads, tails = (graph.heads_of(np.array([each])) for each in (left, left ^ 1))
        return graph.side[heads[0]] == 0 and all((graph.slot[end] > 0).mean() > 0.5 for end in (heads, tails))

    found = (Comparison(left, right, "link") for left, right in relations.T[order[is_single[order]]].tolist())
    return list(islice((each for each in found if joins_entities(each.left)), _MOST_BY_LINK))


def with_roles(comparisons: list[Comparison], material: Material) -> list[Comparison]:
    """Say which comparisons of individuals are between their names."""

    def role_of(comparison: Comparison) -> Role:
        if (material.made_up == comparison[:2]).any():
            return "made up"
        return "name" if comparison[:3] == (*material.naming.tolist(), "text") else "value"

    return [each._replace(role=role_of(each)) for each in comparisons]


def with_names(comparisons: list[Comparison], labels: list[tuple[int, int]]) -> list[Comparison]:
    names = [Comparison(*pair, "text") for pair in labels[: _MOST_COMPARISONS // 4]]
    return names + [each for each in comparisons if each[:3] not in [name[:3] for name in names]]
