"""The steps from a file to columns of values, which a lone table and the tables of a database share."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name

from flora_store._formats.containers import Member
from flora_store._formats.encodings import as_utf8
from flora_store._formats.read_options import ReadOptions, TableKind
from flora_store._formats.rejects import Rejects
from flora_store._formats.streams import HEAD_BYTES
from flora_store._formats.syntax import refuse_non_data
from flora_store._formats.table_formats import TABLE_FORMATS
from flora_store._formats.tables import Row
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.cells import cleaned
from flora_store._formats.tabular.grid import Grid
from flora_store._formats.tabular.layout import Table, table_in
from flora_store._formats.tabular.numbers import with_plain_numbers
from flora_store.errors import InputError

Column = Sequence[str]


@dataclass
class TableReader:
    options: ReadOptions
    rejects: Rejects
    warnings: list[str] = field(default_factory=list)

    def grid(self, member: Member, kind: TableKind) -> Grid:
        known = TABLE_FORMATS[kind]
        if known.is_text:
            data = b"".join(as_utf8(member.chunks, member.name, self.options.encoding))
            refuse_non_data(data[:HEAD_BYTES], member.name)
        else:
            data = b"".join(member.chunks)
        grid: Grid = resolve_name(known.reader)(data, member.name, self.options)
        return grid

    def table(self, grid: Grid, id_name: str | None, is_column: Callable[[str], bool]) -> Table:
        """As `table_in`."""
        self.warnings += grid.warnings
        return table_in(grid, self.options.header_line, id_name, is_column, self.refuse, self.warnings)

    def columns(self, table: Table) -> list[Column]:
        cells = (
            zip(*(row.cells for row in table.rows), strict=True) if table.rows else [()] * len(table.header)
        )
        return [
            cleaned(table.name, name, column, self.warnings)
            for name, column in zip(table.header, cells, strict=True)
        ]

    def values(
        self, table: Table, columns: Sequence[Column], left_out: Collection[int | None]
    ) -> tuple[list[str], list[Column]]:
        """Return the names and the cells of the columns that are evidence."""
        places = self._value_places(table, columns, left_out)
        names = [table.heading(place) for place in places]
        kept = [columns[place] for place in places]
        return names, with_plain_numbers(
            table.name, names, kept, self.options.decimal, table.delimiter, self.warnings
        )

    def refuse(self, table: str, row: Row, fault: str, advice: str) -> None:
        where = f"{table}, line {row.line}"
        if not self.options.skip_bad:
            raise InputError(f"{where}: {fault}. {advice}, or pass --skip-bad to load the other rows.")
        self.rejects.noun = "row"
        self.rejects.add(where, fault, " ".join("\t".join(row.cells).splitlines()).encode(errors="replace"))

    def _value_places(
        self, table: Table, columns: Sequence[Column], left_out: Collection[int | None]
    ) -> list[int]:
        places, unnamed, counts = [], [], Counter(table.header)
        for place, (name, column) in enumerate(zip(table.header, columns, strict=True)):
            if place in left_out or not any(column):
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
        if len(table.header) == 1 and table.delimiter and not self.options.delimiter:
            self.warnings.append(f"{table.name} was read as one column. If it has more, give --delimiter.")
        return places
