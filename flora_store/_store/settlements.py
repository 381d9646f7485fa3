"""The values that people chose, where the records of one thing disagree."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction


class Settled(NamedTuple):
    members: list[str]
    """The entity that the person named, and then the others that were in its cluster."""
    predicates: list[str]
    """Those of the column."""
    value: str
    seen: list[str]
    """The values that there were to choose from."""
    time: str
    author: str | None
    comment: str | None


def read(db: Database, name: str) -> list[Settled]:
    """Return them, the oldest first."""
    stored = db.records.get(f"settled:{name}")
    return [Settled(*each) for each in json.loads(unpack(stored))] if stored else []


def put(transaction: Transaction, name: str, made: Iterable[Settled]) -> None:
    kept = list(made)
    transaction.put(f"settled:{name}", pack(json.dumps(kept).encode()) if kept else None)
