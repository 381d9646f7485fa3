"""Hands an entity the values that belong to it and lie a step away, and keeps those facts current.

- A node that only one entity points to, and that has no name of its own, is a *part* of it: a statement,
  an event, an address. Its values are its owner's.
- A nameless row of a database has the values of the nameless rows that it refers to, and the dates of the
  others. So two games tell their players' rows apart even if neither has a counterpart.
- The members of an `rdf:List` are values of whoever holds the list.
- An IRI of which the graph says nothing is a *reference*. It stands for its code, or its name.
- A latitude and a longitude make a position.
- The names of a class or a concept get the forms in which they are compared.
"""

import re
import zlib

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.rows import LOW, contains, distinct, join, pack, run_starts
from flora_store._engine.core.graph import NO_FACTS, Facts, Graph
from flora_store._formats.tabular.names import ROW_PREFIX
from flora_store._literals.folding import fold
from flora_store._literals.forms import place_key, serial_in
from flora_store._literals.values import DECIMAL, INTEGER, STRING
from flora_store._sync.terms import derived_predicates
from flora_store._sync.terms.iri_names import name_in
from flora_store._sync.terms.node_types import NodeTypes
from flora_store._sync.terms.numbering import SIDES, Numbering, iri_texts
from flora_store._sync.terms.predicates import Predicates, Use
from flora_store._sync.terms.readings import TERM_NAME
from flora_store._sync.terms.term_names import exact_name, loose_name

_PLAIN, _PART, _CELL, _REFERENCE, _SETTING = range(5)
"""The standing of a node: what it hands on to those that refer to it."""
_MOST_FACTS_OF_A_PART = 32
_MOST_FACTS_OF_A_SETTING = 12
"""A wider row hands on its dates alone, since each value is copied to every row that refers to it."""
_LONGEST_LIST = 200
_AUTHORITY = re.compile(r"[a-z][a-z0-9+.-]*://(?:www\.|dx\.)?([^/#?]*)|(urn:[^:]*|[^:]*):", re.IGNORECASE)


