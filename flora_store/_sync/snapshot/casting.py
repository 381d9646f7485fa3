"""Gives each predicate its role, for each large kind of entity, from a sample of the snapshot."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import run_starts
from flora_store._engine.core.graph import Graph
from flora_store._engine.core.parameters import Parameters
from flora_store._engine.evidence.traits import DESCRIBED, PERSON, PREMISES, THING
from flora_store._roles import catalogue, person_names, tokens
from flora_store._roles.casts import Cast, cast, respects_of
from flora_store._roles.columns import Column
from flora_store._roles.role import Role
from flora_store._sync.snapshot.kinds import Kinds
from flora_store._sync.terms.derived_predicates import is_derived, steps
from flora_store._sync.terms.numbering import SIDES, Numbering
from flora_store._sync.terms.predicates import Predicates, Use
from flora_store._sync.terms.terms import local_name

_SAMPLE, _MOST_KINDS, _MOST_COLUMNS = 400, 16, 64
_LONGEST_VALUE = 300
_MOST_RESPECTS = 100
_NAMES = (catalogue.NAME, catalogue.PERSON_NAME, catalogue.ORGANISATION_NAME, catalogue.DESCRIPTION)


class Part(NamedTuple):
    """The role of one relation in one kind of entity."""

    side: int
    kind: int
    subject: int
    relation: int
    role: str
    is_given: bool
    is_identifying: bool
    respect: int | None
    """Entities that differ in it are two, where it has a number."""
    given_place: int

    def tokens(self, key: str) -> tokens.Tokens:
        role = catalogue.ROLES[self.role]
        if self.respect is not None:
            return tokens.distinct(key, self.respect)
        if self.subject == DESCRIBED:
            return tokens.model_codes(key) if role is catalogue.DESCRIPTION else []
        if self.subject == PREMISES:
            return (
                tokens.address(key)
                if role in (catalogue.ADDRESS, catalogue.HOUSE_NUMBER, catalogue.PLACE)
                else []
            )
        return tokens.full_name(key, self.given_place) if role is catalogue.PERSON_NAME else role.tokens(key)

    @property
    def is_name(self) -> bool:
        return self.is_identifying and catalogue.ROLES[self.role] in _NAMES

    @property
    def has_tokens(self) -> bool:
        return self.subject != THING or self.respect is not None


class _Population(NamedTuple):
    side: int
    kind: int
    relations: dict[Column, int]
    given: set[Column]
    cast: Cast


class Casting(NamedTuple):
    graph: Graph
    numbering: Numbering
    predicates: Predicates
    kinds: Kinds
    parameters: Parameters
    given: Mapping[str, str]
    """By predicate, the role that the user gave it."""

    def parts(self, counters: Array) -> list[Part]:
        populations = [each for side in SIDES for each in self._populations(side, counters)]
        respects, found = self._respects(populations), []
        for each in populations:
            subject = each.cast.subject if self._is_comparable(each, populations) else THING
            for column, role in each.cast.roles.items():
                is_full_name = subject == PERSON and role is catalogue.PERSON_NAME
                found.append(
                    Part(
                        side=each.side,
                        kind=each.kind,
                        subject=subject,
                        relation=each.relations[column],
                        role=role.name,
                        is_given=column in each.given,
                        is_identifying=column in each.cast.identifying,
                        respect=respects.get(column),
                        given_place=person_names.given_place(column) if is_full_name else 0,
                    )
                )
        return found

    def _is_comparable(self, own: _Population, populations: list[_Population]) -> bool:
        """Roles decide only where they cover what the two sides have in common."""
        subject = own.cast.subject
        if subject == DESCRIBED:
            return self.parameters.is_reflexive
        others = [each for each in populations if each.side != own.side and each.cast.subject == subject]
        if subject != PERSON or self.parameters.is_reflexive:
            return bool(others)
        return any(_personal(own.cast) & _personal(each.cast) for each in others)

    def _respects(self, populations: list[_Population]) -> dict[Column, int]:
        """Number the respects in which things are distinct. One heading, or one role, is one respect."""
        stated = [
            {
                column: column.title
                for each in populations
                if each.side == side
                for column, role in each.cast.roles.items()
                if role is catalogue.DISTINCT
            }
            for side in SIDES
        ]
        common = set(stated[0].values()) & set(stated[1].values())
        names = {column: title if title in common else "" for own in stated for column, title in own.items()}
        guessed = [
            {
                column: each.cast.roles[column]
                for each in populations
                if each.side == side
                for column in respects_of(each.cast)
            }
            for side in SIDES
        ]
        for one, role in guessed[0].items():
            for other in (other for other, its_role in guessed[1].items() if its_role is role):
                if self.parameters.is_reflexive or (role.marks_variants and _are_written_alike(one, other)):
                    names[one] = names[other] = f"role {role.name}"
        ordered = sorted(set(names.values()))[:_MOST_RESPECTS]
        return {column: ordered.index(name) for column, name in names.items() if name in ordered}

    def _populations(self, side: int, counters: Array) -> Iterator[_Population]:
        graph, entities = self.graph, self.graph.entities()
        entities = entities[(graph.side[entities] == side) & (graph.degree[entities] > 0)]
        entities = entities[~self.kinds.is_term(self.kinds.of_node[entities])]
        entities = entities[np.argsort(graph.digest[entities], kind="stable")]
        kinds, firsts, sizes = np.unique(self.kinds.of_node[entities], return_index=True, return_counts=True)
        for kind in kinds[np.lexsort((firsts, -sizes))[:_MOST_KINDS]].tolist():
            sample = entities[self.kinds.of_node[entities] == kind][:_SAMPLE]
            relations, is_flat = self._columns(sample, counters)
            iris = self.numbering.predicate_iris(np.array(list(relations.values()), np.int64))
            stated = (self.given.get(steps(iri)[-1]) for iri in iris)
            given = {
                column: catalogue.ROLES[role] for column, role in zip(relations, stated, strict=True) if role
            }
            if relations:
                yield _Population(
                    side, kind, relations, set(given), cast(list(relations), given, is_flat=is_flat)
                )

    def _columns(self, sample: Array, counters: Array) -> tuple[dict[Column, int], bool]:
        """Also return whether the entities have more values than neighbours."""
        graph, facts = self.graph, self.graph.facts_of(sample[self.graph.degree[sample] <= 1024])
        is_value = graph.slot[facts.tail] == 0
        is_neighbour = ~is_value & ~self.predicates.are(Use.TYPE, facts.relation)
        facts = facts.pick(is_value)
        facts = facts.pick(np.lexsort((graph.digest[facts.tail], graph.digest[facts.head], facts.relation)))
        facts = facts.pick(run_starts(facts.relation, facts.head))
        relations, counts = np.unique(facts.relation, return_counts=True)
        iris = self.numbering.predicate_iris(relations)
        order = np.lexsort((graph.view.relation_digest[relations], -counts)).tolist()
        order = [
            place for rank, place in enumerate(order) if rank < _MOST_COLUMNS or iris[place] in self.given
        ]
        found, rows = {}, len(np.unique(facts.head))
        for place in order:
            path, own = steps(iris[place]), facts.pick(facts.relation == relations[place])
            if not is_derived(path[-1]):
                keys = (
                    key[:_LONGEST_VALUE].decode(errors="ignore") for key in self.numbering.texts(own.tail)
                )
                column = Column(
                    local_name(path[-1]),
                    dict(zip(own.head.tolist(), keys, strict=True)),
                    rows,
                    is_counter=relations[place] in counters,
                    is_label=bool(self.predicates.are(Use.LABEL, relations[place])),
                    is_borrowed=path != [iris[place]],
                )
                found[column] = int(relations[place])
        return found, bool(2 * is_neighbour.sum() <= is_value.sum())


def _personal(found: Cast) -> set[Role]:
    return {
        role
        for column, role in found.roles.items()
        if role.is_personal
        and column.uniqueness > 0.3
        and column.coverage > 0.3
        and (role is not catalogue.BIRTH_DATE or column.years)
    }


def _are_written_alike(one: Column, other: Column) -> bool:
    """One source may have `S` where the other has `Small`."""
    values = set(one.keys.values()), set(other.keys.values())
    return 4 * len(values[0] & values[1]) > 3 * min(map(len, values))
