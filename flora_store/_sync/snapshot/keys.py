"""Identifiers: those that the user names, inverse-functional properties, and `owl:hasKey`.

An entity's value of each key is a derived fact, in a form that is equal or not. Two entities that alone
have a value are the same. Two whose values of a user's key differ are not.
"""

import json
import re
from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.rows import LOW, contains, distinct, pack, run_starts
from flora_store._engine.core.graph import NO_FACTS, NOTHING, Facts, Graph
from flora_store._store.names import stored_node
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.reading.key_values import KeyValues, predicates_of, stated_values
from flora_store._sync.terms import derived_predicates
from flora_store._sync.terms.declarations import Declarations
from flora_store._sync.terms.node_types import TYPE, NodeTypes
from flora_store._sync.terms.numbering import LEFT, SIDES, Numbering, iri_texts
from flora_store._sync.terms.readings import TERM_NAME
from flora_store._vocabulary import OWL

_MOST_VALUES = 16
_SCHEME = re.compile(r"^(?:https?://(?:www\.)?|mailto:)|/$")
_SHORTEST_GLOBAL = 9


class Key(NamedTuple):
    columns: list[list[str]]
    """For each part of the key, the predicates that may hold it."""
    of_class: str = ""
    is_named: bool = False
    """By the user."""
    is_pooled: bool = False
    """Its predicates were not said to belong together, so what may be a local serial is left out."""


