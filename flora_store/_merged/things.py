"""All that the sources describe, each thing once, with the records that it has in them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

import pyoxigraph as ox

from flora_store._clusters.naming import named
from flora_store._clusters.views import ClusterView
from flora_store._formats.tabular.names import own_id
from flora_store._merged.implications import SCHEMA_KINDS
from flora_store._results.explanations import Term
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._sync.terms.labels import Labels
from flora_store._vocabulary import OF_ANYTHING, OWL, RDF, RDFS, SAYING_SAME

BACKWARDS = "^"
"""Before a predicate, it stands for the facts of which a record is the object."""

_NUMBERED = re.compile(r"([^0-9]*|.*[:/])([0-9]+)")


class Value(NamedTuple):
    text: str
    kind: Literal["literal", "iri", "blank"] = "literal"
    language: str = ""


Cell = tuple[Value, ...]


@dataclass(eq=False, slots=True)
class Record:
    """What one source says of one entity."""

    graph: str
    iri: str
    cells: dict[str, Cell] = field(default_factory=dict)
    """By predicate."""
    classes: tuple[str, ...] = ()


class Thing(NamedTuple):
    cluster: str
    """A thing without a copy has the IRI that a cluster led by it would get."""
    records: list[Record]
    """In the order of the sources, and then of the ids."""


class Things:
    """An alignment's sources, read whole. Blank nodes, classes and properties are no things."""

    def __init__(self, db: Database, alignment: AlignmentRecord, *, with_scores: bool = False) -> None:
        self.db, self.alignment = db, alignment
        self.view = ClusterView(db, alignment, with_scores=with_scores)
        self.schema_links = sorted(links.of_kinds(db, alignment.name, SCHEMA_KINDS))
        self.labels = {graph: Labels(db, graph) for graph in alignment.graphs}
        self.term = cache(self._term)
        self.linked = {each: iri for iri, members in self.view.clusters.items() for each in members}
        """The cluster of each entity that has a copy or a partner."""
        records = [record for graph in alignment.graphs for record in self._records(graph)]
        alone = [[iri] for iri in {each.iri for each in records} - self.linked.keys()]
        own_names = named(alignment.name, alone, {}, self.view.clusters.__contains__)
        self.cluster_of = self.linked | {member: iri for iri, [member] in own_names.items()}
        gathered = defaultdict(list)
        for record in records:
            gathered[self.cluster_of[record.iri]].append(record)
        self.all = [Thing(*each) for each in gathered.items()]

    @property
    def alone(self) -> list[Thing]:
        """Those without a copy or a partner."""
        return [each for each in self.all if each.cluster not in self.view.clusters]

    def reference(self, graph: str, value: Value) -> str:
        """Return what to call an entity in a cell. An IRI that no source describes stays whole."""
        is_described = value.kind == "blank" or value.text in self.cluster_of
        return self.term(graph, value).label if is_described else value.text

    def _term(self, graph: str, value: Value) -> Term:
        if value.kind == "literal":
            return Term("literal", value.text, value.text)
        return self.labels[graph].term((stored_node if value.kind == "iri" else ox.BlankNode)(value.text))

    def _records(self, graph: str) -> list[Record]:
        facts: dict[str, dict[str, list[Value]]] = defaultdict(lambda: defaultdict(list))
        turned = {
            end for subject, _, target, inverse in self.schema_links if inverse for end in (subject, target)
        }
        shared: dict[str, str] = {}
        for subject, node, target, _ in self.db.oxigraph.quads_for_pattern(
            None, None, None, graph_node(graph)
        ):
            predicate = shared.setdefault(node.value, node.value)
            if (
                isinstance(subject, ox.NamedNode)
                and predicate not in SAYING_SAME
                and (value := _value(target))
            ):
                facts[subject.value][predicate].append(value)
                if predicate in turned and value.kind == "iri":
                    facts[value.text][BACKWARDS + predicate].append(Value(subject.value, "iri"))
        bit = 1 << self.alignment.graphs.index(graph)
        only_mentioned = (iri for iri, bits in self.view.network.sources.items() if bits & bit)
        found = []
        for iri in sorted({*facts, *filter(self.linked.__contains__, only_mentioned)}, key=_by_id):
            cells = facts.pop(iri, {})
            classes = sorted(each.text for each in cells.pop(f"{RDF}type", ()) if each.kind == "iri")
            classes = [each for each in classes if each not in OF_ANYTHING]
            if iri in self.linked or not any(each.startswith((RDF, RDFS, OWL)) for each in classes):
                in_order = {predicate: tuple(sorted(values)) for predicate, values in cells.items()}
                found.append(Record(graph, iri, in_order, tuple(classes)))
        return found


def _value(term: object) -> Value | None:
    if isinstance(term, ox.Literal):
        return Value(term.value, "literal", (term.language or "").partition("-")[0])
    if isinstance(term, ox.NamedNode | ox.BlankNode):
        return Value(term.value, "iri" if isinstance(term, ox.NamedNode) else "blank")
    return None


def _by_id(iri: str) -> tuple[str, str]:
    """9 comes before 10."""
    found = _NUMBERED.fullmatch(own := own_id(iri))
    return found[1] + found[2].zfill(20) if found else own, iri
