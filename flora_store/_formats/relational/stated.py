"""Finds the tables and columns that `--foreign-key` and `--id-column` name, and those of declarations."""

from collections.abc import Sequence
from difflib import get_close_matches

from flora_store._formats.relational.model import (
    Declaration,
    ForeignKey,
    NamedTable,
    Origin,
    Places,
    table_named,
)
from flora_store._formats.tabular.identity import NO_ID_COLUMN
from flora_store.errors import InputError

NO_KEY = "none"


class MisfitError(InputError):
    """A name is of no table or column of this database."""


def id_columns(tables: Sequence[NamedTable], text: str | None, graph: str) -> dict[NamedTable, Places]:
    """Read a list of `TABLE.COLUMN`, `TABLE.none`, and `COLUMN` for each table that has it."""
    found: dict[NamedTable, Places] = {}
    for entry in sorted(map(str.strip, text.split(",")), key=lambda each: "." in each) if text else ():
        try:
            if having := {each: places for each in tables if (places := _places(each, entry))}:
                found |= having
            elif entry == NO_ID_COLUMN:
                found |= dict.fromkeys(tables, ())
            elif entry.endswith(f".{NO_ID_COLUMN}"):
                found[_table(tables, entry.rpartition(".")[0])] = ()
            elif "." not in entry:
                raise MisfitError("no table has such a column")
            else:
                table, places = columns_named(tables, entry)
                found[table] = places
        except MisfitError as error:
            raise InputError(
                f"--id-column {entry}: in {graph}, {error}. Write --id-column {graph}=TABLE.COLUMN."
            ) from None
    return found


def columns_named(tables: Sequence[NamedTable], text: str) -> tuple[NamedTable, Places]:
    """Read `TABLE.COLUMN` or `TABLE.COLUMN+COLUMN`. Either name may have points. Raises `MisfitError`."""
    splits = [(text[:at], text[at + 1 :]) for at, character in enumerate(text) if character == "."]
    known = [(table, rest) for name, rest in splits if (table := table_named(tables, name)) is not None]
    for table, rest in known:
        if places := _places(table, rest):
            return table, places
    if known:
        raise _no_column(*known[-1])
    raise _no_table(tables, text.partition(".")[0])


def stated_key(tables: Sequence[NamedTable], own: str, other: str, origin: Origin) -> ForeignKey:
    """`other` is a table, or its columns. Raises `MisfitError`."""
    table, places = columns_named(tables, own)
    if (target := table_named(tables, other)) is not None:
        return _checked(ForeignKey(table, places, target, _ids_of(target, table, places), origin))
    return _checked(ForeignKey(table, places, *columns_named(tables, other), origin))


def declared_key(tables: Sequence[NamedTable], declared: Declaration) -> ForeignKey:
    """Raises `MisfitError`."""
    table, target = _table(tables, declared.table), _table(tables, declared.target)
    places = _required(table, declared.columns)
    there = _required(target, declared.target_columns) or _ids_of(target, table, places)
    return _checked(ForeignKey(table, places, target, there, "declared"))


def _ids_of(target: NamedTable, table: NamedTable, places: Places) -> Places:
    """Return the target's ids, or where those do not fit, its columns of the same names or its first ones."""
    if len(target.key) == len(places):
        return target.key
    alike = target.places(table.table.header[place] for place in places)
    return alike or target.key or tuple(range(len(target.columns)))[: len(places)]


def _checked(key: ForeignKey) -> ForeignKey:
    if len(key.places) != len(key.target_places):
        own, other = key.table.spelled(key.places), key.target.spelled(key.target_places)
        raise MisfitError(f"{own} and {other} differ in their number of columns")
    return key


def _places(table: NamedTable, text: str) -> Places | None:
    if text in table.table.header or "+" not in text:
        # Punctuation does not count in a heading, but `orders.id` is not the column `orders_id`.
        return table.places([text]) if "." not in text or text in table.table.header else None
    return table.places(text.split("+"))


def _required(table: NamedTable, names: Sequence[str]) -> Places:
    if (places := table.places(names)) is None:
        raise _no_column(table, "+".join(names))
    return places


def _table(tables: Sequence[NamedTable], name: str) -> NamedTable:
    if (table := table_named(tables, name)) is None:
        raise _no_table(tables, name)
    return table


def _no_table(tables: Sequence[NamedTable], name: str) -> MisfitError:
    return MisfitError(f"there is no table {name!r}{_nearest(name, [each.name for each in tables])}")


def _no_column(table: NamedTable, name: str) -> MisfitError:
    return MisfitError(f"the table {table.name} has no column {name!r}{_nearest(name, table.table.header)}")


def _nearest(name: str, names: Sequence[str]) -> str:
    near = get_close_matches(name, names, 3, 0)
    return f" (the nearest: {', '.join(near)})" if near else ""
