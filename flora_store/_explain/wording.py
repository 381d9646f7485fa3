"""Turns the snapshot's numbers back into terms and facts that a person can read."""

from itertools import islice

import numpy as np
import pyoxigraph as ox

from flora_store._results.explanations import Fact, Term
from flora_store._store.catalog import AlignmentRecord, graph_node
from flora_store._store.database import Database
from flora_store._sync.iri_names import NAME_IN_IRI
from flora_store._sync.snapshot import Snapshot, subject_of
from flora_store._sync.terms import TRIPLES_LOOKED_AT, describe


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
        iri = numbering.predicate_iris(relations)[0]
        if iri == NAME_IN_IRI:
            return Term("iri", iri, "name in its IRI")
        return describe(self._db, self._graphs[numbering.relation_sides(relations)[0]], [ox.NamedNode(iri)])[
            0
        ]

    def fact(self, entity: int, relation: int, other: int) -> Fact:
        """Word `relation(entity, other)`."""
        predicate = self.relation(relation)
        is_entity = self._snapshot.graph.slot[other] > 0
        term = self.entity(other) if is_entity else self._literal(entity, predicate.value, other)
        return Fact(predicate, term, incoming=bool(relation & 1))

    def _literal(self, entity: int, predicate: str, literal: int) -> Term:
        """Find the value as the data spells it. The snapshot has only its canonical form."""
        key, store = self._text(literal), self._db.oxigraph
        graph = graph_node(self._graphs[self._snapshot.graph.side[entity]])
        quads = store.quads_for_pattern(subject_of(self._text(entity)), ox.NamedNode(predicate), None, graph)
        values = [quad.object for quad in islice(quads, TRIPLES_LOOKED_AT)]
        for name_node in [value for value in values if isinstance(value, ox.NamedNode | ox.BlankNode)]:
            values += (
                quad.object for quad in islice(store.quads_for_pattern(name_node, None, None, graph), 10)
            )
        literals = [value for value in values if isinstance(value, ox.Literal)]
        keys = self._snapshot.numbering.value_keys([str(value).encode() for value in literals])
        text = literals[keys.index(key)].value if key in keys else key[1:].decode(errors="replace")
        return Term("literal", text, text)

    def _text(self, node: int) -> bytes:
        return self._snapshot.numbering.texts(np.array([node]))[0]
