"""Puts a record into a scratch snapshot.

It takes the steps of `Snapshot.read` and `match_literals` that a flat record needs, and leaves out the upkeep
of all that only a later run would read. That upkeep would be most of a look-up's cost.
"""

from collections import defaultdict

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct
from flora_store._engine.core.graph import NO_FACTS, NOTHING, Facts
from flora_store._engine.core.parameters import FULL
from flora_store._literals.values import INTEGER
from flora_store._lookup.headings import Headings, Value
from flora_store._lookup.register import Register, engine_of
from flora_store._store.names import stored_node
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES, iri_texts
from flora_store._sync.terms.predicates import Use
from flora_store._sync.terms.readings import read_literals

RECORD = "urn:flora:row:lookup:record"

_PLACING = 0.6 * FULL
"""A value goes where the graph has one that is at least so alike."""


def enter(register: Register, snapshot: Snapshot, headings: Headings, values: list[Value]) -> int:
    """Return the record's node."""
    numbering, side = snapshot.numbering, 1 - register.side
    record = numbering.add_entities(side, iri_texts([RECORD]))
    keys = numbering.value_keys([str(ox.Literal(each.text)).encode() for each in values])
    literals = numbering.add_literals(side, keys)
    _match(register, snapshot, literals)
    predicates = _placed(snapshot, headings, values, literals)
    relations = numbering.add_relations(side, iri_texts(predicates))

    is_coordinate = snapshot.predicates.are(Use.LATITUDE | Use.LONGITUDE, relations)
    is_kept = (literals > 0) & ~(is_coordinate & [key == INTEGER + b"0" for key in keys])
    is_kept &= np.array([each not in snapshot.method.ignored for each in predicates])
    stated = _add(snapshot, Facts(record.repeat(len(values)), relations, literals).pick(is_kept))
    snapshot.derivation.count(stated, 1)

    derived = [snapshot.derivation.facts(record, NOTHING)] if is_coordinate.any() else []
    if snapshot.arrays.value("keys.keys", "[]") != "[]":
        store, subject = ox.Store(), ox.NamedNode(RECORD)
        for predicate, each in zip(predicates, values, strict=True):
            store.add(ox.Quad(subject, stored_node(predicate), ox.Literal(each.text)))
        derived.append(snapshot.keys.facts(record, [Extraction(store, ox.DefaultGraph())] * len(SIDES)))
    if derived:
        _match(register, snapshot, _add(snapshot, Facts.joined(*derived)).tail)
    snapshot.profiler.update(record, engine_of(snapshot))
    return int(record[0])


def _add(snapshot: Snapshot, facts: Facts) -> Facts:
    facts = facts.pick(np.unique(facts.relation << 32 | facts.tail, return_index=True)[1])
    snapshot.graph.change(facts, NO_FACTS)
    return facts


def _match(register: Register, snapshot: Snapshot, literals: Array) -> None:
    literals, engine = distinct(literals[literals > 0]), engine_of(snapshot)
    read_literals(literals, snapshot.numbering.nodes, engine.readings, are_folded=register.matcher.folds)
    changed, matches = snapshot.firms.open_index().probe(literals), engine.proposer.literals
    matches.reserve(snapshot.graph.node_count)
    matches.replace(changed, *snapshot.firms.matches_of(changed, engine.readings.spelling))


def _placed(snapshot: Snapshot, headings: Headings, values: list[Value], literals: Array) -> list[str]:
    """Give each value without a place the free relation under which the graph has the most like it."""
    predicates = [each.predicate for each in values]
    votes: dict[tuple[int, int], tuple[int, int]] = defaultdict(lambda: (0, 0))
    for place in (place for place, each in enumerate(values) if not each.is_placed):
        relations = np.array([each.number for each in headings.own], np.int64)
        for match in engine_of(snapshot).proposer.literals.view.row(literals[place]).tolist():
            sizes = snapshot.graph.group_sizes(np.full(len(relations), match >> 32), relations ^ 1)
            for column in np.flatnonzero(sizes * (match & LOW >= _PLACING)).tolist():
                votes[place, column] = max(votes[place, column], (match & LOW, int(sizes[column])))
    for place, column in sorted(votes, key=lambda each: (votes[each], -each[1]), reverse=True):
        predicate = headings.entering(headings.own[column].number)
        if predicates[place] == values[place].predicate and predicate not in predicates:
            predicates[place] = predicate
    return predicates
