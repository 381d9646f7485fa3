"""A database as triples: a table is a class, and a foreign key a relation between rows."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import repeat

from pyoxigraph import Quad, RdfFormat, parse

from flora_store._formats.relational.model import (
    NO_REFERENCE,
    Declaration,
    ForeignKey,
    NamedTable,
    Places,
)
from flora_store._formats.relational.schema import Schema
from flora_store._formats.streams import Chunks, as_file
from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.grid import SEVERAL
from flora_store._formats.tabular.names import column_iri, encoded, row_iri, table_iri
from flora_store._formats.tabular.reader import Column, TableReader
from flora_store._formats.tabular.roll import Roll
from flora_store._formats.tabular.triples import triples
from flora_store._formats.tabular.use import TableUse
from flora_store._results.display import counted
from flora_store._vocabulary import RDF

Contents = Callable[[], tuple[list[NamedTable], list[Declaration]]]


class DatabaseDocument:
    """Reads as a `Document` of N-Triples does. All its tables are held in memory meanwhile."""

    is_plain_ntriples = True
    syntax = RdfFormat.N_TRIPLES

    def __init__(self, contents: Contents, reader: TableReader, use: TableUse) -> None:
        self.name = use.graph
        self._contents, self._reader, self._use = contents, reader, use
        self._rows: dict[NamedTable, list[str]] = {}
        """The IRI of each row. That of one which was set aside is empty."""
        self._index = cache(self._make_index)

    def text(self) -> Chunks:
        """Yield the triples. Raises `InputError`, with the file or the table, and the line."""
        schema = Schema(*self._contents(), self._reader, self._use)
        things = [table for table in filter(len, schema.tables) if not schema.is_relation(table)]
        if not things:
            raise NoTriplesError(
                f"The database {self.name} has no rows. Check that it is the right one, and whole."
            )
        self._tell_of_ids(things)
        values = {table: self._admit(table, schema) for table in things}
        for table in filter(len, schema.tables):
            references = [
                (column_iri(self.name, table.heading(key.places), table.name), self._targets(key))
                for key in schema.keys_of(table)
            ]
            if table in values:
                rows, classes = self._rows[table], [table_iri(self.name, table.name)] * len(table)
                yield from triples(
                    rows, map(bool, rows), values[table], [(f"{RDF}type", classes), *references]
                )
            else:
                yield from _relation(references[0][1], *references[1])
        self._use.id_column, self._use.is_database, self._use.layout = None, True, schema.layout()

    def quads(self, *, keep_labels: bool = False) -> Iterator[Quad]:
        return parse(as_file(self.text()), self.syntax)

    def _admit(self, table: NamedTable, schema: Schema) -> list[tuple[str, Column]]:
        """Give the rows their IRIs, and return the columns of values with their predicates."""
        names, values = self._reader.values(table.table, table.columns, schema.no_evidence(table))
        read = {*names, *(table.heading(key.places) for key in schema.keys_of(table))}
        self._use.note_headings(table.name, table.table, table.columns, table.heading(table.key), read)
        if table.key:
            ids = list(table.cells(table.key))
        else:
            keys = [key.places for key in schema.keys_of(table)]
            labels, cells = [*names, *map(table.heading, keys)], [*values, *map(table.cells, keys)]
            ids = identity.digests(labels or table.table.header, cells or table.columns, Counter())
        are_kept = Roll(self._reader).admit(
            table.table, ids, table.heading(table.key), repeat(True, len(table))
        )
        prefix = row_iri(self.name, "", table.name)
        self._rows[table] = [
            prefix + encoded(each) if is_kept else "" for each, is_kept in zip(ids, are_kept, strict=True)
        ]
        return [
            (column_iri(self.name, name, table.name), cells)
            for name, cells in zip(names, values, strict=True)
        ]

    def _tell_of_ids(self, tables: Sequence[NamedTable]) -> None:
        advice = f"--id-column {self.name}=TABLE.COLUMN names the column of ids."
        before = self._use.layout["ids"] if self._use.layout else {}
        if self._reader.options.id_column:
            return
        if bare := [each.name for each in tables if not each.key]:
            self._reader.warnings.append(
                f"{self.name}: no column plainly holds the ids of {', '.join(bare)}. Each row's id is a "
                f"digest of its values, so an edited row is a new one. {advice}"
            )
        for table in tables:
            if before.get(table.name) not in (None, "", table.heading(table.key)):
                self._reader.warnings.append(
                    f"{self.name}: the ids of {table.name} are no longer those of {before[table.name]!r}, "
                    f"so seeds may name other rows than were meant. {advice}"
                )

    def _targets(self, key: ForeignKey) -> list[str]:
        """Return the IRI that each row refers to, and warn of those that point nowhere."""
        exact, loose = self._index(key.target, key.target_places)
        cells, spellings = (key.table.cells(key.places, is_loose=each) for each in (False, True))
        found, lost = {}, set()
        for cell, spelling in dict(zip(cells, spellings, strict=True)).items():
            iris = []
            for member, plain in zip(cell.split(SEVERAL), spelling.split(SEVERAL), strict=True):
                if iri := exact.get(member) or loose.get(plain):
                    iris.append(iri)
                elif not _is_null(plain, key.places):
                    lost.add(cell)
            found[cell] = SEVERAL.join(iris)
        if rows := [place for place, cell in enumerate(cells) if cell in lost]:
            self._reader.warnings.append(
                f"{self.name}: {key.table.spelled(key.places)} points to no row of {key.target.name} in "
                f"{counted(len(rows), 'row')}, such as {cells[rows[0]][:80]!r} on line "
                f"{key.table.table.rows[rows[0]].line}. Those references are left out."
            )
        return [found[cell] for cell in cells]

    def _make_index(self, table: NamedTable, places: Places) -> list[dict[str, str]]:
        """Return the rows by their keys, as written and loosely. A key that several have leads to none."""
        indexes = []
        for is_loose in (False, True):
            rows = [
                each
                for each in zip(
                    table.cells(places, is_loose=is_loose), self._rows.get(table, ()), strict=True
                )
                if all(each)
            ]
            counts = Counter(cell for cell, _ in rows)
            indexes.append({cell: iri for cell, iri in rows if counts[cell] == 1})
        return indexes


def _is_null(key: str, places: Places) -> bool:
    """As in SQL, a key of several columns refers to nothing if one of them is empty."""
    return key in NO_REFERENCE or (len(places) > 1 and "" in key.split("/"))


def _relation(subjects: Sequence[str], predicate: str, targets: Sequence[str]) -> Chunks:
    pairs = {
        (each, target): None
        for cell, target in zip(subjects, targets, strict=True)
        for each in cell.split(SEVERAL)
    }
    starts, ends = zip(*pairs, strict=True)
    return triples(starts, map(bool, starts), [], [(predicate, ends)])
