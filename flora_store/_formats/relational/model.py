"""The tables of a database, and the keys between them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from flora_store._formats.tabular import identity
from flora_store._formats.tabular.grid import SEVERAL
from flora_store._formats.tabular.layout import Table, plain_name
from flora_store._formats.tabular.reader import Column

Places = tuple[int, ...]
Origin = Literal["stated", "declared", "found", "guessed"]

NO_REFERENCE = frozenset(["", "0", "-1", "\\n", "null", "none", "nil", "na", "n/a", "nan", "-"])
"""What stands for no row, unless a row has it as its key. Spelled as `loosely` gives it."""

_PADDED = re.compile(r"0*(\d+)(?:[.,]0)?")


class Declaration(NamedTuple):
    """A foreign key by its names. Without `target_columns`, it refers to the target's ids."""

    table: str
    columns: tuple[str, ...]
    target: str
    target_columns: tuple[str, ...] = ()


@dataclass(eq=False)
class NamedTable:
    name: str
    table: Table
    columns: list[Column]
    declared_key: tuple[str, ...] = ()
    key: Places = ()
    """The columns that hold the rows' ids, once they are chosen."""
    _distinct: dict[Places, set[str]] = field(default_factory=dict)
    _uniqueness: dict[Places, bool] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.table.rows)

    def places(self, names: Iterable[str]) -> Places | None:
        """Return where these columns are, if it has them all."""
        found = [identity.named_column(self.table, name) for name in names]
        return None if None in found else tuple(place for place in found if place is not None)

    def heading(self, places: Places) -> str:
        return "+".join(map(self.table.heading, places))

    def spelled(self, places: Places) -> str:
        return f"{self.name}.{self.heading(places)}"

    def cells(self, places: Places, *, is_loose: bool = False) -> Sequence[str]:
        """Return each row's key in these columns. That of several is `7/2`, and is empty if they all are."""
        parts = [_respelled(self.columns[place], is_loose) for place in places]
        if len(parts) == 1:
            return parts[0]
        escaped = ([cell.replace("\\", "\\\\").replace("/", "\\/") for cell in part] for part in parts)
        return ["/".join(row) if any(row) else "" for row in zip(*escaped, strict=True)]

    def distinct(self, places: Places) -> set[str]:
        """Return the loose keys in these columns, each member of a list as one."""
        if places not in self._distinct:
            cells = set(
                self.cells(places, is_loose=True)
                if places[1:]
                else map(loosely, set(self.columns[places[0]]))
            )
            self._distinct[places] = {each for cell in cells for each in cell.split(SEVERAL) if each}
        return self._distinct[places]

    def is_unique(self, places: Places) -> bool:
        """Whether each row has a value in all of these columns, and no two have the same."""
        if places not in self._uniqueness:
            columns = [self.columns[place] for place in places]
            self._uniqueness[places] = (
                all(map(all, columns))
                and len(set(zip(*columns, strict=True))) == len(self)
                and not any(SEVERAL in "".join(column) for column in columns)
            )
        return self._uniqueness[places]


class ForeignKey(NamedTuple):
    table: NamedTable
    places: Places
    target: NamedTable
    target_places: Places
    origin: Origin


def loosely(cell: str) -> str:
    """`007`, `7.0` and `7` are one key, and so are `DE` and `de`."""
    if SEVERAL in cell:
        return SEVERAL.join(map(loosely, cell.split(SEVERAL)))
    return number[1] if (number := _PADDED.fullmatch(cell)) else cell.casefold()


def table_named(tables: Sequence[NamedTable], name: str) -> NamedTable | None:
    """Return the table of this name, however that is spaced and capitalised."""
    plain = plain_name(name)
    like = (each for each in tables if plain and plain_name(each.name) == plain)
    return next((each for each in tables if each.name == name), next(like, None))


def _respelled(column: Column, is_loose: bool) -> list[str]:
    cells = list(set(column))
    spellings = dict(zip(cells, map(loosely, cells) if is_loose else identity.ids_in(cells), strict=True))
    return [spellings[cell] for cell in column]
