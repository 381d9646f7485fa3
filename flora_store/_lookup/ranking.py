"""Finds a record's candidates in a scratch snapshot, and has the engine's judge weigh them."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.facts.inspection import candidates_of
from flora_store._engine.scoring.judging import Judge
from flora_store._lookup.contents import Contents
from flora_store._lookup.reasons import Agreement, agreements
from flora_store._lookup.register import Register, engine_of, index_text
from flora_store._sync.snapshot.snapshot import Snapshot

_BY_FACTS, _SEARCHES_BY_TEXT = 12, 2
"""The same whatever is to be shown, so that a score does not depend on that."""

_ALL = 1 << 30


class Ranked(NamedTuple):
    iri: str
    merit: float
    """In nats."""
    chance: float
    doubt: float
    """As the judge has them."""
    has_key: bool
    """It alone has the record's value of a key."""
    agreement: Agreement


def ranking(register: Register, snapshot: Snapshot, record: int, classes: tuple[str, ...]) -> list[Ranked]:
    """Return the candidates, the best first."""
    graph, judge, entity = snapshot.graph, register.judge(snapshot), np.array([record])
    keyed = snapshot.keys.sharing(
        entity, snapshot.method.parameters.has_copies | (np.arange(2) != register.side)
    )
    keyed = distinct((keyed & LOW)[keyed >> 32 == record], (keyed >> 32)[keyed & LOW == record])
    found = Contents.of(register).findable(
        distinct(keyed, _proposed(register, snapshot, judge, record, classes)), classes
    )
    pairs = np.sort(graph.ordered(pack(entity, found)))
    # An untyped record is barred by nothing but a key.
    if snapshot.method.keys:
        pairs = pairs[~snapshot.schema.bars(pairs)]
    if not len(pairs):
        return []
    weighed = judge.weigh(pairs)
    merits = judge.merits(weighed)
    if np.count_nonzero(merits > 0) > 1:
        merits = judge.levelled(pairs, weighed)
    chances, doubts = judge.chances(weighed, merits)
    nodes = pairs & LOW if register.side else pairs >> 32
    has_key = contains(keyed, nodes)
    columns = (each.tolist() for each in (merits / NAT, chances, doubts, has_key))
    ranked = list(map(Ranked, snapshot.numbering.iris(nodes), *columns, agreements(register, judge, weighed)))
    return [ranked[place] for place in np.lexsort((graph.digest[nodes], -merits, ~has_key)).tolist()]


def _proposed(
    register: Register, snapshot: Snapshot, judge: Judge, record: int, classes: tuple[str, ...]
) -> Array:
    """Unlike a sync, it also takes those that have a partner already."""
    engine, contents, entity = engine_of(snapshot), Contents.of(register), np.array([record])
    found = [contents.findable(candidates_of(judge.context, record, _ALL), classes)[:_BY_FACTS]]
    index_text(engine, judge, entity)
    # The index proposes none of the record's own cluster, which is 0 here.
    is_wanted = contents.marks(classes)
    by_text = NOTHING
    try:
        for _ in range(_SEARCHES_BY_TEXT):
            by_text = distinct(
                by_text, engine.proposer.texts.proposals(judge.material.lexicon, entity, is_wanted) & LOW
            )
            is_wanted[by_text] = 0
    finally:
        is_wanted[by_text] = 1
    if not len(by_text) and engine.parameters.by_spelling:
        found.append(engine.proposer.texts.spokesmen(judge.material.lexicon, entity) & LOW)
    return distinct(by_text, *found)
