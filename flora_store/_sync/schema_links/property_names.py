"""What the names, domains, ranges and inverses of two properties say of them, whatever their facts."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from functools import lru_cache
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from flora_store._arrays.rows import distinct
from flora_store._closure import closure
from flora_store._literals.values import STRING
from flora_store._sync.schema_links.hierarchy import Hierarchy
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.declarations import Declarations
from flora_store._sync.terms.node_types import BUILT_IN, TYPE
from flora_store._sync.terms.numbering import SIDES, iri_texts
from flora_store._sync.terms.predicates import Use
from flora_store._sync.terms.term_names import property_words
from flora_store._sync.terms.terms import local_name
from flora_store._vocabulary import OWL, PROPERTY_TYPES, RDFS

SAME_NAME, _PART_OF_A_NAME, _BY_INVERSES, _BY_SIGNATURE = 0.7, 0.6, 0.6, 0.35
_ALIKE, _APART = 0.1, -0.25
"""What a domain or a range adds."""

_SERIAL = re.compile(
    r"(?:[a-z]{0,2}|col|column|field|prop|property|attr|attribute|rel|relation|var|unnamed)\d*"
)
_PARTICLES = frozenset(["by", "of", "for", "in", "to", "with", "at", "on"])


class Property(NamedTuple):
    iri: str
    names: frozenset[tuple[str, ...]]
    holds: str
    """`things` or `values`, where it is declared."""
    ends: tuple[frozenset[str], ...]
    """The classes of its domain, and of its range. Several are alternatives."""


class Fit(Enum):
    """Of the left property's domain or range, to the right one's."""

    UNKNOWN, APART, WIDER, NARROWER, ALIKE = range(5)


class NameMatch(NamedTuple):
    left: str
    right: str
    inverse: bool
    score: float
    reason: str
    objection: str = ""
    is_wider: tuple[bool, bool] = (False, False)
    """By side: its domain or range is the wider one, so it is not within the other."""

    @property
    def is_firm(self) -> bool:
        return self.score > 0.5 and not self.objection


class Properties:
    """Those that a graph uses or declares."""

    def __init__(self, snapshot: Snapshot, hierarchy: Hierarchy) -> None:
        self._snapshot, self._hierarchy = snapshot, hierarchy
        self._declarations = declarations = Declarations(snapshot.graph, snapshot.numbering)
        self._ends = [declarations.objects(f"{RDFS}{name}") for name in ("domain", "range")]
        self._unions = declarations.lists(f"{OWL}unionOf") if any(self._ends) else {}
        self.by_side = [{each.iri: each for each in self._of(side)} for side in SIDES]

    def matches(self) -> list[NameMatch]:
        """Return the pairs that are each other's only match, by the best kind of match that they have."""
        lefts, rights = (
            [each for iri, each in own.items() if iri not in other]
            for own, other in (self.by_side, self.by_side[::-1])
        )
        found: list[NameMatch] = []
        for candidates in (
            self._by_name,
            self._by_part,
            self._by_inverses,
            self._by_turned_name,
            self._by_signature,
        ):
            taken = {iri for each in found if each.is_firm for iri in each[:2]}
            ones, others = ([each for each in side if each.iri not in taken] for side in (lefts, rights))
            known = {each[:2] for each in found}
            found += (each for each in _unique(candidates(ones, others, found)) if each[:2] not in known)
        return found

    def objection(self, one: str, other: str, inverse: bool) -> str:
        """Say why the declarations forbid a link between two properties, if they do."""
        ones, others = (self.by_side[0].get(iri) or self.by_side[1].get(iri) for iri in (one, other))
        if not (ones and others):
            return ""
        if ones.holds and others.holds and ones.holds != others.holds:
            return "one is declared to hold values, and the other things"
        for what, own, theirs in zip(
            ("domain", "range"), ones.ends, others.ends[:: -1 if inverse else 1], strict=True
        ):
            if self._hierarchy.are_disjoint(own, theirs):
                return f"their {what}s are disjoint"
        return ""

    def _by_name(self, lefts: list[Property], rights: list[Property], _: object) -> Iterator[NameMatch]:
        for left, right in self._joined(
            lefts, rights, lambda words: ["".join(words)], lambda words: ["".join(words)]
        ):
            yield self._match(left, right, False, SAME_NAME, "Their names are the same")

    def _by_turned_name(
        self, lefts: list[Property], rights: list[Property], _: object
    ) -> Iterator[NameMatch]:
        def turned(words: tuple[str, ...]) -> list[str]:
            return ["".join(words[:-1] if words[-1] == "of" else (*words, "of"))]

        for left, right in self._joined(lefts, rights, turned, lambda words: ["".join(words)]):
            if left.holds == right.holds == "things":
                yield self._match(
                    left, right, True, _PART_OF_A_NAME, "One's name is the other's turned round"
                )

    def _by_part(self, lefts: list[Property], rights: list[Property], _: object) -> Iterator[NameMatch]:
        """`reviewWrittenBy` is `writtenBy`, where both are of reviews."""
        for left, right in self._of_one_signature(lefts, rights):
            classes = {
                word
                for each in (left, right)
                for end in each.ends
                for iri in end
                for word in _words(local_name(iri))
            }
            for one, other in ((set(a), set(b)) for a in left.names for b in right.names):
                if (
                    one & other - _PARTICLES
                    and one & _PARTICLES == other & _PARTICLES
                    and one ^ other <= classes
                ):
                    reason = "Their names differ only in naming their domain or range, and those are the same"
                    yield NameMatch(left.iri, right.iri, False, _PART_OF_A_NAME, reason)
                    break

    def _by_inverses(
        self, lefts: list[Property], rights: list[Property], found: list[NameMatch]
    ) -> Iterator[NameMatch]:
        inverses = self._declarations.objects(f"{OWL}inverseOf")
        for one, others in list(inverses.items()):
            for other in others:
                inverses[other].add(one)
        free = [{each.iri for each in side} for side in (lefts, rights)]
        for each in found:
            if each.is_firm and not any(each.is_wider):
                for left, right in product(inverses[each.left] & free[0], inverses[each.right] & free[1]):
                    yield NameMatch(
                        left, right, False, min(each.score, _BY_INVERSES), "Their inverses are the same"
                    )

    def _by_signature(self, lefts: list[Property], rights: list[Property], _: object) -> Iterator[NameMatch]:
        for left, right in self._of_one_signature(lefts, rights):
            if left.holds == right.holds == "things":
                yield NameMatch(
                    left.iri, right.iri, False, _BY_SIGNATURE, "They alone have this domain and range"
                )

    def _of_one_signature(
        self, lefts: list[Property], rights: list[Property]
    ) -> Iterator[tuple[Property, Property]]:
        by_domain = defaultdict(list)
        for right in rights:
            for name in right.ends[0]:
                by_domain[name].append(right)
        for left in (each for each in lefts if each.ends[0]):
            for right in {each for name in self._above(left.ends[0]) for each in by_domain[name]}:
                fits = [self._fit(*ends) for ends in zip(left.ends, right.ends, strict=True)]
                if (
                    fits[0] == Fit.ALIKE
                    and left.holds == right.holds
                    and (fits[1] == Fit.ALIKE or left.holds == "values")
                ):
                    yield left, right

    def _joined(
        self, lefts: list[Property], rights: list[Property], *forms: Callable[[tuple[str, ...]], list[str]]
    ) -> set[tuple[Property, Property]]:
        """Return the pairs that have a name which no other property of either graph has."""
        indexes: list[dict[str, set[Property]]] = [defaultdict(set), defaultdict(set)]
        for index, side, form in zip(indexes, self.by_side, forms, strict=True):
            for each in side.values():
                for name in (name for words in each.names for name in form(words)):
                    index[name].add(each)
        free = {*lefts, *rights}
        bearers = ((*ones, *indexes[1][name]) for name, ones in indexes[0].items() if len(ones) == 1)
        return {each for each in bearers if len(each) == 2 and free.issuperset(each)}

    def _match(self, left: Property, right: Property, inverse: bool, score: float, reason: str) -> NameMatch:
        fits = list(map(self._fit, left.ends, right.ends[:: -1 if inverse else 1]))
        if Fit.APART in fits or {Fit.NARROWER, Fit.WIDER} <= set(fits):
            score, reason = score + _APART, f"{reason}, though their domains or ranges are not"
        else:
            score += _ALIKE * fits.count(Fit.ALIKE)
        objection, is_wider = (
            self.objection(left.iri, right.iri, inverse),
            (Fit.WIDER in fits, Fit.NARROWER in fits),
        )
        return NameMatch(left.iri, right.iri, inverse, round(score, 2), reason, objection, is_wider)

    def _fit(self, ones: frozenset[str], others: frozenset[str]) -> Fit:
        if not (ones and others):
            return Fit.UNKNOWN
        is_within, contains = (
            all(self._above([name]) & b for name in a) for a, b in ((ones, others), (others, ones))
        )
        return (Fit.APART, Fit.WIDER, Fit.NARROWER, Fit.ALIKE)[2 * is_within + contains]

    def _above(self, names: Iterable[str]) -> set[str]:
        return closure(names, self._hierarchy.parents)

    def _of(self, side: int) -> Iterator[Property]:
        snapshot = self._snapshot
        graph, numbering = snapshot.graph, snapshot.numbering
        holding: dict[str, str] = {}
        for kind, node in zip(PROPERTY_TYPES, numbering.entities(side, PROPERTY_TYPES), strict=True):
            for iri in self._declarations.names(
                snapshot.node_types.follow(np.array([node]), TYPE, inverse=True).tail
            ):
                holding[iri] = holding.get(iri) or _HOLDS.get(kind, "")
        relations = np.arange(2, graph.relation_count, 2)
        relations = relations[
            (numbering.relation_sides(relations) == side) & (graph.fact_counts[relations] > 0)
        ]
        relations = relations[~snapshot.predicates.are(Use.DERIVED | Use.UNQUALIFIED, relations)]
        described = sorted({*self._ends[0], *self._ends[1]})
        iris = {*holding, *numbering.predicate_iris(relations)}
        iris.update(compress(described, graph.degree[numbering.entities(side, described)] > 0))
        listed = sorted(iri for iri in iris if not iri.startswith((*BUILT_IN, " ")))

        numbering.add_relations(side, iri_texts(listed))  # So that one without facts can be explained.
        nodes, labels = numbering.entities(side, listed), defaultdict[int, list[str]](list)
        described_nodes = distinct(nodes[nodes > 0])
        for relation in snapshot.predicates.all_for(Use.LABEL, side) if len(described_nodes) else ():
            facts = graph.groups(described_nodes, relation)
            for node, text in zip(facts.head.tolist(), numbering.texts(facts.tail), strict=True):
                labels[node] += [text[1:].decode()] * text.startswith(STRING)
        for iri, node in zip(listed, nodes.tolist(), strict=True):
            names = frozenset(filter(None, map(_words, [local_name(iri), *labels[node]])))
            ends = tuple(self._classes(each.get(iri, ())) for each in self._ends)
            yield Property(iri, names, holding.get(iri, ""), ends)

    def _classes(self, names: Iterable[str]) -> frozenset[str]:
        members = {member for name in names for group in self._unions.get(name, [{name}]) for member in group}
        return frozenset(name for name in members if not name.startswith((*BUILT_IN, " ")))


_HOLDS = {f"{OWL}ObjectProperty": "things", f"{OWL}DatatypeProperty": "values"}


@lru_cache(maxsize=1 << 14)
def _words(name: str) -> tuple[str, ...]:
    """A serial such as `P31` or `column 2` is no name."""
    words = tuple(property_words(name))
    return () if _SERIAL.fullmatch("".join(words)) else words


def _unique(matches: Iterable[NameMatch]) -> list[NameMatch]:
    found = sorted(set(matches))
    counts = Counter(iri for each in found for iri in each[:2])
    return [each for each in found if counts[each.left] == counts[each.right] == 1]
