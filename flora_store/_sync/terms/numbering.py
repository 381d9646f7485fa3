"""Turns RDF terms into the engine's integers, and back."""

import hashlib
import re
import threading
from collections.abc import Iterable, Sequence

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import numbered
from flora_store._engine.core.graph import Facts, Graph
from flora_store._engine.core.parameters import Parameters
from flora_store._literals.search import Matcher
from flora_store._literals.values import value_keys

LEFT, RIGHT = SIDES = (0, 1)

_TAB, _NEWLINE, _IRI, _BLANK = b"\t\n<_"
_GRAPH_OF_A_TABLE = re.compile(rb"(?<=urn:flora:)(?:row|column|table):[^:]*|column%3A.*?(?=%3A)")
"""In an IRI, or in a step of a path."""
_SHORT, _MOST_KEPT = 64, 100_000
"""Short literals come again and again, so the keys of the first are kept: in about 20 MB."""


class Numbering:
    """The nodes and predicates of both sides. A term that both sides use has a number on each.

    An entity's text is its N-Triples form, and a literal's is its canonical value.
    """

    def __init__(self, arrays: Arrays, graph: Graph, matcher: Matcher, parameters: Parameters) -> None:
        self._arrays, self._graph, self._matcher = arrays, graph, matcher
        self._usual_forms, self._is_reflexive = not parameters.paper, parameters.is_reflexive
        self.nodes = Dictionary(arrays.scope("nodes"))
        self.predicates = Dictionary(arrays.scope("predicates"))
        self._lock = threading.Lock()
        self._short_keys: dict[bytes, bytes] = {}
        self._relations_by_iri: dict[tuple[str, int], Array] = {}

    @property
    def twins(self) -> Array:
        """By node: the other side's node with the same IRI, or 0."""
        return self._arrays.reserve("twins", len(self.nodes), np.int32)

    def facts(self, side: int, rows: bytearray) -> Facts:
        """Number rows of SPARQL TSV. Triple terms and values that match nothing are left out."""
        data = np.frombuffer(rows, np.uint8)
        ends = np.flatnonzero(data - np.uint8(_TAB) <= _NEWLINE - _TAB)
        starts = np.concatenate([[0], ends[:-1] + 1])
        subjects, predicates, objects = (
            Texts(data, starts[column::3].copy(), ends[column::3].copy()) for column in range(3)
        )
        is_literal = ~np.isin(data[objects.start], (_IRI, _BLANK))
        is_entity = ~is_literal & (data[objects.start + 1] != _IRI)
        keys = self.value_keys(objects.pick(is_literal).as_bytes())
        tails = np.zeros(len(is_literal), np.int64)
        with self._lock:
            heads = self.add_entities(side, subjects)
            relations = self.add_relations(side, predicates)
            tails[is_entity] = self.add_entities(side, objects.pick(is_entity))
            tails[is_literal] = self.add_literals(side, keys)
        return Facts(heads, relations, tails).pick(tails > 0)

    def mirrored(self, facts: Facts) -> Facts:
        """Return facts of the left side as the right side's, where both are one graph."""
        nodes, ends = numbered(np.array([facts.head, facts.tail]))
        relations, places = numbered(facts.relation)
        is_entity, mirror = self._graph.slot[nodes] > 0, np.zeros(len(nodes), np.int64)
        mirror[is_entity] = self.add_entities(RIGHT, Texts.of(self.texts(nodes[is_entity])))
        mirror[~is_entity] = self.add_literals(RIGHT, self.texts(nodes[~is_entity]))
        relations = self.add_relations(RIGHT, iri_texts(self.predicate_iris(relations)))
        return Facts(mirror[ends[0]], relations[places], mirror[ends[1]])

    def value_keys(self, literals: list[bytes]) -> list[bytes]:
        kept = self._short_keys
        new = [literal for literal in dict.fromkeys(literals) if literal not in kept]
        keys = dict(zip(new, value_keys(new, self._matcher, usual_forms=self._usual_forms), strict=True))
        if len(kept) < _MOST_KEPT:
            kept.update({literal: key for literal, key in keys.items() if len(literal) <= _SHORT})
        return [keys[literal] if literal in keys else kept[literal] for literal in literals]

    def add_entities(self, side: int, texts: Texts) -> Array:
        numbers, new = _add(self.nodes, side, texts)
        named = self.is_iri(new)
        # A blank node's label is arbitrary, so it must not break ties.
        self._graph.add_nodes(new, side, entities=True, digests=_digests(self.nodes, new) * named)
        new = new[named | self._is_reflexive]
        twins = self.nodes.find(1 - side, self.nodes.texts(new))
        self.twins[new], self.twins[twins[twins > 0]] = twins, new[twins > 0]
        return numbers

    def add_literals(self, side: int, keys: Sequence[bytes]) -> Array:
        """Return the node of each value, and 0 for one that matches nothing."""
        texts, numbers = Texts.of(keys), np.zeros(len(keys), np.int64)
        filled = texts.end > texts.start
        numbers[filled], new = _add(self.nodes, side, texts.pick(filled))
        self._graph.add_nodes(new, side, entities=False, digests=self.nodes.digests[new])
        return numbers

    def add_relations(self, side: int, texts: Texts) -> Array:
        numbers, new = _add(self.predicates, side, texts)
        self._graph.add_predicates(new, _digests(self.predicates, new))
        return 2 * numbers

    def entities(self, side: int, iris: Iterable[str]) -> Array:
        """Return the node of each IRI, or 0."""
        return self.nodes.find(side, iri_texts(iris))

    def relations(self, side: int, iris: Iterable[str]) -> Array:
        """Return the forward relation of each IRI, or 0."""
        return 2 * self.predicates.find(side, iri_texts(iris))

    def on_each_side(self, predicate: str) -> Array:
        """Return a predicate's forward relation by side, or 0. A run asks for the same few many times."""
        key = predicate, len(self.predicates)
        if key not in self._relations_by_iri:
            self._relations_by_iri[key] = np.concatenate(
                [self.relations(side, [predicate]) for side in SIDES]
            )
        return self._relations_by_iri[key]

    def is_iri(self, nodes: Array) -> Array:
        texts = self.nodes.texts(nodes)
        return texts.data[texts.start] == _IRI

    def texts(self, nodes: Array) -> list[bytes]:
        return self.nodes.texts(nodes).as_bytes()

    def iris(self, nodes: Array) -> list[str]:
        return _bare(self.nodes.texts(nodes))

    def predicate_iris(self, relations: Array) -> list[str]:
        return _bare(self.predicates.texts(relations >> 1))

    def relation_sides(self, relations: Array) -> Array:
        return self.predicates.tags[relations >> 1]


def iri_texts(iris: Iterable[str]) -> Texts:
    return Texts.of([f"<{iri}>".encode() for iri in iris])


def _bare(texts: Texts) -> list[str]:
    return [text.decode() for text in Texts(texts.data, texts.start + 1, texts.end - 1).as_bytes()]


def _digests(dictionary: Dictionary, numbers: Array) -> Array:
    """They break ties and draw samples. A table's IRIs hold its graph's name, which must not sway those."""
    digests, texts = dictionary.digests[numbers], dictionary.texts(numbers)
    is_ours = texts.starts_with(b"<urn:flora:")
    nameless = (_GRAPH_OF_A_TABLE.sub(b"", text) for text in texts.pick(is_ours).as_bytes())
    hashes = b"".join(hashlib.blake2b(text, digest_size=4).digest() for text in nameless)
    digests[is_ours] = np.frombuffer(hashes, "<u4")
    return digests


def _add(dictionary: Dictionary, side: int, texts: Texts) -> tuple[Array, Array]:
    """Return the number of each text, and the numbers that are new."""
    known = len(dictionary)
    return dictionary.add(side, texts), np.arange(known, len(dictionary))
