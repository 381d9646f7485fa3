"""The links that were drawn at random, for people to judge. Their answers are ordinary decisions."""

import json
from typing import NamedTuple

from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import whole_of

_MOST_KEPT = 10

Pair = tuple[str, str]


class Draw(NamedTuple):
    time: str
    population: str
    """A digest of the links that it was drawn from."""
    undecided: int
    """How many those were."""
    given: int
    """The other links: seeds, and those that a person had accepted."""
    pairs: set[Pair]
    returned: set[Pair]
    """Those whose answers came in the sample's own file."""


def read(db: Database, name: str) -> list[Draw]:
    """Return the latest draws, oldest first."""
    stored = db.records.get(_key(name))
    return [
        Draw(time, population, undecided, given, {(a, b) for a, b in pairs}, {(a, b) for a, b in returned})
        for time, population, undecided, given, pairs, returned in (
            json.loads(unpack(stored)) if stored else ()
        )
    ]


def write(db: Database, name: str, draws: list[Draw]) -> None:
    with db.writing():
        transaction = Transaction(db)
        transaction.put(_key(name), pack(json.dumps(draws[-_MOST_KEPT:], default=sorted).encode()))
        transaction.commit()


def delete(transaction: Transaction, name: str) -> None:
    transaction.put(_key(name), None)


def _key(name: str) -> str:
    return f"samples:{whole_of(name)}"
