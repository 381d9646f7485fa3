"""Looks at the facts behind pairs of relations, for what the counts of coinciding facts cannot show.

- Where both relations have something to say of a thing, do they agree?
- Is the one's text mostly just a part of the other's, as a surname is of a name?
- Does a graph that uses both tell them apart?
- Do they still agree on pairs of entities that another relation singles out? If not, they only made the
  links that bear them out.

A study is kept until the engine learns anew, or the facts of its relations grow or shrink by a tenth.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, find_runs, join, pack, spans
from flora_store._engine.core.graph import Facts
from flora_store._engine.evidence.values import TEXT
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.scoring.model import INDIVIDUALS
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES

_FEWEST_OWN_FACTS, _FEWEST_WITNESSES = 5, 8
_WITNESSING_RELATIONS = 2
_FEWEST_PARTS, _MOSTLY = 3, 0.7
_MOST_JOINED = 6
_DRIFT = 0.1
_ENOUGH = 200
"""A sample of this many of a relation's subjects is enough."""


class Studies(NamedTuple):
    """By `sub << 32 | super`."""

    pairs: Array
    size: Array
    """The facts of both, when they were studied."""
    compared: Array
    agreeing: Array
    """The linked subjects that have both relations, and those with a value in common."""
    facts: Array
    """The facts of `sub` of those that were compared."""
    facts_agreeing: Array
    partial: Array
    """Of the agreeing subjects, those where the same one of the two has only a part of the other's text."""
    own_facts: Array
    own_shared: Array
    """In the graph that tells them apart, if any: the facts of `sub`, and those that are `super`'s too."""
    witnesses: Array
    witnesses_agreeing: Array

    @property
    def agreement(self) -> Array:
        return self.agreeing / np.maximum(self.compared, 1)

    @property
    def is_partial(self) -> Array:
        return (self.partial >= _FEWEST_PARTS) & (self.partial >= _MOSTLY * self.agreeing)

    @property
    def is_circular(self) -> Array:
        share = self.witnesses_agreeing / np.maximum(self.witnesses, 1)
        return (self.witnesses >= _FEWEST_WITNESSES) & (share < 0.5) & (share < self.agreement - 0.25)


def study(snapshot: Snapshot, pairs: Array, *, afresh: bool) -> Studies:
    """`pairs` are sorted."""
    arrays, counts = snapshot.arrays.scope("studies"), snapshot.graph.fact_counts
    sizes = counts[pairs >> 32] + counts[pairs & LOW]
    table = np.zeros((len(Studies._fields), len(pairs)), np.int64)
    old = arrays.get("table").reshape(len(Studies._fields), -1)
    is_known = contains(old[0], pairs) & (not afresh)
    table[:, is_known] = old[:, np.searchsorted(old[0], pairs[is_known])]
    is_due = ~is_known | (np.abs(table[1] - sizes) > _DRIFT * sizes)
    if is_due.any():
        due, partner = pairs[is_due], snapshot.engine.published.links.partner
        linked = _agreements(snapshot, due, partner)
        table[:, is_due] = [
            due,
            sizes[is_due],
            *linked,
            *_own_word(snapshot, due),
            *_witnessed(snapshot, due),
        ]
    arrays.overwrite("table", table.ravel())
    return Studies(*table)


