"""What the schemas declare. Terms go by their IRIs here, so that what one graph says holds for both."""

from collections import defaultdict
from typing import NamedTuple

from flora_store._arrays.bag import Array
from flora_store._closure import closure
from flora_store._engine.core.graph import Graph
from flora_store._sync.terms.node_types import SUBCLASS_OF
from flora_store._sync.terms.numbering import SIDES, Numbering
from flora_store._vocabulary import OWL, RDF

_DISJOINT_WITH, _DISJOINT_LISTS = f"{OWL}disjointWith", (f"{OWL}members", f"{OWL}disjointUnionOf")


class Declarations(NamedTuple):
    graph: Graph
    numbering: Numbering

    def objects(self, predicate: str) -> dict[str, set[str]]:
        """Return the objects of each subject of a predicate, in either graph."""
        found: dict[str, set[str]] = defaultdict(set)
        for side in SIDES:
            relation = self.numbering.relations(side, [predicate])
            facts = self.graph.groups(self.graph.heads_of(relation), int(relation[0]))
            for head, tail in zip(self.names(facts.head), self.names(facts.tail), strict=True):
                found[head].add(tail)
        return found

    def names(self, nodes: Array) -> list[str]:
        """Return bare IRIs. Any other node has a name that no IRI has."""
        texts = (text.decode(errors="replace") for text in self.numbering.texts(nodes))
        sides = self.graph.side[nodes].tolist()
        return [
            text[1:-1] if text[0] == "<" else f" {side}{text}"
            for text, side in zip(texts, sides, strict=True)
        ]

    def has_any(self, *predicates: str) -> bool:
        return any(self.graph.fact_counts[self.numbering.relations(side, predicates)].any() for side in SIDES)

    @property
    def has_disjointness(self) -> bool:
        return self.has_any(_DISJOINT_WITH, *_DISJOINT_LISTS)

    def parents(self) -> dict[str, set[str]]:
        parents = self.objects(SUBCLASS_OF)
        for one, others in self.objects(f"{OWL}equivalentClass").items():
            parents[one] |= others
            for other in others:
                parents[other].add(one)
        return parents

    def lists(self, predicate: str) -> dict[str, list[set[str]]]:
        """Return the members of each list that a subject has under a predicate."""
        holders = self.objects(predicate)
        first, rest = (self.objects(f"{RDF}{name}") if holders else {} for name in ("first", "rest"))
        return {
            holder: [set().union(*(first.get(cell, ()) for cell in closure([head], rest))) for head in heads]
            for holder, heads in holders.items()
        }

    def disjoint(self) -> dict[str, set[str]]:
        groups = [{one, other} for one, others in self.objects(_DISJOINT_WITH).items() for other in others]
        groups += (
            group for each in _DISJOINT_LISTS for lists in self.lists(each).values() for group in lists
        )
        disjoint: dict[str, set[str]] = defaultdict(set)
        for group in groups:
            for name in group:
                disjoint[name] |= group - {name}
        return disjoint
