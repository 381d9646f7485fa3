"""The columns of a table of things: which predicates of the sources say the same, and under what heading."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import COLUMN_PREFIX, column_iri, table_within
from flora_store._merged.likeness import Spellings
from flora_store._merged.things import BACKWARDS, Cell, Record, Thing, Things
from flora_store._roles.catalogue import OTHER, ROLES
from flora_store._roles.role import Role
from flora_store._sources import registry
from flora_store._store import table_graphs
from flora_store._store.names import short_name, stored_node
from flora_store._sync.publishing.summaries import coverage
from flora_store._sync.terms.terms import local_name

_SINGLE_SHARE = 0.8
"""A predicate is single-valued where this share of the records that have it have one value."""


class Field(NamedTuple):
    """A predicate of one source."""

    graph: str
    predicate: str

    @property
    def is_backwards(self) -> bool:
        return self.predicate.startswith(BACKWARDS)

    @property
    def table(self) -> tuple[str, str | None]:
        return self.graph, table_within(self.predicate.removeprefix(BACKWARDS))


@dataclass(eq=False)
class Column:
    heading: str
    fields: list[Field]
    """The first gives the heading."""
    role: Role
    is_single: bool
    """A thing has one value of it, so that two are a disagreement."""
    spellings: Spellings


class Entry(NamedTuple):
    """What one record has in one column."""

    record: Record
    predicate: str
    cell: Cell


class Sheet:
    """Some things, as a table."""

    def __init__(self, source: Things, things: list[Thing]) -> None:
        self.source, self.things = source, things
        self._cells: dict[Field, list[tuple[str, Cell]]] = defaultdict(list)
        for thing in things:
            for record in thing.records:
                for predicate, cell in record.cells.items():
                    self._cells[Field(record.graph, predicate)].append((thing.cluster, cell))
        self.fields = self._in_order()
        """Each with its heading, as the sources have them."""

    @cached_property
    def columns(self) -> list[Column]:
        groups = {field: [field] for field in self.fields}
        for one, other in self._alike():
            tables = {each.table for each in groups[one]}
            if tables.isdisjoint(each.table for each in groups[other]):
                joined = groups[one] + groups[other]
                groups |= dict.fromkeys(joined, joined)
        place = {field: (field.is_backwards, number) for number, field in enumerate(self.fields)}
        found = (sorted(group, key=place.__getitem__) for field, group in groups.items() if field == group[0])
        in_order = sorted(found, key=lambda fields: place[fields[0]])
        return [self._column(fields) for fields in in_order if not fields[0].is_backwards]

    def entries(self, thing: Thing) -> dict[Column, list[Entry]]:
        found = defaultdict(list)
        for record in thing.records:
            for predicate, cell in record.cells.items():
                if column := self.column_of.get(Field(record.graph, predicate)):
                    found[column].append(Entry(record, predicate, cell))
        return found

    @cached_property
    def column_of(self) -> dict[Field, Column]:
        return {field: column for column in self.columns for field in column.fields}

    def _in_order(self) -> dict[Field, str]:
        """A table's columns keep their order. A graph's come by how many records have them."""
        db, graphs, found = self.source.db, self.source.alignment.graphs, dict[Field, str]()
        for graph, table in sorted(
            {each.table for each in self._cells}, key=lambda each: (graphs.index(each[0]), each[1] or "")
        ):
            own = [each for each in self._cells if each.table == (graph, table)]
            stored = registry.headings(db, graph, table)["columns"]
            name = short_name(graph)
            found |= {Field(graph, column_iri(name, heading, table)): heading for heading in stored}
            for field in sorted(own, key=lambda each: (-len(self._cells[each]), each)):
                found[field] = self._heading(field)
        return found

    def _heading(self, field: Field) -> str:
        iri = field.predicate.removeprefix(BACKWARDS)
        if iri.startswith(COLUMN_PREFIX):
            return table_graphs.heading(iri)
        return self.source.labels[field.graph].name(stored_node(iri)) or local_name(iri)

    def _alike(self) -> Iterator[tuple[Field, Field]]:
        """Yield the pairs that may share a column, the surest first."""
        by_predicate, by_name, by_role = defaultdict(list), defaultdict(list), defaultdict(list)
        for field, heading in self.fields.items():
            by_predicate[field.predicate].append(field)
            if not field.is_backwards:
                by_name[plain_name(heading) or heading].append(field)
            if (role := self._roles.get(field, OTHER)).is_one_column:
                by_role[role].append(field)
        same, narrower = [], []
        for subject, kind, target, inverse in self.source.schema_links:
            for before, after in (("", BACKWARDS * inverse), (BACKWARDS, BACKWARDS * (not inverse))):
                for pair in product(
                    by_predicate.get(before + subject, ()), by_predicate.get(after + target, ())
                ):
                    if kind == "equivalentProperty":
                        same.append(pair)
                    elif all(map(self._is_single, pair)):
                        # Each birthplace is a place lived in, but not the reverse.
                        narrower.append(pair)
        namesakes = [pair for fields in by_name.values() for pair in combinations(fields, 2)]
        linked = {frozenset(pair) for pair in same + narrower}
        yield from (pair for fields in by_predicate.values() for pair in combinations(fields, 2))
        yield from (pair for pair in namesakes if frozenset(pair) in linked)
        yield from sorted(same, key=self._agreements, reverse=True)
        yield from (
            pair for pair in namesakes if len(set(map(self._refers, filter(self._cells.get, pair)))) < 2
        )
        yield from sorted(narrower, key=self._agreements, reverse=True)
        for fields in by_role.values():
            counts = Counter(each.table for each in fields)
            yield from combinations((each for each in fields if counts[each.table] == 1), 2)

    def _agreements(self, pair: tuple[Field, Field]) -> int:
        return len(set(self._cells.get(pair[0], ())).intersection(self._cells.get(pair[1], ())))

    def _refers(self, field: Field) -> bool:
        return all(cell[0].kind != "literal" for _, cell in self._cells[field])

    def _is_single(self, field: Field) -> bool:
        """One value in each language is one."""
        cells = self._cells.get(field, [])
        single = sum(
            len(cell) == 1 or len({each.language for each in cell}) == len(cell) for _, cell in cells
        )
        return single >= _SINGLE_SHARE * len(cells)

    @cached_property
    def _roles(self) -> dict[Field, Role]:
        found = {
            each.iri: ROLES[each.role]
            for side in coverage(self.source.db, self.source.alignment)
            for each in side.roles
        }
        return {
            field: found[field.predicate]
            for field in self.fields
            if found.get(field.predicate, OTHER) is not OTHER
        }

    def _column(self, fields: list[Field]) -> Column:
        role = next((self._roles[each] for each in fields if each in self._roles), OTHER)
        held = {
            (cluster, value)
            for field in fields
            for cluster, cell in self._cells.get(field, ())
            for value in cell
        }
        spellings = Spellings(
            Counter(value for _, value in held), self.fields[fields[0]], role, self.source.linked
        )
        return Column(self.fields[fields[0]], fields, role, all(map(self._is_single, fields)), spellings)
