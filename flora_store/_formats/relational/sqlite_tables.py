"""Reads the tables of a SQLite file, and the keys that it declares."""

import re
import sqlite3
from itertools import groupby

from flora_store._formats.relational.model import Declaration, NamedTable
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import cell_text
from flora_store._formats.tabular.layout import Table
from flora_store._formats.tabular.reader import TableReader

_LONGEST_CODE = 32
"""A BLOB of up to so many bytes may be a UUID or a digest."""
_OF_AN_INDEX = r"_(?:content|data|idx|docsize|config|segments|segdir|stat|node|parent|rowid)"
"""The endings of the tables in which a virtual table keeps its index."""
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1f]")


def read_tables(
    connection: sqlite3.Connection, name: str, reader: TableReader
) -> tuple[list[NamedTable], list[Declaration]]:
    """Views and virtual tables are left out: they repeat what the tables hold."""
    connection.text_factory = lambda text: text.decode(errors="replace")
    listed = connection.execute(
        r"SELECT name, rootpage FROM sqlite_master WHERE type IN ('table', 'view') "
        r"AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name"
    ).fetchall()
    derived = [table for table, page in listed if not page]
    if derived:
        reader.warnings.append(f"{name}: views and virtual tables are left out: {', '.join(derived)}.")
    names = [
        table
        for table, page in listed
        if page and not any(re.fullmatch(re.escape(each) + _OF_AN_INDEX, table) for each in derived)
    ]
    tables = [_table(connection, each, f"{name}, table {each}", reader) for each in names]
    return tables, [key for each in names for key in _foreign_keys(connection, each)]


def _table(connection: sqlite3.Connection, name: str, where: str, reader: TableReader) -> NamedTable:
    quoted = name.replace('"', '""')
    cursor = connection.execute(f'SELECT * FROM "{quoted}"')
    header, binary = [each[0] for each in cursor.description], set()

    def text(place: int, value: object) -> str:
        if isinstance(value, bytes) and (_CONTROLS.search(value) or not _is_utf8(value)):
            if len(value) <= _LONGEST_CODE:
                return value.hex()
            binary.add(place)
            return ""
        return cell_text(value)

    places = range(len(header))
    table = Table(
        where, header, [Row(line, [*map(text, places, row)]) for line, row in enumerate(cursor, 1)], None
    )
    columns = reader.columns(table)
    for place, column in enumerate(columns):
        if place in binary:
            reader.warnings.append(f"{where}: the binary data in the column {header[place]!r} is left out.")
        if any("\ufffd" in cell for cell in column):
            reader.warnings.append(
                f"{where}: the column {header[place]!r} has text that is not UTF-8, which is read as \ufffd."
            )
    key = connection.execute("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", [name])
    return NamedTable(name, table, columns, tuple(column for [column] in key))


def _foreign_keys(connection: sqlite3.Connection, table: str) -> list[Declaration]:
    rows = connection.execute(
        'SELECT id, "table", "from", "to" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq', [table]
    )
    keys = (list(zip(*parts, strict=True)) for _, parts in groupby(rows, lambda row: row[0]))
    return [
        Declaration(table, own, targets[0], tuple(filter(None, other))) for _, targets, own, other in keys
    ]


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data
