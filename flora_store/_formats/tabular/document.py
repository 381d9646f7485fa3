"""A table, or several files of one, as triples."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from pyoxigraph import Quad, RdfFormat, parse

from flora_store._formats.containers import Member
from flora_store._formats.read_options import TableKind
from flora_store._formats.streams import Chunks, as_file
from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.layout import Table, plain_name
from flora_store._formats.tabular.names import column_iri, encoded, row_iri
from flora_store._formats.tabular.reader import TableReader
from flora_store._formats.tabular.roll import Roll
from flora_store._formats.tabular.triples import triples
from flora_store._formats.tabular.use import TableUse

Files = Callable[[], Iterable[tuple[Member, TableKind]]]


class TableDocument:
    """Reads as a `Document` of N-Triples does. Each cell that is not empty is one plain literal."""

    is_plain_ntriples = True
    syntax = RdfFormat.N_TRIPLES

    def __init__(self, files: Files, reader: TableReader, use: TableUse) -> None:
        self.name = use.graph
        self._files, self._reader, self._use = files, reader, use
        self._id_column = use.id_column
        self._roll = Roll(reader)
        self._digests: Counter[str] = Counter()

    def text(self) -> Chunks:
        """Yield the triples. Raises `InputError`, with the file and the line."""
        first = None
        for member, kind in self._files():
            id_name = self._reader.options.id_column or self._id_column
            table = self._reader.table(self._reader.grid(member, kind), id_name, self._use.has_column)
            first = first or table.name
            yield from self._triples(table)
        if not self._roll:
            raise NoTriplesError(
                f"{first} has no row with an id and a value. Check --id-column and --delimiter."
            )
        self._use.id_column = self._id_column

    def quads(self, *, keep_labels: bool = False) -> Iterator[Quad]:
        return parse(as_file(self.text()), self.syntax)

    def _triples(self, table: Table) -> Chunks:
        if not table.rows:
            return
        columns = self._reader.columns(table)
        id_place = self._id_place(table, columns)
        names, values = self._reader.values(table, columns, [id_place])
        if not values:
            return
        id_heading = None if id_place is None else table.header[id_place]
        self._use.note_headings("", table, columns, id_heading, set(names))
        if id_place is None:
            ids = identity.digests(names, values, self._digests)
        else:
            ids = identity.ids_in(columns[id_place])
        is_kept = self._roll.admit(
            table, ids, table.header[id_place or 0], map(any, zip(*values, strict=True))
        )
        prefix, predicates = row_iri(self.name, ""), (column_iri(self.name, name) for name in names)
        rows = (prefix + encoded(row_id) for row_id in ids)
        yield from triples(rows, is_kept, list(zip(predicates, values, strict=True)))

    def _id_place(self, table: Table, columns: Sequence[Sequence[str]]) -> int | None:
        if self._reader.options.id_column:
            self._id_column = None
            return identity.stated_id_column(table, self._reader.options.id_column, self.name)
        earlier = self._id_column
        if earlier and (place := identity.named_column(table, earlier)) is not None:
            return place
        place = identity.likely_id_column(table, columns, self.name)
        lost = f" The column {earlier!r}, which held them before, has gone." if earlier else ""
        if place is None:
            self._id_column = None
            warning = (
                f"{table.name} has no column that plainly holds ids, so each row's id is a digest of its "
                f"values.{lost} An edited row is then a new one, without its decisions. Name the column of "
                f"ids with --id-column. The columns are {', '.join(filter(None, table.header))}."
            )
        else:
            self._id_column = table.header[place]
            warning = (
                f"{table.name}: the rows' ids are taken from the column {self._id_column or place + 1!r}, "
                f"which is then no evidence.{lost} If that is wrong, give --id-column with another, or none."
            )
        # The files of one table say it once.
        if (lost or plain_name(self._id_column or "") != "id") and not self._roll:
            self._reader.warnings.append(warning)
        return place