class Derivation:
    def __init__(self, arrays: Arrays, graph: Graph, numbering: Numbering, predicates: Predicates) -> None:
        self._arrays, self._graph, self._numbering, self._predicates = arrays, graph, numbering, predicates
        self._node_types = NodeTypes(numbering, graph)

    @property
    def statements(self) -> Array:
        """By node: the facts that its graph states of it, but for its classes and cross-references."""
        return self._by_node("statements", np.int32)

    @property
    def authorities(self) -> Array:
        """By node: for a reference to another site than its own graph's, a hash of that site. Else 0."""
        return self._by_node("authorities", np.uint32)

    def is_part(self, nodes: Array) -> Array:
        return self._standing_of(nodes) == _PART

    def is_leaf(self, nodes: Array) -> Array:
        found = self._by_node("citations", np.int32)[nodes] == 1
        facts = self._stated(distinct(nodes[found]))
        leads_on = (self._graph.slot[facts.tail] > 0) & ~self._predicates.are(Use.TYPE, facts.relation)
        return found & ~contains(distinct(facts.head[leads_on]), nodes)

    def count(self, facts: Facts, change: int) -> None:
        """Take in stated facts that came or went."""
        is_telling = ~self._predicates.are(Use.TYPE | Use.CROSS_REFERENCE, facts.relation)
        np.add.at(self.statements, facts.head[is_telling], np.int32(change))
        np.add.at(self._by_node("citations", np.int32), facts.tail, np.int32(change))

    def outdated(self, subjects: Array, touched: Array, is_labelled: Array) -> Array:
        """Return the entities whose derived facts may differ, after facts of these subjects changed."""
        stored, touched = self._by_node("standings", np.uint8), self._graph.only_entities(touched)
        standings = self._standings_of(touched, is_labelled[self._graph.side[touched]])
        recast, stored[touched] = touched[stored[touched] != standings], standings
        found = frontier = distinct(subjects, self._citing(recast).tail)
        while len(frontier):
            owners = distinct(
                self._citing(frontier[np.isin(stored[frontier], (_PART, _CELL, _SETTING))]).tail
            )
            frontier = owners[~contains(found, owners)]
            found = distinct(found, frontier)
        return found

    def facts(self, entities: Array, terms: Array) -> Facts:
        """`terms` are the classes and concepts among the entities."""
        stated = self._stated(entities)
        to_parts = stated.pick(self._standing_of(stated.tail) == _PART)
        of_parts = self._stated(distinct(to_parts.tail))
        of_parts = Facts.joined(of_parts, self._direct(of_parts))
        of_parts = of_parts.pick(
            ~self._predicates.are(Use.TYPE, of_parts.relation) & (self._standing_of(of_parts.tail) != _CELL)
        )
        of_parts = of_parts.pick(np.argsort(of_parts.head))
        step, step2 = join(to_parts.tail, of_parts.head)
        lifted = Facts(
            to_parts.head[step],
            self._paths(to_parts.relation[step], of_parts.relation[step2]),
            of_parts.tail[step2],
        )
        lifted = lifted.pick(lifted.head != lifted.tail)
        return Facts.joined(self._direct(stated), lifted, self._of_settings(stated), self._names(terms))

    def _of_settings(self, stated: Facts) -> Facts:
        references = stated.pick(self._standing_of(stated.tail) == _SETTING)
        references = references.pick(~contains(self._named_in(stated), references.head))
        values = self._setting_values(distinct(references.tail))
        step, step2 = join(references.tail, values.head)
        paths = self._paths(references.relation[step], values.relation[step2])
        return Facts(references.head[step], paths, values.tail[step2])

    def _setting_values(self, rows: Array) -> Facts:
        """What else a named row holds would only count the link of that row a second time."""
        facts = self._stated(rows)
        facts = facts.pick(self._graph.slot[facts.tail] == 0)
        is_nameless = ~contains(self._named_in(facts), facts.head)
        is_narrow = self.statements[facts.head] <= _MOST_FACTS_OF_A_SETTING
        return facts.pick((is_nameless & is_narrow) | self._predicates.are(Use.OCCASION, facts.relation))

    def _named_in(self, facts: Facts) -> Array:
        is_name = self._predicates.are(Use.LABEL, facts.relation) & (self._graph.slot[facts.tail] == 0)
        return distinct(facts.head[is_name])

    def _direct(self, stated: Facts) -> Facts:
        standings = self._standing_of(stated.tail) * ~self._predicates.are(Use.SCHEMA, stated.relation)
        return Facts.joined(
            self._referred_to(stated.pick(standings == _REFERENCE)),
            self._members(stated.pick(standings == _CELL)),
            self._positions(stated),
        )

    def _standings_of(self, nodes: Array, is_labelled: Array) -> Array:
        graph, is_iri = self._graph, self._numbering.is_iri(nodes)
        statements, citations = self.statements[nodes], self._by_node("citations", np.int32)[nodes]
        standings = np.full(len(nodes), _PLAIN, np.uint8)
        self.authorities[nodes] = 0

        bare = np.flatnonzero(is_iri & (statements == 0) & (citations > 0))
        bare = bare[~self._node_types.is_class(nodes[bare]) & self._node_types.is_publishable(nodes[bare])]
        sites = self._sites(nodes[bare])
        is_foreign = np.ones(len(bare), np.bool_)
        few = citations[bare] <= _MOST_FACTS_OF_A_PART
        citing = self._citing(nodes[bare[few]])
        places = np.searchsorted(nodes[bare], citing.head)
        is_foreign[places[self._sites(citing.tail) == sites[places]]] = False
        self.authorities[nodes[bare]] = sites * (is_foreign & few)
        standings[bare[(is_foreign & few) | is_labelled[bare]]] = _REFERENCE

        cited = nodes[is_iri & (citations > 0)]
        rows = cited[self._numbering.nodes.texts(cited).starts_with(f"<{ROW_PREFIX}".encode())]
        standings[contains(distinct(self._setting_values(rows).head), nodes)] = _SETTING

        single = np.flatnonzero((citations == 1) & (statements > 0) & (statements <= _MOST_FACTS_OF_A_PART))
        facts = graph.facts_of(nodes[single])
        is_forward = facts.relation & 1 == 0

        def have(marks: Array) -> Array:
            return contains(distinct(facts.head[marks]), nodes[single])

        is_stated = ~self._predicates.are(Use.DERIVED, facts.relation)
        is_named = have(
            is_forward & self._predicates.are(Use.LABEL, facts.relation) & (graph.slot[facts.tail] == 0)
        )
        has_values = have(is_stated & (graph.slot[facts.tail] == 0)) | is_labelled[single]
        is_schema = have(
            ~is_forward & self._predicates.are(Use.SCHEMA | Use.NAME | Use.CROSS_REFERENCE, facts.relation)
        )
        is_part = (
            (~is_iri[single] | (has_values & ~is_named))
            & ~is_schema
            & ~self._node_types.is_class(nodes[single])
        )
        standings[single[is_part]] = _PART
        standings[single[have(is_forward & self._predicates.are(Use.FIRST, facts.relation))]] = _CELL
        return standings

    def _sites(self, nodes: Array) -> Array:
        unique, inverse = np.unique(nodes, return_inverse=True)
        found = (_AUTHORITY.match(iri) for iri in self._numbering.iris(unique))
        sites = [zlib.crc32((each[1] or each[2] or "").lower().encode()) | 1 if each else 1 for each in found]
        return np.array(sites, np.uint32)[inverse]

    def _referred_to(self, facts: Facts) -> Facts:
        references, inverse = np.unique(facts.tail, return_inverse=True)
        texts = [
            iri
            if serial_in(iri) or "doi.org/" in iri or iri.rstrip("/").count("/") < 3
            else name_in(iri) or iri
            for iri in self._numbering.iris(references)
        ]
        keys = self._numbering.value_keys([str(ox.Literal(text)).encode() for text in texts])
        values = self._literals(self._graph.side[references], keys)[inverse]
        return Facts(facts.head, self._paths(facts.relation), values).pick(values > 0)

    def _members(self, facts: Facts) -> Facts:
        found, facts = [NO_FACTS], facts._replace(relation=self._paths(facts.relation))
        for _ in range(_LONGEST_LIST):
            if not len(facts.head):
                break
            of_cells = self._stated(distinct(facts.tail))
            holder, place = join(facts.tail, of_cells.head)
            facts, step = facts.pick(holder)._replace(tail=of_cells.tail[place]), of_cells.relation[place]
            found.append(facts.pick(self._predicates.are(Use.FIRST, step)))
            facts = facts.pick(
                self._predicates.are(Use.REST, step) & (self._standing_of(facts.tail) == _CELL)
            )
        return Facts.joined(*found)

    def _positions(self, stated: Facts) -> Facts:
        axes = []
        for use in (Use.LATITUDE, Use.LONGITUDE):
            facts = stated.pick(
                self._predicates.are(use, stated.relation) & (self._graph.slot[stated.tail] == 0)
            )
            is_first = run_starts(facts.head)
            axes.append(facts.pick(is_first & np.append(is_first[1:], True)[: len(is_first)]))
        one, other = join(axes[0].head, axes[1].head)
        heads, texts = (
            axes[0].head[one],
            (self._numbering.texts(each) for each in (axes[0].tail[one], axes[1].tail[other])),
        )
        keys = [
            place_key(float(north[1:]), float(east[1:])) or b""
            if {north[:1], east[:1]} <= {INTEGER, DECIMAL}
            else b""
            for north, east in zip(*texts, strict=True)
        ]
        sides = self._graph.side[heads]
        values = self._literals(sides, keys)
        return Facts(heads, self._relations(sides, [derived_predicates.POSITION] * len(heads)), values).pick(
            values > 0
        )

    def _names(self, terms: Array) -> Facts:
        facts = self._graph.groups(*self._naming_groups(terms))
        facts = facts.pick(self._graph.slot[facts.tail] == 0)
        texts, sides = self._numbering.texts(facts.tail), self._graph.side[facts.head]
        names = [fold(text[1:].decode()) if text.startswith(STRING) else "" for text in texts]
        found = []
        for predicate, form in zip(derived_predicates.TERM_NAMES, (exact_name, loose_name), strict=True):
            values = self._literals(
                sides,
                [
                    (name and TERM_NAME + b"~" * (form is loose_name) + form(name).encode()) or b""
                    for name in names
                ],
            )
            is_meant = (values > 0) & (
                (form is loose_name) | ~self._predicates.are(Use.UNQUALIFIED, facts.relation)
            )
            found.append(
                Facts(facts.head, self._relations(sides, [predicate] * len(sides)), values).pick(is_meant)
            )
        return Facts.joined(*found)

    def _naming_groups(self, terms: Array) -> tuple[Array, Array]:
        relations = np.concatenate(
            [self._predicates.all_for(Use.NAME | Use.UNQUALIFIED, side) for side in SIDES]
        )
        return np.repeat(terms, len(relations)), np.tile(relations, len(terms))

    def _paths(self, relations: Array, onward: Array | None = None) -> Array:
        pairs, inverse = np.unique(
            pack(relations, relations if onward is None else onward), return_inverse=True
        )
        steps = [self._numbering.predicate_iris(each) for each in (pairs >> 32, pairs & LOW)][
            : 1 if onward is None else 2
        ]
        return self._relations(
            self._numbering.relation_sides(pairs >> 32), list(map(derived_predicates.path, *steps))
        )[inverse]

    def _relations(self, sides: Array, iris: list[str]) -> Array:
        found = np.zeros(len(iris), np.int64)
        for side in SIDES:
            found[sides == side] = self._numbering.add_relations(side, iri_texts(iris).pick(sides == side))
        return found

    def _literals(self, sides: Array, keys: list[bytes]) -> Array:
        found = np.zeros(len(keys), np.int64)
        for side in SIDES:
            places = np.flatnonzero(sides == side)
            found[places] = self._numbering.add_literals(side, [keys[place] for place in places.tolist()])
        return found

    def _stated(self, entities: Array) -> Facts:
        facts = self._graph.facts_of(entities)
        return facts.pick((facts.relation & 1 == 0) & ~self._predicates.are(Use.DERIVED, facts.relation))

    def _citing(self, nodes: Array) -> Facts:
        facts = self._graph.facts_of(nodes)
        return facts.pick((facts.relation & 1 == 1) & ~self._predicates.are(Use.DERIVED, facts.relation))

    def _standing_of(self, nodes: Array) -> Array:
        return self._by_node("standings", np.uint8)[nodes]

    def _by_node(self, name: str, dtype: type) -> Array:
        return self._arrays.reserve(name, self._graph.node_count, dtype)