class Keys:
    def __init__(self, arrays: Arrays, graph: Graph, numbering: Numbering, named: Sequence[str]) -> None:
        self._arrays, self._graph, self._numbering = arrays, graph, numbering
        self._node_types = NodeTypes(numbering, graph)
        self._named = [Key([predicates_of(text)], is_named=True) for text in named]

    def redefined(self) -> Array:
        """Read the declarations anew. Return the entities that a change of them concerns."""
        old, new = self._keys, self._named + sorted(self._declared())
        scopes = [self._scope(key.of_class, side).tolist() for key in new for side in SIDES if key.of_class]
        if old == new and scopes == self._arrays.value("scopes", []):
            return NOTHING
        self._arrays.set_value("scopes", scopes)
        self._arrays.set_value("keys", json.dumps(new))
        iris = [iri for key in old + new for iri in key.columns[0]]
        relations = distinct(*(self._numbering.relations(side, iris) for side in SIDES))
        return self._graph.heads_of(relations[relations > 0])

    def rereading(self, subjects: Sequence[Array]) -> Array:
        """Return those whose key may have changed unseen, since other facts hold its value less exactly."""
        return distinct(NOTHING, *subjects) if self._keys else NOTHING

    def facts(self, entities: Array, sources: Sequence[Extraction]) -> Facts:
        found = [NO_FACTS]
        for (number, key), side in product(enumerate(self._keys), SIDES):
            holders = self._instances(entities[self._graph.side[entities] == side], key.of_class, side)
            rows = list(self._rows(holders, key, side, sources[side]))
            heads, is_short = (np.array([row[place] for row in rows], np.int64) for place in (0, 1))
            relations = self._numbering.add_relations(side, iri_texts(_predicates(number)))
            texts = [TERM_NAME + f"#{number} {row[2]}".encode() for row in rows]
            found.append(Facts(heads, relations[is_short], self._numbering.add_literals(side, texts)))
        return Facts.joined(*found)

    def differ(self, lefts: Array, rights: Array) -> Array:
        """Mark the pairs that both have a user's key, and no value of it in common."""
        graph, found = self._graph, np.zeros(len(lefts), np.bool_)
        for number in range(len(self._named)):
            written, short, written2, short2 = self._relations(number)
            differs = (graph.group_sizes(lefts, written) > 0) & (graph.group_sizes(rights, written2) > 0)
            for relation, relation2 in ((written, written2), (written, short2), (short, written2)):
                pair = np.repeat(np.arange(len(lefts)), graph.group_sizes(lefts, relation))
                values = self._across(graph.groups(lefts, relation).tail)
                differs[pair[graph.by_relation.holds(rights[pair], relation2 << 32 | values)]] = False
            found |= differs
        return found

    def sharing(self, touched: Array, has_copies: tuple[bool, bool]) -> Array:
        """Return all the pairs that a key makes the same, working out those of these nodes."""
        graph, known = self._graph, self._arrays.get("pairs")
        if not self._keys and not len(known):
            return known
        relations = np.concatenate([NOTHING, *map(self._relations, range(len(self._keys)))])
        entities, literals = graph.only_entities(touched), touched[graph.slot[touched] == 0]
        literals = distinct(literals, self._follow(entities, relations).tail)
        literals = literals[self._numbering.nodes.texts(literals).starts_with(TERM_NAME + b"#")]
        entities = distinct(entities, graph.neighbours(distinct(literals, self._across(literals))))
        known = known[~contains(entities, known >> 32) & ~contains(entities, known & LOW)]

        values = distinct(self._follow(entities, relations).tail)
        values = distinct(values, self._across(values))
        values = values[(values > 0) & (graph.side[values] == LEFT)]
        both = np.array([values, self._across(values)])
        sizes = graph.degree[both]
        both = both[:, ((sizes == 1) | ((sizes > 1) & np.array(has_copies)[:, None])).all(axis=0)]
        (ones, first), (others, first2) = map(self._holders, both)
        pairs = pack(ones.tail, first2[ones.head]), pack(first[others.head], others.tail)
        self._arrays.overwrite("pairs", distinct(known, *pairs))
        return self._arrays["pairs"]

    @property
    def _keys(self) -> list[Key]:
        return [Key(*each) for each in json.loads(self._arrays.value("keys", "[]"))]

    def _holders(self, values: Array) -> tuple[Facts, Array]:
        """Return the holders by the place of their value, and for each value the one that stands for them."""
        facts = self._graph.facts_of(values)._replace(
            head=np.repeat(np.arange(len(values)), self._graph.degree[values])
        )
        facts = facts.pick(np.lexsort((self._graph.digest[facts.tail], facts.head)))
        return facts, facts.tail[run_starts(facts.head)]

    def _across(self, values: Array) -> Array:
        """Return the equal value of the other side, or 0."""
        nodes = self._numbering.nodes
        return np.choose(
            self._graph.side[values], [nodes.find(1 - side, nodes.texts(values)) for side in SIDES]
        )

    def _relations(self, number: int) -> Array:
        return np.concatenate([self._numbering.relations(side, _predicates(number)) for side in SIDES])

    def _follow(self, entities: Array, relations: Array) -> Facts:
        return Facts.joined(*(self._graph.groups(entities, each) for each in relations[relations > 0]))

    def _instances(self, entities: Array, of_class: str, side: int) -> Array:
        """A graph that does not use the class is taken to hold its instances."""
        scope = self._scope(of_class, side)
        return entities[self._node_types.is_instance(entities, scope)] if len(scope) else entities

    def _scope(self, of_class: str, side: int) -> Array:
        """Return a class with those below it, or nothing where the graph does not use it."""
        node, relation = (
            find(side, [iri])
            for find, iri in ((self._numbering.entities, of_class), (self._numbering.relations, TYPE))
        )
        is_used = self._graph.group_sizes(node, relation + 1)[0]
        return self._node_types.with_subclasses(node) if is_used else NOTHING

    def _rows(
        self, holders: Array, key: Key, side: int, source: Extraction
    ) -> Iterator[tuple[int, bool, str]]:
        """Yield each holder with each form of its value, and whether that is a short one."""
        if not key.is_named:  # A user's key counts though its predicate be ignored.
            holders = distinct(self._follow(holders, self._numbering.relations(side, key.columns[0])).head)
        columns = [list(map(stored_node, column)) for column in key.columns]
        for holder, text in zip(holders.tolist(), self._numbering.texts(holders), strict=True):
            subject = (
                stored_node(text[1:-1].decode()) if text[:1] == b"<" else ox.BlankNode(text[2:].decode())
            )
            stated = [stated_values(source, subject, column) for column in columns]
            if key.is_named:
                values = KeyValues.of(each.value for each in stated[0])
                for is_short, forms in ((False, values.written), (True, values.short)):
                    yield from ((holder, is_short, form) for form in sorted(forms)[:_MOST_VALUES])
            else:
                parts = product(*(_declared_forms(each, key.is_pooled) for each in stated))
                yield from ((holder, False, "\t".join(each)) for each in islice(parts, _MOST_VALUES))

    def _declared(self) -> Iterator[Key]:
        graph, numbering, node_types = self._graph, self._numbering, self._node_types
        classes = distinct(*(numbering.entities(side, [f"{OWL}InverseFunctionalProperty"]) for side in SIDES))
        properties = node_types.follow(classes, TYPE, inverse=True).tail
        identifying = sorted(set(numbering.iris(properties[numbering.is_iri(properties)])))
        yield from (Key([[iri]]) for iri in identifying)
        if len(identifying) > 1:
            yield Key([identifying], is_pooled=True)
        for of_class, lists in Declarations(graph, numbering).lists(f"{OWL}hasKey").items():
            for columns in {tuple(sorted(members)) for members in lists if members}:
                yield Key([[iri] for iri in columns], of_class)


def _predicates(number: int) -> list[str]:
    """Those of a key's values, and of their short forms."""
    return [derived_predicates.key(number), f"{derived_predicates.key(number)}:short"]


def _declared_forms(values: Sequence[ox.NamedNode | ox.Literal], is_pooled: bool) -> list[str]:
    """Short forms are left out, since nothing would keep apart two entities that share only those."""
    forms = {_SCHEME.sub("", each.value) for each in values if isinstance(each, ox.NamedNode)}
    forms |= KeyValues.of(each.value for each in values if isinstance(each, ox.Literal)).written
    return sorted(
        form for form in forms if not (is_pooled and (len(form) < _SHORTEST_GLOBAL or "000" in form))
    )
