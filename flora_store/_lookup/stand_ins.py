"""Writes some of a graph's entities as another source might, so that the engine has links to learn from.

Sources agree on codes, dates and categories, but for slips. Each words free text in its own way, and each
has its own amounts.
"""

import random
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice
from statistics import mean

import numpy as np
import pyoxigraph as ox

from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.iri_names import name_in
from flora_store._sync.terms.labels import TRIPLES_LOOKED_AT, Labels, Naming, Node, naming_of
from flora_store._sync.terms.numbering import RIGHT
from flora_store._sync.terms.roles import TYPE
from flora_store._vocabulary import RDFS

Values = list[tuple[str, str]]
"""Each is a predicate and a text."""

_STAND_INS, _MOST_VALUES = 400, 40
_LEFT_OUT, _OUTDATED, _MISSPELT = 0.15, 0.04, 0.11
"""The shares of values."""

_TERSE = 0.2
"""The share of stand-ins that have a name and at most one value more, as what people type has."""

_REWORDING = 0.6
"""At most, free text loses half this share of its words, and gains twice as many from others."""

_LEAST_WORDS, _AMOUNTS_DIFFER = 4, 0.02
_AMOUNT = re.compile(r"(\D{0,3}?)(-?\d[\d,]{0,20}\.\d{1,20})(\D{0,3})")


def stand_ins(db: Database, graph: str, snapshot: Snapshot, unwanted: Collection[str]) -> Iterator[ox.Quad]:
    """They depend on the graph's content alone."""
    labels, chance = Labels(db, graph), random.Random(0)
    originals = [
        [each for each in _values(db, graph, labels, stored_node(iri)) if each[0] not in unwanted]
        for iri in _sample(snapshot)
    ]
    columns = defaultdict(list)
    for predicate, text in (each for values in originals for each in values):
        columns[predicate].append(text)
    free = {
        predicate: " ".join(texts).split()
        for predicate, texts in columns.items()
        if 2 * len(set(texts)) > len(texts) and mean(len(text.split()) for text in texts) >= _LEAST_WORDS
    }
    for number, values in enumerate(originals):
        subject, rewording = ox.NamedNode(f"urn:flora:row:stand-in:{number}"), chance.random() * _REWORDING
        for predicate, text in _some(values, chance):
            if predicate in free:
                text = _reworded(text, free[predicate], rewording, chance)
            else:
                text = _with_faults(text, columns[predicate], chance)
            yield ox.Quad(subject, stored_node(predicate), ox.Literal(text))


def _sample(snapshot: Snapshot) -> list[str]:
    graph, entities = snapshot.graph, snapshot.graph.entities()
    entities = entities[(graph.side[entities] == RIGHT) & snapshot.schema.is_described(entities)]
    entities = entities[snapshot.numbering.is_iri(entities)]
    return snapshot.numbering.iris(entities[np.argsort(graph.digest[entities], kind="stable")[:_STAND_INS]])


def _values(db: Database, graph: str, labels: Labels, entity: ox.NamedNode) -> Values:
    """A record is flat: it has the names of its neighbours, and the values of those that have none."""

    def facts(node: Node) -> Iterator[ox.Quad]:
        quads = db.oxigraph.quads_for_pattern(node, None, None, graph_node(graph))
        return (quad for quad in islice(quads, TRIPLES_LOOKED_AT) if quad.predicate.value != TYPE)

    found, has_name = set(), False
    for _, predicate, target, _ in facts(entity):
        if isinstance(target, ox.Literal):
            found.add((predicate.value, target.value))
            has_name |= naming_of(predicate.value) != Naming.NONE
        elif isinstance(target, Node):
            if name := labels.name(target):
                found.add((predicate.value, name))
            elif own := [each for each in facts(target) if isinstance(each.object, ox.Literal)]:
                found.update((each.predicate.value, each.object.value) for each in own)  # type: ignore[union-attr]
            elif isinstance(target, ox.NamedNode):
                found.add((predicate.value, name_in(target.value) or target.value))
    if not has_name and (name := name_in(entity.value)):
        found.add((f"{RDFS}label", name))
    filled = (each for each in found if each[1].strip())
    return sorted(filled, key=lambda each: (naming_of(each[0]), each))[:_MOST_VALUES]


def _some(values: Values, chance: random.Random) -> Values:
    names = [each for each in values if naming_of(each[0]) != Naming.NONE]
    if names and chance.random() < _TERSE:
        return [*names, chance.choice(values)]
    return [each for each in values if chance.random() > _LEFT_OUT] or values


def _reworded(text: str, vocabulary: list[str], share: float, chance: random.Random) -> str:
    words = text.split()
    kept = [word for word in words if chance.random() > share / 2] or words[:1]
    return " ".join(kept + chance.choices(vocabulary, k=1 + int(1.5 * share * chance.random() * len(words))))


def _with_faults(text: str, column: list[str], chance: random.Random) -> str:
    if amount := _AMOUNT.fullmatch(text):
        return f"{amount[1]}{float(amount[2].replace(',', '')) * chance.gauss(1, _AMOUNTS_DIFFER):.3f}{amount[3]}"
    if (luck := chance.random()) < _OUTDATED:
        return chance.choice(column)
    if luck < _OUTDATED + _MISSPELT and any(map(str.isalpha, text)):
        place = chance.randrange(len(text))
        return text[:place] + chance.choice(["", chance.choice(text), 2 * text[place]]) + text[place + 1 :]
    return text
