"""Looks records up, one at a time: picks the model, and turns a ranking into scores and a match."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import takewhile

import numpy as np

from flora_store._clusters.membership import Membership
from flora_store._clusters.naming import named
from flora_store._engine.scoring.judging import score_of
from flora_store._formats.tabular.names import own_id
from flora_store._lookup.entering import enter
from flora_store._lookup.headings import Headings
from flora_store._lookup.ranking import Ranked, ranking
from flora_store._lookup.register import Register
from flora_store._lookup.registers import Registers
from flora_store._results.lookups import Hit, Record
from flora_store._store import layers, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import stored_node
from flora_store._sync.terms.labels import Labels

_LIKE_THOSE_LEARNT = 0.5
"""An alignment's model scores the records that have more than this share of what it compares."""

_FAR = 8
"""In nats. A rival that is further behind takes nothing from a score."""

_SUREST = 0.99


def cluster_of(db: Database, record: AlignmentRecord, entity: str) -> str | None:
    """Where clusters are not stored, each link is one."""
    if layers.get(db.records, "clusters", record.name):
        return Membership(db.oxigraph, record.name).cluster_of(entity)
    pairs = [ends for _, *ends in links.touching(db, [record.name], entity)]
    return next(iter(named(record.name, pairs, {}, is_taken=lambda _: False)), None)


class Inquiry:
    """One call's look-ups in a graph. Raises `NotFoundError` or `ProtectedGraphError`."""

    def __init__(self, registers: Registers, graph: str, name: str | None) -> None:
        self._db, self._alignments = registers.db, registers.alignments(graph, name)
        self._registers = registers.of(graph, self._alignments)
        self._labels, self._cluster_of = Labels(self._db, graph), cache(self._find_cluster)
        self._is_usable: dict[Register, bool] = {}

    def hits(self, record: Record, limit: int) -> Iterator[Hit]:
        if record.text or record.values:
            yield from self._hits(record, *self._ranked(record), limit)

    def _ranked(self, record: Record) -> tuple[list[Ranked], float]:
        """Return the candidates, and the threshold."""
        *borrowed, register = self._registers
        shares = {each: self._share_known(each, record) for each in borrowed}
        if shares and max(shares.values()) > _LIKE_THOSE_LEARNT:
            register = max(shares, key=shares.__getitem__)
        with self._using(register) as is_usable:
            if not is_usable:
                return self._ranked(record)
            headings = Headings.of(register, record.classes)
            with register.scratch() as snapshot:
                node = enter(register, snapshot, headings, headings.place(record))
                return ranking(register, snapshot, node, record.classes), register.method.threshold

    def _share_known(self, register: Register, record: Record) -> float:
        with self._using(register) as is_usable:
            headings = Headings.of(register, record.classes) if is_usable else None
            return headings.share_known(headings.place(record)) if headings else 0

    @contextmanager
    def _using(self, register: Register) -> Iterator[bool]:
        """Each register is brought up to date once in a call."""
        if not self._is_usable.get(register, True):
            yield False
            return
        with register.held() if register in self._is_usable else register.current() as is_usable:
            self._is_usable[register] = is_usable
            yield is_usable

    def _hits(self, record: Record, ranked: list[Ranked], threshold: float, limit: int) -> Iterator[Hit]:
        if not ranked:
            return
        first, things = ranked[0], dict[str, float]()
        # The members of one cluster are no rivals.
        for each in takewhile(lambda each: each is first or each.merit > first.merit - _FAR, ranked):
            things.setdefault(self._thing(each), math.exp(min(each.merit - first.merit, _FAR)))
        is_tied = sum(odds >= 1 for odds in things.values()) > 1
        for each in ranked[:limit]:
            lead = math.exp(min(each.merit - first.merit, 0)) / sum(things.values())
            score = float(score_of(*np.array([each.chance, 1 - each.doubt, lead])))
            score = 1.0 if each.has_key else 0.0 if first.has_key else min(round(score, 2), _SUREST)
            is_match = each is first and (each.has_key or (score > threshold and not is_tied))
            yield Hit(
                query_id=record.id,
                id=own_id(each.iri),
                iri=each.iri,
                label=" ".join(self._labels.term(stored_node(each.iri)).label.split()),
                cluster=self._cluster_of(each.iri),
                score=score,
                match=is_match,
                reason=f"{each.agreement} {self._verdict(each, first, lead, is_match)}".strip(),
            )

    def _verdict(self, candidate: Ranked, first: Ranked, lead: float, is_match: bool) -> str:
        if candidate.has_key:
            return "It has the same key."
        if is_match:
            return ""
        if candidate is not first:
            if self._thing(candidate) == self._thing(first):
                return "It is in the cluster of the first candidate."
            if first.has_key or candidate.merit < first.merit:
                return "Another candidate fits better."
        weaknesses = {
            "Strangers often agree as well as that.": candidate.chance,
            "True pairs nearly never differ so.": 1 - candidate.doubt,
            "Another candidate fits about as well.": lead,
        }
        return min(weaknesses, key=weaknesses.__getitem__)

    def _thing(self, candidate: Ranked) -> str:
        return self._cluster_of(candidate.iri) or candidate.iri

    def _find_cluster(self, entity: str) -> str | None:
        return next(filter(None, (cluster_of(self._db, each, entity) for each in self._alignments)), None)
