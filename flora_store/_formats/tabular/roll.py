"""Sees that each row of a table has an id of its own."""

from collections.abc import Iterable

from flora_store._formats.tabular.grid import SEVERAL, lines_named
from flora_store._formats.tabular.layout import Table
from flora_store._formats.tabular.reader import TableReader


class Roll:
    """The rows that were admitted to one table, from any number of files."""

    def __init__(self, reader: TableReader) -> None:
        self._reader = reader
        self._places: dict[str, tuple[str, int]] = {}
        self._contents: dict[str, int] = {}
        """A hash of each row's cells, by its id."""

    def __len__(self) -> int:
        return len(self._places)

    def admit(self, table: Table, ids: list[str], heading: str, have_values: Iterable[bool]) -> list[bool]:
        """Say of each row whether it has an id of its own, and something to go with it."""
        column, other = f"the column {heading!r}", "name another column with --id-column"
        usable, bare, again = [], [], []
        for row, row_id, has_values in zip(table.rows, ids, have_values, strict=True):
            is_usable = False
            if not row_id or SEVERAL in row_id:
                self._reader.refuse(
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
                self._reader.refuse(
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
            self._reader.warnings.append(
                f"{lines_named(table.name, again)}: left out, as a copy of an earlier row."
            )
        if bare:
            self._reader.warnings.append(
                f"{table.name}: rows with no values are left out: {len(bare):,}, the first on line {bare[0]}."
            )
        return usable
