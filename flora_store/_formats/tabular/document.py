"""A table, or several files of one, as triples."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress

from pyoxigraph import NamedNode, Quad, RdfFormat, parse

from flora_store._formats.containers import Member
from flora_store._formats.encodings import as_utf8
from flora_store._formats.read_options import ReadOptions, TableKind
from flora_store._formats.rejects import Rejects
from flora_store._formats.streams import HEAD_BYTES, Chunks, as_file
from flora_store._formats.syntax import NoTriplesError, refuse_non_data
from flora_store._formats.tables import Row
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.arrow import read_parquet
from flora_store._formats.tabular.cells import cleaned
from flora_store._formats.tabular.delimited import read_delimited
from flora_store._formats.tabular.grid import SEVERAL, Grid, lines_named
from flora_store._formats.tabular.layout import Table, plain_name, table_in
from flora_store._formats.tabular.names import column_iri, encoded, row_iri
from flora_store._formats.tabular.numbers import with_plain_numbers
from flora_store._formats.tabular.records import read_json
from flora_store._formats.tabular.workbooks import read_sheet
from flora_store.errors import InputError

_ROWS_IN_A_CHUNK = 2048
# Text with `_:` would be taken for a blank node, and lose the quick way into the store.
_ESCAPES = (("\\", "\\\\"), ('"', '\\"'), ("\r\n", "\\n"), ("\n", "\\n"), ("\r", "\\n"), ("_:", "_\\u003A"))


class TableDocument:
    """Reads as a `Document` of N-Triples does. Each cell that is not empty is one plain literal."""

    is_plain_ntriples = True
    syntax = RdfFormat.N_TRIPLES

    def __init__(
        self,
        files: Callable[[], Iterable[tuple[Member, TableKind]]],
        options: ReadOptions,
        rejects: Rejects,
        graph: str,
        id_column: str | None,
        mentions: Callable[[NamedNode], bool],
    ) -> None:
        self.name = graph
        self.id_column = id_column
        """The column that was found to hold the ids. It outranks others when the table is read again."""
        self.warnings: list[str] = []
        self._files, self._options, self._rejects = files, options, rejects
        self._mentions = mentions
        self._places: dict[str, tuple[str, int]] = {}
        self._contents: dict[str, int] = {}
        """A hash of each row's cells, by its id."""
        self._digests: Counter[str] = Counter()

    def text(self) -> Chunks:
        """Yield the triples. Raises `InputError`, with the file and the line."""
        first = None
        for member, kind in self._files():
            grid = self._grid(member, kind)
            self.warnings += grid.warnings
            id_name = self._options.id_column or self.id_column
            table = table_in(
                grid, self._options.header_line, id_name, self._is_column, self._refuse, self.warnings
            )
            names = {*map(plain_name, table.header)}
            first = first or (table.name, names)
            if 2 * len(names & first[1]) <= len(names | first[1]):
                raise InputError(
                    f"{first[0]} and {table.name} are different tables. Give each as a source of its own."
                )
            yield from self._triples(table)
        if not self._places:
            raise NoTriplesError(
                f"{first and first[0]} has no row with an id and a value. Check --id-column and --delimiter."
            )

    def quads(self, *, keep_labels: bool = False) -> Iterator[Quad]:
        return parse(as_file(self.text()), self.syntax)

    def _grid(self, member: Member, kind: TableKind) -> Grid:
        if kind == "xlsx":
            return read_sheet(b"".join(member.chunks), member.name, self._options.sheet)
        if kind == "parquet":
            return read_parquet(b"".join(member.chunks), member.name)
        data = b"".join(as_utf8(member.chunks, member.name, self._options.encoding))
        refuse_non_data(data[:HEAD_BYTES], member.name)
        if kind == "jsonl":
            return read_json(data, member.name)
        likely = "\t" if kind == "tsv" else ","
        return read_delimited(data, member.name, self._options.delimiter, likely, may_be_a_list=True)

    def _is_column(self, name: str) -> bool:
        return self._mentions(NamedNode(column_iri(self.name, name)))

    def _refuse(self, table: str, row: Row, fault: str, advice: str) -> None:
        where = f"{table}, line {row.line}"
        if not self._options.skip_bad:
            raise InputError(f"{where}: {fault}. {advice}, or pass --skip-bad to load the other rows.")
        self._rejects.noun = "row"
        self._rejects.add(where, fault, " ".join("\t".join(row.cells).splitlines()).encode(errors="replace"))

    def _triples(self, table: Table) -> Chunks:
        if not table.rows:
            return
        cells = zip(*(row.cells for row in table.rows), strict=True)
        columns = [
            cleaned(table.name, name, column, self.warnings)
            for name, column in zip(table.header, cells, strict=True)
        ]
        id_place = self._id_place(table, columns)
        places = self._value_places(table, columns, id_place)
        names = [table.header[place] or f"column {place + 1}" for place in places]
        values = with_plain_numbers(
            table.name,
            names,
            [columns[place] for place in places],
            self._options.decimal,
            table.delimiter,
            self.warnings,
        )
        if id_place is None:
            ids = identity.digests(names, values, self._digests)
        else:
            ids = identity.ids_in(columns[id_place])
        rows = zip(ids, zip(*map(_escaped, values), strict=True), strict=False)
        kept = list(compress(rows, self._checked(table, ids, id_place, values))) if values else []
        predicates = [f'> <{column_iri(self.name, name)}> "' for name in names]
        prefix = f"<{row_iri(self.name, '')}"
        for start in range(0, len(kept), _ROWS_IN_A_CHUNK):
            lines = [
                f'{subject}{predicate}{value}" .\n'
                for row_id, row in kept[start : start + _ROWS_IN_A_CHUNK]
                for subject in (prefix + encoded(row_id),)
                for predicate, cell in zip(predicates, row, strict=True)
                if cell
                for value in (
                    filter(None, dict.fromkeys(cell.split(SEVERAL))) if SEVERAL in cell else (cell,)
                )
            ]
            yield "".join(lines).encode(errors="replace")

    def _id_place(self, table: Table, columns: Sequence[Sequence[str]]) -> int | None:
        if self._options.id_column:
            self.id_column = None
            return identity.stated_id_column(table, self._options.id_column, self.name)
        earlier = self.id_column
        if earlier and (place := identity.named_column(table, earlier)) is not None:
            return place
        place = identity.likely_id_column(table, columns, self.name)
        lost = f" The column {earlier!r}, which held them before, has gone." if earlier else ""
        if place is None:
            self.id_column = None
            warning = (
                f"{table.name} has no column that plainly holds ids, so each row's id is a digest of its "
                f"values.{lost} An edited row is then a new one, without its decisions. Name the column of "
                f"ids with --id-column. The columns are {', '.join(filter(None, table.header))}."
            )
        else:
            self.id_column = table.header[place]
            warning = (
                f"{table.name}: the rows' ids are taken from the column {self.id_column or place + 1!r}, "
                f"which is then no evidence.{lost} If that is wrong, give --id-column with another, or none."
            )
        # The files of one table say it once.
        if (lost or plain_name(self.id_column or "") != "id") and not self._places:
            self.warnings.append(warning)
        return place

    def _value_places(
        self, table: Table, columns: Sequence[Sequence[str]], id_place: int | None
    ) -> list[int]:
        """Return the columns that are evidence."""
        places, unnamed, counts = [], [], Counter(table.header)
        for place, (name, column) in enumerate(zip(table.header, columns, strict=True)):
            if place == id_place or not any(column):
                continue
            if place == 0 and identity.is_row_number(name, column):
                self.warnings.append(f"{table.name}: the first column numbers the rows, and is left out.")
                continue
            if not name:
                unnamed.append(place + 1)
            places.append(place)
        if unnamed:
            others = f" That holds for {len(unnamed) - 1:,} more." * (len(unnamed) > 1)
            self.warnings.append(
                f"{table.name}: column {unnamed[0]} has no name, and is called by its number.{others}"
            )
        used = dict.fromkeys(table.header[place] for place in places)
        if twice := [name for name in used if name and counts[name] > 1]:
            others = f" That holds for {len(twice) - 1:,} more." * (len(twice) > 1)
            self.warnings.append(
                f"{table.name}: two columns are named {twice[0]!r}, and are read as one relation.{others}"
            )
        if len(table.header) == 1 and table.delimiter and not self._options.delimiter:
            self.warnings.append(f"{table.name} was read as one column. If it has more, give --delimiter.")
        return places

    def _checked(
        self, table: Table, ids: list[str], id_place: int | None, values: list[Sequence[str]]
    ) -> list[bool]:
        """Say of each row whether it has an id of its own, and something to go with it."""
        column = f"the column {table.header[id_place or 0]!r}"
        other = "name another column with --id-column"
        usable, bare, again = [], [], []
        for row, row_id, has_values in zip(table.rows, ids, map(any, zip(*values, strict=True)), strict=True):
            is_usable = False
            if not row_id or SEVERAL in row_id:
                self._refuse(
                    table.name,
                    row,
                    f"the row has {'several ids' if row_id else 'no id'} in {column}",
                    f"Give it one, {other}",
                )
            elif row_id in self._places and self._contents[row_id] == hash(tuple(row.cells)):
                again.append(row)
            elif row_id in self._places:
                name, line = self._places[row_id]
                earlier = f"line {line}" if name == table.name else f"{name}, line {line}"
                self._refuse(
                    table.name,
                    row,
                    f"the id {row_id[:80]!r} in {column} is repeated from {earlier}",
                    f"Give each row its own, {other}",
                )
            elif is_usable := has_values:
                self._places[row_id] = table.name, row.line
                self._contents[row_id] = hash(tuple(row.cells))
            else:
                bare.append(row.line)
            usable.append(is_usable)
        if again:
            self.warnings.append(f"{lines_named(table.name, again)}: left out, as a copy of an earlier row.")
        if bare:
            self.warnings.append(
                f"{table.name}: rows with no values are left out: {len(bare):,}, the first on line {bare[0]}."
            )
        return usable


def _escaped(column: Sequence[str]) -> Sequence[str]:
    """Return the cells as N-Triples writes them between quotes."""
    text = "\0".join(column)
    for character, escape in _ESCAPES:
        if character in text:
            column = [cell.replace(character, escape) for cell in column]
    return column
