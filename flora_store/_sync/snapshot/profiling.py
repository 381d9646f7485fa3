"""Keeps each entity's profile, and the spelling of firms' names, in step with the roles of the predicates."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import Rows, distinct, numbered, spans
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.graph import NOTHING, Facts
from flora_store._engine.evidence.agreeing import LONGEST_TOKEN
from flora_store._engine.evidence.traits import TRAIT_SHIFT, Profiles, Trait, entries_of
from flora_store._engine.evidence.values import Spellings
from flora_store._roles import catalogue
from flora_store._roles.role import Role
from flora_store._sync.snapshot.casting import Casting, Part
from flora_store._sync.snapshot.combinations import identifying_references
from flora_store._sync.snapshot.firms import Firms

_MOST_VALUES = 8
"""Of one entity under one relation."""

_VOCABULARIES = np.array([trait.vocabulary for trait in Trait])


class _Cut(NamedTuple):
    """The tokens of some values, one after the other."""

    sizes: Array
    """By value."""
    traits: Array
    tokens: Array


_Cuts = dict[tuple[Part, bytes], _Cut]


class Profiler:
    def __init__(self, arrays: Arrays, casting: Casting, firms: Firms) -> None:
        self._arrays, self._casting, self._graph, self._firms = arrays, casting, casting.graph, firms
        self._tokens, self._rows = Dictionary(arrays.scope("tokens")), Rows(arrays.scope("rows"))

    @property
    def parts(self) -> list[Part]:
        return [Part(*each) for each in self._arrays.value("parts", [])]

    @property
    def notes(self) -> Arrays:
        """Room for what is said of the roles. It is emptied when they are worked out anew."""
        return self._arrays.scope("notes")

    @property
    def profiles(self) -> Profiles:
        self._rows.reserve(self._graph.node_count)
        count = len(self._tokens)
        return Profiles(
            self._subjects,
            self._rows.view,
            self._tokens.texts(slice(count)),
            self._tokens.tags[:count],
            self._references,
        )

    def relations_with(self, role: Role) -> Array:
        """Return those that have this role in every kind of entity."""
        parts = self.parts
        others = {each.relation for each in parts if each.role != role.name}
        return np.array(sorted({each.relation for each in parts} - others), np.int64)

    def cast(self, counters: Array, texts: Spellings) -> None:
        """Work out the roles anew."""
        parts = self._casting.parts(counters)
        self.notes.clear()
        named = {
            each.kind
            for each in parts
            if each.is_name or each.has_tokens or each.role == catalogue.IDENTIFIER.name
        }
        found = identifying_references(
            self._graph, self._casting.numbering, self._casting.kinds.of_node, named
        )
        self._references[: len(found)] = found
        if set(parts) != set(self.parts):
            self._arrays.set_value("parts", [list(each) for each in parts])
            self.update(self._graph.entities(), texts)
        self._firms.keep_only(self._firm_names(self._graph.entities()), texts)

    def update(self, entities: Array, texts: Spellings) -> None:
        """Profile these sorted entities, whose facts have changed."""
        self._subjects[entities], found = 0, [(NOTHING, NOTHING)]
        cuts: _Cuts = {}
        for part, members in self._members(entities):
            self._subjects[members] = part.subject
            found.append(self._entries(part, self._values(part, members), cuts))
        owners, entries = map(np.concatenate, zip(*found, strict=True))
        order = order_of(owners << 8 | entries >> TRAIT_SHIFT)
        self._rows.replace(
            entities, np.bincount(np.searchsorted(entities, owners), minlength=len(entities)), entries[order]
        )
        self._firms.add(self._firm_names(entities), texts)

    def _firm_names(self, entities: Array) -> Array:
        """Return the literals that name these entities as firms."""
        parts = self._members(entities, catalogue.ORGANISATION_NAME)
        return distinct(NOTHING, *(self._values(*each).tail for each in parts))

    def _members(self, entities: Array, role: Role | None = None) -> Iterator[tuple[Part, Array]]:
        sides, kinds = self._graph.side[entities], self._casting.kinds.of_node[entities]
        for part in self.parts:
            is_meant = (part.role == role.name) if role else part.has_tokens
            if is_meant and len(members := entities[(sides == part.side) & (kinds == part.kind)]):
                yield part, members

    def _values(self, part: Part, members: Array) -> Facts:
        graph = self._graph
        facts = graph.groups(
            members[graph.group_sizes(members, part.relation) <= _MOST_VALUES], part.relation
        )
        facts = facts.pick(graph.slot[facts.tail] == 0)
        return facts.pick(order_of(graph.digest[facts.tail].astype(np.int64)))

    def _entries(self, part: Part, facts: Facts, cuts: _Cuts) -> tuple[Array, Array]:
        """Return them after their owners. Each value is cut once, however many have it."""
        literals, places = numbered(facts.tail)
        keys = self._casting.numbering.texts(literals)
        # A graph that is aligned with itself has each column on both sides.
        column = part._replace(side=0, kind=0, relation=0), hashlib.blake2b(repr(keys).encode()).digest()
        if column not in cuts:
            cuts[column] = self._cut(part, keys)
        sizes, traits, tokens = cuts[column]
        entries = entries_of(traits, np.full(len(traits), part.relation), tokens)
        return np.repeat(facts.head, sizes[places]), entries[
            spans((np.cumsum(sizes) - sizes)[places], sizes[places])
        ]

    def _cut(self, part: Part, keys: list[bytes]) -> _Cut:
        cut = [[token for token in part.tokens(key.decode(errors="ignore")) if token[1]] for key in keys]
        sizes = np.fromiter(map(len, cut), np.int64, len(cut))
        traits = np.array([trait for each in cut for trait, _ in each], np.int64)
        texts = Texts.of([text.encode()[:LONGEST_TOKEN] for each in cut for _, text in each])
        tokens, vocabularies = np.zeros(len(traits), np.int64), _VOCABULARIES[traits]
        for vocabulary in distinct(vocabularies).tolist():
            tokens[vocabularies == vocabulary] = self._tokens.add(
                vocabulary, texts.pick(vocabularies == vocabulary)
            )
        return _Cut(sizes, traits, tokens)

    @property
    def _references(self) -> Array:
        return self._arrays.reserve("references", self._graph.relation_count, np.uint8)

    @property
    def _subjects(self) -> Array:
        return self._arrays.reserve("subjects", self._graph.node_count, np.uint8)
