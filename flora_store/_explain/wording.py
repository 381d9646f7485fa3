"""Turns the snapshot's numbers back into terms and facts that a person can read."""

from functools import reduce
from itertools import chain, islice
from typing import Any

import numpy as np
import pyoxigraph as ox

from flora_store._results.explanations import Fact, Term
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node
from flora_store._sync.snapshot.snapshot import Snapshot, subject_of
from flora_store._sync.terms.derived_predicates import (
    NAME_IN_IRI,
    POSITION,
    TERM_NAMES,
    UNQUALIFIED_NAME,
    steps,
)
from flora_store._sync.terms.labels import TRIPLES_LOOKED_AT, describe

_DERIVED = {NAME_IN_IRI: "name in its IRI", POSITION: "position"} | dict.fromkeys(
    (*TERM_NAMES, UNQUALIFIED_NAME), "name"
)


class Wording:
    """Labels come from the store, so they are current even where the snapshot is not."""

    def __init__(self, db: Database, record: AlignmentRecord, snapshot: Snapshot) -> None:
        self._db, self._graphs, self._snapshot = db, (record.left, record.right), snapshot
        self._entities: dict[int, Term] = {}

    def entity(self, node: int) -> Term:
        if node not in self._entities:
            graph = self._graphs[self._snapshot.graph.side[node]]
            self._entities[node] = describe(self._db, graph, [subject_of(self._text(node))])[0]
        return self._entities[node]

    def quoted(self, node: int) -> str:
        term = self.entity(node)
        return f"“{term.label}” <{term.value}>" if term.kind == "iri" else f"“{term.label}”"

    def relation(self, relation: int) -> Term:
        numbering, relations = self._snapshot.numbering, np.array([relation])
        iri, graph = (
            numbering.predicate_iris(relations)[0],
            self._graphs[numbering.relation_sides(relations)[0]],
        )
        labels = (
            _DERIVED.get(step) or describe(self._db, graph, [ox.NamedNode(step)])[0].label
            for step in steps(iri)
        )
        return Term("iri", iri, " / ".join(labels))

    def fact(self, entity: int, relation: int, other: int) -> Fact:
        """Word `relation(entity, other)`."""
        predicate = self.relation(relation)
        is_entity = self._snapshot.graph.slot[other] > 0
        term = self.entity(other) if is_entity else self._literal(entity, predicate.value, other)
        return Fact(predicate, term, incoming=bool(relation & 1))

    def _literal(self, entity: int, predicate: str, literal: int) -> Term:
        """Find the value as the data spells it. The snapshot has only its canonical form."""
        if predicate in (*TERM_NAMES, UNQUALIFIED_NAME):
            return Term("literal", self.entity(entity).label, self.entity(entity).label)
        key, store = self._text(literal), self._db.oxigraph
        graph = graph_node(self._graphs[self._snapshot.graph.side[entity]])

        def follow(nodes: list[Any], step: ox.NamedNode | None) -> list[Any]:
            subjects = (node for node in nodes if isinstance(node, ox.NamedNode | ox.BlankNode))
            quads = chain.from_iterable(store.quads_for_pattern(node, step, None, graph) for node in subjects)
            return [quad.object for quad in islice(quads, TRIPLES_LOOKED_AT)]

        values = reduce(follow, map(ox.NamedNode, steps(predicate)), [subject_of(self._text(entity))])
        texts = [value for value in values + follow(values, None) if isinstance(value, ox.Literal)]
        texts += (ox.Literal(value.value) for value in values if isinstance(value, ox.NamedNode))
        keys = self._snapshot.numbering.value_keys([str(value).encode() for value in texts])
        text = texts[keys.index(key)].value if key in keys else key[1:].decode(errors="replace")
        return Term("literal", text, text)

    def _text(self, node: int) -> bytes:
        return self._snapshot.numbering.texts(np.array([node]))[0]
