"""Reads a gold standard that lists clusters: one on each line, or a member a row with its cluster's name."""

import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from flora_store._formats.containers import members_at
from flora_store._formats.encodings import as_utf8, text_of
from flora_store._formats.streams import peek
from flora_store._formats.tables import Row, iri_in, row_of, table_of_text
from flora_store._formats.tabular.delimited import read_delimited
from flora_store._formats.tabular.workbooks import is_workbook, read_sheets
from flora_store.errors import InputError

Find = Callable[[str], str | None]
"""Returns the IRI that a text stands for, if a source has it."""

_CLUSTER_COLUMN = re.compile(r"(true|gold)?[ _-]?(cluster|group|entity)([ _-]?(id|name|key))?", re.IGNORECASE)
_ROWS_LOOKED_AT = 200


def read_groups(path: Path, encoding: str | None, find: Find) -> list[list[str]] | None:
    """Return the clusters, or `None` where the file may hold pairs. What no source has stays as written."""
    with suppress(InputError):  # The reader of pairs says what is wrong.
        for member in members_at(path):
            head, chunks = peek(member.chunks)
            if is_workbook(head):
                tables = [
                    [row_of(*row) for row in each.rows] for each in read_sheets(b"".join(chunks), member.name)
                ]
            else:
                text = text_of(as_utf8(chunks, member.name, encoding), member.name)
                if groups := _by_line(table_of_text(text, member.name).rows, find):
                    return groups
                tables = [
                    [row_of(*row) for row in read_delimited(text.encode(), member.name, None, " ").rows]
                ]
            for rows in tables:
                if groups := _by_column(rows, find) or _by_line(rows, find):
                    return groups
    return None


def _by_line(rows: list[Row], find: Find) -> list[list[str]] | None:
    """In a file of pairs, a further column holds no entities, or else numbers in every row."""
    lines = [row.cells for row in rows if row.cells and not row.cells[0].startswith("#")]
    long = [cells for cells in lines if len(cells) > 2][:_ROWS_LOOKED_AT]
    is_plain = len(set(map(len, lines))) > 1 or all(iri_in(cell) for cells in long for cell in cells)
    if not (is_plain and 2 * sum(all(map(find, cells)) for cells in long) > len(long)):
        return None
    return [[find(cell) or iri_in(cell) or cell for cell in cells if cell] for cells in lines]


def _by_column(rows: list[Row], find: Find) -> list[list[str]] | None:
    header = [cell.casefold() for cell in rows[0].cells] if rows else []
    named = [place for place, cell in enumerate(header) if _CLUSTER_COLUMN.fullmatch(cell)]
    if not named or len(header) < 2:
        return None
    key = min(named, key=lambda place: "entity" in header[place])
    body = [row.cells + [""] * len(header) for row in rows[1:]]
    source = header.index("source") if "source" in header else None

    def member(cells: list[str], place: int) -> str | None:
        return (None if source is None else find(f"{cells[source]}:{cells[place]}")) or find(cells[place])

    def merit(place: int) -> tuple[int, bool]:
        return len({member(cells, place) for cells in body[:_ROWS_LOOKED_AT]} - {None}), header[place] == "id"

    ids = max((place for place in range(len(header)) if place != key), key=merit)
    if not merit(ids)[0]:
        return None
    groups = defaultdict(list)
    for cells in body:
        if cells[key] and cells[ids]:
            groups[cells[key]].append(member(cells, ids) or cells[ids])
    return list(groups.values())
