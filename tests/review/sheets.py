"""Tables of invented people, and a colleague who fills the queue in."""

import csv

from tests.lookup.people import people, table


def numbered(path, ids, rows=None):
    """Write the same people under these ids."""
    rows = rows or people(len(ids))
    return table(path, [row | {"id": each} for each, row in zip(ids, rows, strict=True)])


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def fill(path, *answers, without=(), **changes):
    """Answer the first rows. `changes` maps a column to what becomes of each of its cells."""
    rows = rows_in(path)
    for row, answer in zip(rows, answers, strict=False):
        row["decision"] = answer
    kept = [
        {key: changes.get(key, str)(cell) for key, cell in row.items() if key not in without} for row in rows
    ]
    table(path, kept)
    return rows


def decided(store):
    """The decisions, with their ends as GRAPH:ID."""
    return {
        (*(end.removeprefix("urn:flora:row:") for end in (each.subject, each.object)), each.verdict)
        for each in store.decisions()
    }
