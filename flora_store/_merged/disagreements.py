"""Finds the clusters whose members have different single values of one relation."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

import pyoxigraph as ox

from flora_store._clusters.views import ClusterView
from flora_store._literals.matchers import LexicalMatcher
from flora_store._literals.values import DATE, DECIMAL, INTEGER, value_keys
from flora_store._merged.implications import SAME_AS, TYPE, Directed, Implications
from flora_store._results.clusters import Disagreement, Statement
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name, stored_node
from flora_store._sync.terms.labels import Naming, describe, naming_of

Value = ox.NamedNode | ox.Literal

_SINGLE_SHARE = 0.8
"""A relation is single-valued where this share of the members that have it have one value."""


class _Said(NamedTuple):
    source: str
    member: str
    relation: Directed
    value: Value


def disagreements(db: Database, record: AlignmentRecord) -> list[Disagreement]:
    """Return them in the order of the clusters' representatives."""
    return list(_Comparison(db, record).disagreements())


class _Comparison:
    def __init__(self, db: Database, record: AlignmentRecord) -> None:
        self._db, self._record, self._view = db, record, ClusterView(db, record, with_scores=False)
        self._cluster_of = {each: iri for iri, members in self._view.clusters.items() for each in members}
        self._implications = Implications(
            links.of_kinds(db, record.name, ("subPropertyOf", "equivalentProperty"))
        )
        self._having: Counter[tuple[str, Directed]] = Counter()
        self._having_one: Counter[tuple[str, Directed]] = Counter()
        self._key = cache(self._value_key)
        self._matcher = LexicalMatcher()

    def disagreements(self) -> Iterator[Disagreement]:
        clusters = self._view.clusters
        said = {
            iri: [each for member in self._view.in_order(iri) for each in self._single_values(member)]
            for iri in sorted(clusters, key=lambda iri: clusters[iri][0])
        }
        for iri, statements in said.items():
            reported: list[list[_Said]] = []
            for group in sorted(self._by_relation(statements), key=len, reverse=True):
                if not any(set(group) <= set(earlier) for earlier in reported) and self._differ(group):
                    reported.append(group)
                    yield Disagreement(cluster=iri, statements=tuple(map(self._statement, group)))

    def _single_values(self, member: str) -> Iterator[_Said]:
        """Yield a member's values of the relations of which it has just one, in each language."""
        quads, node, wider = self._db.oxigraph.quads_for_pattern, stored_node(member), self._implications
        for place, source in enumerate(self._record.graphs):
            if not self._view.network.sources.get(member, 0) >> place & 1:
                continue
            values: dict[tuple[Directed, str | None], list[object]] = defaultdict(list)
            for _, predicate, value, _ in quads(node, None, None, graph_node(source)):
                values[(str(predicate), False), getattr(value, "language", None)].append(value)
            for subject, predicate, _, _ in quads(None, None, node, graph_node(source)):
                if self._is_turned(str(predicate), wider):
                    values[(str(predicate), True), None].append(subject)
            for (relation, _), (value, *others) in sorted(values.items(), key=str):
                self._having[source, relation] += 1
                self._having_one[source, relation] += not others
                if not others and isinstance(value, Value) and relation[0] not in (TYPE, SAME_AS):
                    yield _Said(source, member, relation, value)

    @staticmethod
    def _is_turned(predicate: str, implications: Implications) -> bool:
        linked = (implications.wider_properties, implications.narrower_properties)
        return any(backwards for each in linked for _, backwards in each.get(predicate, ()))

    def _by_relation(self, statements: list[_Said]) -> Iterator[list[_Said]]:
        """Group what is said by each relation that it implies, unless one of them often has many values."""
        groups = defaultdict(list)
        for each in statements:
            if self._is_single(each.source, each.relation):
                predicate, backwards = each.relation
                wider = self._implications.wider_properties.get(predicate, ())
                for relation in (
                    each.relation,
                    *((wide, turns != backwards) for wide, turns in sorted(wider)),
                ):
                    groups[relation].append(each)
        for relation, group in groups.items():
            is_single = all(self._is_single(source, relation) for source in self._record.graphs)
            is_stated = not relation[1] or not all(each.relation[1] for each in group)
            if is_single and is_stated and len({each.member for each in group}) > 1:
                yield list(dict.fromkeys(group))

    def _is_single(self, source: str, relation: Directed) -> bool:
        return self._having_one[source, relation] >= _SINGLE_SHARE * self._having[source, relation]

    def _differ(self, group: list[_Said]) -> bool:
        holders = defaultdict(set)
        for each in group:
            holders[each.value].add(each.member)
        are_names = any(naming_of(each.relation[0][1:-1]) <= Naming.TITLE for each in group)
        return any(
            len(holders[one] | holders[other]) > 1 and self._conflict(one, other, are_names)
            for one, other in combinations(holders, 2)
        )

    def _conflict(self, one: Value, other: Value, are_names: bool) -> bool:
        if isinstance(one, ox.Literal) and isinstance(other, ox.Literal):
            languages = {each.language.partition("-")[0] for each in (one, other) if each.language}
            scripts = {_script(each.value) for each in (one, other)} - {None}
            keys = sorted(map(self._key, (one, other)), key=len)
            is_shortened = are_names and set(keys[0][1:].split()) <= set(keys[1][1:].split())
            return len(languages) < 2 and len(scripts) < 2 and not is_shortened and _keys_conflict(*keys)
        if isinstance(one, ox.Literal) or isinstance(other, ox.Literal):
            return False
        # Two entities without a link may yet be one thing.
        return self._cluster_of.get(one.value) != self._cluster_of.get(other.value)

    def _value_key(self, literal: ox.Literal) -> bytes:
        return value_keys([str(literal).encode()], self._matcher, usual_forms=True)[0]

    def _statement(self, said: _Said) -> Statement:
        nodes = stored_node(said.member), stored_node(said.relation[0][1:-1]), said.value
        entity, relation, value = describe(self._db, said.source, nodes)
        return Statement(
            source=short_name(said.source),
            entity=entity,
            relation=relation,
            value=value,
            incoming=said.relation[1],
        )


def _script(text: str) -> str | None:
    return next((unicodedata.name(letter, "").partition(" ")[0] for letter in text if letter.isalpha()), None)


def _keys_conflict(shorter: bytes, longer: bytes) -> bool:
    """A rounded number agrees with the exact one, and a year with a day within it."""
    if not shorter or shorter == longer:
        return False
    if longer[:1] == DATE and shorter[:1] in (DATE, INTEGER):
        return not re.match(re.escape(shorter[1:]) + rb"\D", longer[1:])
    if longer[:1] == DECIMAL and shorter[:1] in (DECIMAL, INTEGER) and b"e" not in shorter + longer:
        places = len(shorter.partition(b".")[2])
        is_rounded = abs(float(shorter[1:]) - float(longer[1:])) <= 0.5001 * 10**-places
        return not (is_rounded and places > 2)
    return True
