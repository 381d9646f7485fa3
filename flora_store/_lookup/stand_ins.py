"""Writes some of a graph's entities as another source might, so that the engine has links to learn from.

Sources agree on numbers and dates, and nearly so on names and codes. Each may have its own words for a
category, and each has its own free text and amounts.
"""

import random
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice
from statistics import mean

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.rows import places_in_runs
from flora_store._formats.tabular.names import row_iri
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.iri_names import name_in
from flora_store._sync.terms.labels import TRIPLES_LOOKED_AT, Labels, Naming, Node, naming_of
from flora_store._sync.terms.node_types import TYPE
from flora_store._sync.terms.numbering import RIGHT
from flora_store._vocabulary import RDFS

Values = list[tuple[str, str]]
"""Each is a predicate and a text."""

_STAND_INS, _MOST_VALUES = 120, 40
_LEFT_OUT, _MISSPELT, _OUTDATED = 0.1, 0.1, 0.08
"""The shares of values."""

_REWORDING = 0.3
"""At most, free text loses half this share of its words, and gains more from other texts."""

_LEAST_WORDS, _AMOUNTS_DIFFER = 4, 0.02
_AMOUNT = re.compile(r"(\D{0,3}?)(-?\d[\d,]{0,20}\.\d{1,20})(\D{0,3})")


class StandIns:
    """They depend on the graph's content alone."""

    def __init__(self, db: Database, graph: str, snapshot: Snapshot, unwanted: Collection[str]) -> None:
        labels, self._chance = Labels(db, graph), random.Random(0)
        self._originals = [
            [each for each in _values(db, graph, labels, stored_node(iri)) if each[0] not in unwanted]
            for iri in _sample(snapshot)
        ]
        self._columns: dict[str, list[str]] = defaultdict(list)
        for predicate, text in (each for values in self._originals for each in values):
            self._columns[predicate].append(text)
        columns = self._columns.items()
        self._categories = {predicate for predicate, texts in columns if 2 * len(set(texts)) <= len(texts)}
        self._free = {
            predicate: " ".join(texts).split()
            for predicate, texts in columns
            if predicate not in self._categories and mean(len(text.split()) for text in texts) >= _LEAST_WORDS
        }

    @property
    def never_alike(self) -> list[str]:
        """The predicates of free text and of amounts, which no two sources write alike."""
        return [
            predicate
            for predicate, texts in self._columns.items()
            if predicate in self._free or mean(bool(_AMOUNT.fullmatch(text)) for text in texts) > 0.5
        ]

    @property
    def in_own_words(self) -> list[str]:
        """Those, and the categories that are words. A difference in one shows no namesake."""
        worded = (each for each in self._categories if any(map(str.isalpha, "".join(self._columns[each]))))
        return sorted({*self.never_alike, *worded})

    def quads(self) -> Iterator[ox.Quad]:
        for number, values in enumerate(self._originals):
            subject = ox.NamedNode(row_iri("stand-ins", str(number)))
            for predicate, text in [each for each in values if self._chance.random() > _LEFT_OUT] or values:
                rewrite = self._reworded if predicate in self._free else self._with_faults
                yield ox.Quad(subject, stored_node(predicate), ox.Literal(rewrite(predicate, text)))

    def _reworded(self, predicate: str, text: str) -> str:
        chance, words = self._chance, text.split()
        share = chance.random() * _REWORDING
        kept = [word for word in words if chance.random() > share / 2] or words[:1]
        return " ".join(kept + chance.choices(self._free[predicate], k=1 + int(share * len(words))))

    def _with_faults(self, predicate: str, text: str) -> str:
        chance, has_letters = self._chance, any(map(str.isalpha, text))
        if amount := _AMOUNT.fullmatch(text):
            other = float(amount[2].replace(",", "")) * chance.gauss(1, _AMOUNTS_DIFFER)
            return f"{amount[1]}{other:.3f}{amount[3]}"
        is_category = predicate in self._categories
        if has_letters and chance.random() < _OUTDATED:
            return chance.choice(self._columns[predicate])
        if (has_letters or not is_category) and chance.random() < _MISSPELT:
            place = chance.randrange(len(text))
            slips = [chance.choice(text), *["", 2 * text[place]] * has_letters]
            return text[:place] + chance.choice(slips) + text[place + 1 :]
        return text


def _sample(snapshot: Snapshot) -> list[str]:
    """The kinds of entity take turns, so that a small class is among them too."""
    graph, node_types, entities = snapshot.graph, snapshot.node_types, snapshot.graph.entities()
    entities = entities[(graph.side[entities] == RIGHT) & snapshot.schema.is_described(entities)]
    entities = entities[node_types.is_publishable(entities) & ~node_types.is_auxiliary(entities)]
    entities = entities[np.lexsort((graph.digest[entities], snapshot.schema.kinds[entities]))]
    turns = places_in_runs(snapshot.schema.kinds[entities])
    return snapshot.numbering.iris(entities[np.lexsort((graph.digest[entities], turns))[:_STAND_INS]])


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