def _facts_of(snapshot: Snapshot, relations: Array, most: int | None = None) -> tuple[Array, Facts]:
    """Return the facts of each relation, by head, and the place of the relation that each is for."""
    graph = snapshot.graph
    owners, heads = graph.listed_heads(distinct(relations))
    if most:
        thinning = 1 << np.log2(np.maximum(graph.head_counts // most, 1)).astype(np.int64)
        is_drawn = graph.digest[heads] % thinning[owners] == 0
        owners, heads = owners[is_drawn], heads[is_drawn]
    groups = distinct(pack(owners, heads))
    facts = graph.groups(groups & LOW, groups >> 32)
    places, rows = join(relations, facts.relation)
    return places, facts.pick(rows)


def _agreements(snapshot: Snapshot, pairs: Array, partner: Array) -> list[Array]:
    """Count subjects, and facts. An object without a link says nothing, as it may be any."""
    graph, engine = snapshot.graph, snapshot.engine
    links, matches = engine.published.links.partner, engine.heads(engine.published).literals
    places, facts = _facts_of(snapshot, pairs >> 32, _ENOUGH)
    supers, others = pairs[places] & LOW, partner[facts.head].astype(np.int64)
    starts, sizes = find_runs(graph.by_relation.view, others, supers)
    is_telling = (sizes > 0) & ((graph.slot[facts.tail] == 0) | (links[facts.tail] > 0))
    rows = np.flatnonzero(is_telling & (sizes <= 32))
    crowded = np.flatnonzero(is_telling & (sizes > 32) & (links[facts.tail] > 0))
    each = np.repeat(rows, sizes[rows])
    values = graph.by_relation.view.values[spans(starts[rows], sizes[rows])] & LOW
    is_known = (graph.slot[values] == 0) | (links[values] > 0)
    each, values = each[is_known], values[is_known]
    first, count = find_runs(matches, facts.tail[each], values)
    is_same = (links[facts.tail[each]] == values) | (links[values] == facts.tail[each])
    is_same[count > 0] |= matches.values[first[count > 0]] & LOW >= engine.parameters.least_literal
    in_crowd = graph.by_relation.holds(others[crowded], pack(supers[crowded], links[facts.tail[crowded]]))
    subjects, compared = pack(places, facts.head), distinct(each, crowded)
    agreeing = distinct(each[is_same], crowded[in_crowd])
    counted = [
        distinct(subjects[compared]) >> 32,
        distinct(subjects[agreeing]) >> 32,
        places[compared],
        places[agreeing],
    ]
    texts = (facts.tail[each[is_same]], values[is_same])
    partial = _partial(snapshot, subjects[each[is_same]], *texts, len(pairs))
    return [*(np.bincount(each, minlength=len(pairs)) for each in counted), partial]


def _partial(snapshot: Snapshot, subjects: Array, ones: Array, others: Array, pair_count: int) -> Array:
    """`subjects` has `place of the pair << 32 | subject` for each two values that match.

    Words that most values add, such as a unit or `Ltd`, do not make the rest a part.
    """
    assert isinstance(snapshot.engine, LearningEngine)
    readings = snapshot.engine.readings
    is_text = (readings.kind[ones] == TEXT) & (readings.kind[others] == TEXT)
    texts = (readings.spelling.pick(each[is_text]).as_bytes() for each in (ones, others))
    rests: dict[tuple[int, bool], dict[int, frozenset[bytes]]] = defaultdict(dict)
    whole = set()
    for subject, one, other in zip(subjects[is_text].tolist(), *texts, strict=True):
        words = _words(one, other), _words(other, one)
        if words[0] == words[1] or one.replace(b" ", b"") == other.replace(b" ", b""):
            whole.add(subject)
        elif words[0] < words[1] or words[1] < words[0]:
            rests[subject >> 32, words[0] < words[1]][subject] = words[0] ^ words[1]
    found = np.zeros(pair_count, np.int64)
    for (place, _), by_subject in rests.items():
        added = Counter(rest for subject, rest in by_subject.items() if subject not in whole)
        if 2 * max(added.values(), default=0) <= added.total():
            found[place] = max(found[place], added.total())
    return found


def _words(text: bytes, other: bytes) -> frozenset[bytes]:
    """Words that the other text writes as one are one: a lone `MacDonald` is split, and a full name not."""
    words, known, found = text.split(), set(other.split()), set()
    while words:
        sizes = range(min(len(words), _MOST_JOINED), 1, -1)
        size = next((size for size in sizes if b"".join(words[:size]) in known), 1)
        found.add(b"".join(words[:size]))
        del words[:size]
    return frozenset(found)


def _own_word(snapshot: Snapshot, pairs: Array) -> tuple[Array, Array]:
    graph, numbering, found = snapshot.graph, snapshot.numbering, np.zeros((2, len(pairs)), np.int64)
    for side in SIDES:
        subs, supers = (
            2 * numbering.predicates.find(side, numbering.predicates.texts(each >> 1))
            for each in (pairs >> 32, pairs & LOW)
        )
        uses_both = np.flatnonzero(np.minimum(*graph.fact_counts[[subs, supers]]) >= _FEWEST_OWN_FACTS)
        places, facts = _facts_of(snapshot, subs[uses_both])
        is_shared = graph.by_relation.holds(
            facts.head, pack((supers | pairs & 1)[uses_both][places], facts.tail)
        )
        counts = np.array(
            [graph.fact_counts[subs[uses_both]], np.bincount(places[is_shared], minlength=len(uses_both))]
        )
        is_apart = 2 * counts[1] < counts[0]
        found[:, uses_both[is_apart]] = counts[:, is_apart]
    return found[0], found[1]


def _witnessed(snapshot: Snapshot, pairs: Array) -> tuple[Array, Array]:
    """Judge each pair of relations on the entities that the most telling other text pairs up."""
    engine, found = snapshot.engine, np.zeros((2, len(pairs)), np.int64)
    assert isinstance(engine, LearningEngine)
    compared = [
        each[:2] for each in engine.models(engine.last_round)[INDIVIDUALS].comparisons if each.mode == "text"
    ]
    naming = tuple(snapshot.schema.naming.tolist())
    for relations in sorted(compared, key=lambda each: each != naming)[: _WITNESSING_RELATIONS + 1]:
        is_other = ~np.isin(pairs >> 32, relations) & ~np.isin(pairs & LOW & ~1, relations)
        if (is_open := is_other & (found[0] < _FEWEST_WITNESSES)).any():
            found[:, is_open] = _agreements(snapshot, pairs[is_open], _singled_out(snapshot, *relations))[:2]
    return found[0], found[1]


def _singled_out(snapshot: Snapshot, left: int, right: int) -> Array:
    """By node: the entity of the other graph that alone shares a value with it, under these relations."""
    graph, engine = snapshot.graph, snapshot.engine
    values = graph.heads_of(np.array([left ^ 1]))
    values = values[(graph.group_sizes(values, left ^ 1) == 1) & (graph.slot[values] == 0)]
    ones, others = engine.equal_literals(values)
    is_single = graph.group_sizes(others, right ^ 1) == 1
    pairs = distinct(
        pack(graph.groups(ones[is_single], left ^ 1).tail, graph.groups(others[is_single], right ^ 1).tail)
    )
    ends = np.array([pairs >> 32, pairs & LOW])
    ends = ends[:, (np.bincount(ends.ravel())[ends] == 1).all(axis=0)]
    partner = np.zeros(graph.node_count, np.int32)
    partner[ends] = ends[::-1]
    return partner
