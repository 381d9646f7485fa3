"""What the store keeps about the rows and columns that decisions name, in order to know them again."""

import json
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from flora_store._results.decisions import Decision
from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import whole_of


class Portrait(NamedTuple):
    """A row as it was last seen."""

    id: str
    cells: dict[str, list[str]]
    """By column, digests of its values. A column that it left empty has none."""


class Progress(NamedTuple):
    """How far an alignment's decisions have followed their rows."""

    position: int
    """Of the journal."""
    sources: dict[str, Any]
    """By graph, where its ids came from."""
    has_news: bool = False
    """A row was lost, and no sync has said so yet."""


def progress(db: Database, name: str) -> Progress | None:
    stored = db.records.get(f"followed:{name}")
    return None if stored is None else Progress(*stored)


def put_progress(transaction: Transaction, name: str, made: Progress | None) -> None:
    transaction.put(f"followed:{name}", made)


def portrait(db: Database, name: str, row: str) -> Portrait | None:
    stored = db.records.get(f"portrait:{name}:{row}")
    return None if stored is None else Portrait(*stored)


def put_portrait(transaction: Transaction, name: str, row: str, seen: Portrait | None) -> None:
    transaction.put(f"portrait:{name}:{row}", seen)


def lost(db: Database, name: str) -> set[str]:
    """Return the ends of decisions that their table no longer has."""
    stored = db.records.get(f"lost:{whole_of(name)}")
    return set(json.loads(unpack(stored))) if stored else set()


def put_lost(transaction: Transaction, name: str, ends: Collection[str]) -> None:
    transaction.put(f"lost:{name}", pack(json.dumps(sorted(ends)).encode()) if ends else None)


def ends_of(made: Iterable[Decision]) -> set[str]:
    return {end for each in made for end in (each.subject, each.object)}


def delete(transaction: Transaction, name: str, made: Iterable[Decision]) -> None:
    for end in ends_of(made):
        put_portrait(transaction, name, end, None)
    put_progress(transaction, name, None)
    put_lost(transaction, name, ())
