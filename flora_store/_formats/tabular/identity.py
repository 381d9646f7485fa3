"""Gives each row an id that does not depend on where the row stands."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

from flora_store._formats.tabular.grid import SEVERAL
from flora_store._formats.tabular.layout import Table, plain_name
from flora_store.errors import InputError

NO_ID_COLUMN = "none"

PLAIN_IDS = ("id", "uuid", "recordid", "recid", "rowid", "uniqueid", "entityid", "idoid")
"""The last is MongoDB's `_id.$oid`."""
_ENDS_WITH_ID = re.compile(r"(?i:.*[\W_]id|id[\W_].*|uri|iri|key|identifier)|.*[a-z]I[dD]|id[A-Z].*")
_NAMELESS = re.compile(r"|Unnamed: 0|__index_level_0__|\.\.\.1")
_ROW_NUMBERS = ("", "index", "row", "rownumber", "rownum", "rowno")
_WHOLE_WITH_POINT = re.compile(r"-?\d+[.,]0")
_WITH_POINT = re.compile(r"-?\d+[.,]\d+")


def named_column(table: Table, name: str) -> int | None:
    """Return the place of the column of this name, however that is spaced and capitalised."""
    if name in table.header:
        return table.header.index(name)
    plain = plain_name(name)
    return next(
        (place for place, each in enumerate(table.header) if plain and plain_name(each) == plain), None
    )


def stated_id_column(table: Table, name: str, graph: str) -> int | None:
    """Return the column that the user named, or `None` where they said that there is none."""
    place = named_column(table, name)
    if place is None and name != NO_ID_COLUMN:
        near = get_close_matches(name, table.header, 1)
        raise InputError(
            f"{table.name} has no column {name!r}{f'; is it {near[0]!r}?' if near else '.'} Its columns are "
            f"{', '.join(filter(None, table.header))}. "
            f"Name the ids of this table with --id-column {graph}=COLUMN."
        )
    return place


def likely_id_column(table: Table, columns: Sequence[Sequence[str]], graph: str) -> int | None:
    """Return the column whose name shows that it holds the rows' own ids.

    A column such as `isbn` is never taken unasked, though it be unique: as an id it would be no evidence.
    """
    used = [place for place, column in enumerate(columns) if any(column)]
    own = plain_name(graph)
    of_graph = (
        f"{stem}id" for stem in (own, own.removesuffix("s"), own.removesuffix("es"), re.sub("ies$", "y", own))
    )
    for name in (*PLAIN_IDS, *of_graph):
        if (place := named_column(table, name)) in used:
            return place
    first = next((place for place in used if not is_row_number(table.header[place], columns[place])), None)
    if first is None or not all(columns[first]) or len(set(columns[first])) < len(columns[first]):
        return None
    name = table.header[first]
    return first if _ENDS_WITH_ID.fullmatch(name) or (first == 0 and _NAMELESS.fullmatch(name)) else None


def is_row_number(name: str, column: Sequence[str]) -> bool:
    """Whether a column counts rows, as those do that pandas and R add. They are neither ids nor evidence."""
    is_named_so = _NAMELESS.fullmatch(name) or plain_name(name) in _ROW_NUMBERS
    return bool(is_named_so) and all(map(str.isdecimal, column)) and len(set(column)) == len(column)


def ids_in(column: Sequence[str]) -> list[str]:
    """A frame with a missing value turns its whole numbers into `17.0`."""
    ids = [cell[:-2] if _WHOLE_WITH_POINT.fullmatch(cell) else cell for cell in column]
    # Beside `17` or `17.5`, it is an id in its own right.
    is_meant = len(set(ids)) < len(set(column)) or any(map(_WITH_POINT.fullmatch, ids))
    return list(column) if is_meant else ids


def digests(names: Sequence[str], columns: Sequence[Sequence[str]], seen: Counter[str]) -> list[str]:
    """Return ids made from the rows' values. Rows that are alike in everything are numbered."""
    order = sorted(range(len(names)), key=lambda place: plain_name(names[place]))
    labels = [plain_name(names[place]) for place in order]
    ids = []
    for cells in zip(*(columns[place] for place in order), strict=True):
        text = SEVERAL.join(f"{label}={cell}" for label, cell in zip(labels, cells, strict=True) if cell)
        digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
        seen[digest] += 1
        ids.append(digest if seen[digest] == 1 else f"{digest}-{seen[digest]}")
    return ids
