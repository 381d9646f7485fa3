"""The links that no cluster could take in, as the store keeps them."""

import json
from collections.abc import Iterable

from flora_store._clusters.joining import HeldBack
from flora_store._results.links import Link, strongest_first
from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction


def read(db: Database, name: str) -> list[HeldBack]:
    """Return them, the strongest first."""
    stored = db.records.get(f"held-back:{name}")
    return [
        HeldBack(Link(subject, "sameAs", target, score), obstacle, (one, other))
        for subject, target, score, obstacle, one, other in (json.loads(unpack(stored)) if stored else ())
    ]


def in_order(held: Iterable[HeldBack]) -> list[HeldBack]:
    return sorted(held, key=lambda each: strongest_first(each.link))


def put(transaction: Transaction, name: str, held: list[HeldBack]) -> None:
    rows = [[link.subject, link.object, link.score, obstacle, *between] for link, obstacle, between in held]
    transaction.put(f"held-back:{name}", pack(json.dumps(rows).encode()) if rows else None)
