"""Syncs a draw through the public API, and holds its links against the truth."""

import io
from datetime import date, datetime

import pyoxigraph as ox

import flora_store
from tests.sync.pairs import LEFT, RIGHT

_TYPE = ox.NamedNode("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
_DATATYPES = {
    kind: ox.NamedNode(f"http://www.w3.org/2001/XMLSchema#{name}")
    for kind, name in ((date, "date"), (datetime, "dateTime"))
}


class Synced:
    def __init__(self, drawn, graphs=("left", "right"), turned=False, **options):
        self.truth, self.store = drawn.truth, flora_store.attach(ox.Store())
        for graph, base, records in zip(graphs, (LEFT, RIGHT), (drawn.left, drawn.right), strict=True):
            text = ox.serialize(_triples(base, records), format=ox.RdfFormat.N_TRIPLES)
            self.store.load(graph, io.BytesIO(text))
        self.store.sync(*(graphs[::-1] if turned else graphs), **options)
        self.scores = {}
        for link in self.store.links():
            if link.kind == "sameAs":
                left, right = sorted((link.subject, link.object), key=lambda iri: iri.startswith(RIGHT))
                self.scores[left.removeprefix(LEFT), right.removeprefix(RIGHT)] = link.score
        self.links = set(self.scores)
        self.wrong = self.links - self.truth

    @property
    def precision(self):
        return 1 - len(self.wrong) / max(len(self.links), 1)

    @property
    def recall(self):
        """By left record, since a link to either of two copies is right."""
        return len(dict(self.links & self.truth)) / len(dict(self.truth))

    def explain(self, pair):
        return self.store.explain(LEFT + pair[0], RIGHT + pair[1])

    def why(self, pairs):
        """For the message of a failed test."""
        explanation = self.explain(min(pairs))
        lines = [f"{len(pairs)} pairs, such as {explanation!r}", explanation.reason]
        for each in explanation.evidence:
            values = [(one.other.label[:40], other.other.label[:40]) for one, other in each.facts]
            lines.append(f"×{each.odds:g} {each.finding} {values or ''}")
        return "\n".join(lines)


def _triples(base, records):
    nodes = {record.thing: ox.NamedNode(base + record.id) for record in records}
    for record in records:
        subject = ox.NamedNode(base + record.id)
        if record.thing.kind:
            yield ox.Triple(subject, _TYPE, ox.NamedNode(base + record.thing.kind))
        for key, value in record.values.items():
            objects = [nodes[each] for each in value] if isinstance(value, list) else [_literal(value)]
            yield from (ox.Triple(subject, ox.NamedNode(base + key), each) for each in objects)


def _literal(value):
    if isinstance(value, date):
        return ox.Literal(value.isoformat(), datatype=_DATATYPES[type(value)])
    return ox.Literal(value)
