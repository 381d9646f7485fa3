"""Settles a database's keys: what the user states, then what it declares, then what can be found."""

from collections.abc import Sequence
from contextlib import suppress

from flora_store._formats.relational import primary_keys, serials, stated, wording
from flora_store._formats.relational.discovery import find_keys
from flora_store._formats.relational.model import (
    NO_REFERENCE,
    Declaration,
    ForeignKey,
    NamedTable,
    table_named,
)
from flora_store._formats.relational.stated import MisfitError
from flora_store._formats.tabular import identity
from flora_store._formats.tabular.reader import TableReader
from flora_store._formats.tabular.use import Layout, TableUse


class Schema:
    """Raises `InputError` for an `--id-column` that names nothing."""

    def __init__(
        self,
        tables: Sequence[NamedTable],
        declared: Sequence[Declaration],
        reader: TableReader,
        use: TableUse,
    ) -> None:
        self.tables = tables
        self.keys: list[ForeignKey] = []
        self._warnings, self._graph = reader.warnings, use.graph
        self._earlier = use.layout or Layout(ids={}, keys=[], relations=[], stated={})
        self._misfits = dict.fromkeys(reader.options.foreign_keys, "")
        self._plain: set[tuple[NamedTable, int]] = set()
        """The columns that the user says are no keys."""
        self._broken: set[tuple[NamedTable, int]] = set()
        """Those that are declared to refer to what is not there."""

        words = dict(zip(tables, wording.read_tables([each.name for each in tables]), strict=True))
        given = stated.id_columns(tables, reader.options.id_column, use.graph)
        for table in tables:
            earlier = self._earlier["ids"].get(table.name)
            table.key = given[table] if table in given else primary_keys.own_key(table, words, earlier)
        self._take_stated(reader.options.foreign_keys)
        self._take_declared(declared)
        self.keys += find_keys(words, self.keys, self._settled() | self._broken, self._found_earlier())
        self.keys.sort(key=lambda key: (key.table.name, key.places))
        for table in tables:
            if not (table.key or table in given):
                table.key = primary_keys.key_by_references(table, self.keys)

    def keys_of(self, table: NamedTable) -> list[ForeignKey]:
        return [key for key in self.keys if key.table is table]

    def is_relation(self, table: NamedTable) -> bool:
        """Whether it has nothing but two references and perhaps an id, and nothing refers to it."""
        keys = self.keys_of(table)
        spoken_for = self._numbering(table).union(*(key.places for key in keys))
        return (
            len(keys) == 2
            and all(place in spoken_for for place, name in enumerate(table.table.header) if name)
            and not any(
                key.target is table or (key.table is table and key.places == table.key) for key in self.keys
            )
        )

    def no_evidence(self, table: NamedTable) -> set[int]:
        """Return the columns that give no values: references, and numbers that mean nothing elsewhere."""
        places = self._numbering(table).union(*(key.places for key in self.keys_of(table)))
        places |= {place for other, place in self._broken if other is table}
        for place, name in enumerate(table.table.header):
            is_open = place not in places and (table, place) not in self._plain
            is_id = is_open and wording.sure_mark(name) == wording.Mark.ID
            if is_id and serials.may_be_serial(table.distinct((place,)) - NO_REFERENCE):
                places.add(place)
                column = table.spelled((place,))
                self._warnings.append(
                    f"{self._graph}: {column} is left out, since its numbers seem to be ids, but of no "
                    f"table here. --foreign-key {column}=TABLE names the table, and ={stated.NO_KEY} keeps "
                    "them as values."
                )
        return places

    def layout(self) -> Layout:
        return Layout(
            ids={table.name: table.heading(table.key) for table in self.tables},
            keys=[
                [key.table.spelled(key.places), key.target.spelled(key.target_places), key.origin]
                for key in self.keys
            ],
            relations=[table.name for table in self.tables if self.is_relation(table)],
            stated=self._misfits,
        )

    def _numbering(self, table: NamedTable) -> set[int]:
        referred_to = {
            key.target_places[0] for key in self.keys if key.target is table and not key.places[1:]
        }
        return {
            place
            for place, name in enumerate(table.table.header)
            if (table, place) not in self._plain
            and (
                (identity.is_row_number(name, table.columns[place]) and place == 0)
                or (place in table.key and primary_keys.is_surrogate(table, place))
                or (place in referred_to and serials.are_serial(table.distinct((place,))))
            )
        }

    def _settled(self) -> set[tuple[NamedTable, int]]:
        return self._plain | {(key.table, place) for key in self.keys for place in key.places}

    def _take_stated(self, keys: dict[str, str]) -> None:
        for own, other in keys.items():
            try:
                table, places = stated.columns_named(self.tables, own)
                # One column may be spelled in several ways, and the last word on it counts.
                rest = [key for key in self.keys if (key.table, key.places) != (table, places)]
                columns = {(table, place) for place in places}
                if other == stated.NO_KEY:
                    self.keys, self._plain = rest, self._plain | columns
                else:
                    self.keys = [*rest, stated.stated_key(self.tables, own, other, "stated")]
                    self._plain -= columns
            except MisfitError as error:
                self._misfits[own] = str(error)
                if self._earlier["stated"].get(own) == "":
                    self._warnings.append(
                        f"{self._graph}: --foreign-key {own}={other} no longer fits: {error}."
                    )

    def _take_declared(self, declared: Sequence[Declaration]) -> None:
        overruled = self._settled()
        for each in dict.fromkeys(declared):
            table = table_named(self.tables, each.table)
            columns = (
                set() if table is None else {(table, place) for place in table.places(each.columns) or ()}
            )
            try:
                if not columns & overruled:
                    self.keys.append(stated.declared_key(self.tables, each))
            except MisfitError as error:
                self._warnings.append(
                    f"{self._graph}: {each.table}.{'+'.join(each.columns)} is declared to refer to "
                    f"{each.target}, but {error}. The key is not used."
                )
                self._broken |= {
                    column for column in columns if serials.may_be_serial(column[0].distinct((column[1],)))
                }

    def _found_earlier(self) -> list[ForeignKey]:
        found = []
        for own, other, origin in self._earlier["keys"]:
            if origin in ("found", "guessed"):
                with suppress(MisfitError):
                    found.append(
                        stated.stated_key(
                            self.tables, own, other, "found" if origin == "found" else "guessed"
                        )
                    )
        return found
