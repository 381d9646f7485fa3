"""Which entities each run moved from one stored cluster to another. It is kept as long as the run is."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from flora_store._store import layers, runs
from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import FLORA

Moves = dict[str, tuple[str | None, str | None]]
"""By entity, its cluster before and after."""

_IN_CLUSTER = f"> <{FLORA}cluster> <".encode()


class Span(NamedTuple):
    """The moves after one run are known, up to those of another."""

    after: int
    last: int


def note(transaction: Transaction, name: str, added: Iterable[bytes], removed: Iterable[bytes]) -> None:
    """Add a change to the lines of the clusters graph to the latest run."""
    db, before, after = transaction.db, _places(removed), _places(added)
    run = runs.next_id(db, name) - 1
    if moved := {each: (before.get(each), after.get(each)) for each in before.keys() | after.keys()}:
        both = chained([read(db, name, run), moved])
        transaction.put(f"run:{name}:{run}:moves", pack(json.dumps(both).encode()))
    if layers.get(db.records, "clusters", name):
        start = known.after if (known := span(db, name)) else run - 1
    else:  # The links of earlier runs may have made clusters that were never stored.
        start = run * any(each.changed for each in runs.recent(db, name)[1:])
    transaction.put(f"moves:{name}", [start, run])


def span(db: Database, name: str) -> Span | None:
    stored = db.records.get(f"moves:{name}")
    return Span(*stored) if stored else None


def read(db: Database, name: str, run: int) -> Moves:
    stored = db.records.get(f"run:{name}:{run}:moves")
    return {each: (old, new) for each, (old, new) in json.loads(unpack(stored)).items()} if stored else {}


def chained(steps: Iterable[Moves]) -> Moves:
    """Return what moves come to, one after another."""
    found: Moves = {}
    for step in steps:
        found |= {each: (found.get(each, move)[0], move[1]) for each, move in step.items()}
    return {each: move for each, move in found.items() if move[0] != move[1]}


def _places(lines: Iterable[bytes]) -> dict[str, str]:
    parts = (line.removeprefix(b"<").removesuffix(b"> .").partition(_IN_CLUSTER) for line in lines)
    return {entity.decode(): cluster.decode() for entity, mark, cluster in parts if mark}
