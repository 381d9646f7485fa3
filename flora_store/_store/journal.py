"""Which subjects each write touched.

Entries are numbered and read by number, so no call scans the journal or what was deleted from it.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pyoxigraph as ox

from flora_store._store.database import Database
from flora_store._store.lines import as_quads
from flora_store._store.records import Records
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import DEFAULT_GRAPH

Subject = ox.NamedNode | ox.BlankNode

MOST_ENTRIES = 20_000
MOST_SUBJECTS = 100_000
"""In one entry, for one graph. Beyond it, reading the whole graph is about as quick."""


@dataclass(frozen=True)
class Changes:
    """What happened to a graph after some position."""

    subjects: list[Subject] | None
    """`None` means unknown or very many: read the whole graph and diff."""
    triples: int
    """How many were added or removed, as far as that is known."""


@dataclass(frozen=True)
class Touch:
    """What one write did to one graph."""

    subjects: Collection[str] | None = None
    """As N-Triples spells them."""
    triples: int = 0
    growth: int | None = None
    """The change in the graph's size, where it is known."""


def position(db: Database) -> int:
    """Return the number of the latest write, after waiting for one in flight."""
    with db.write_lock if db.read_only else db.writing():
        return acknowledged(db)


def acknowledged(db: Database) -> int:
    """Return the number of the latest write that has finished."""
    return _head(db.records)["position"]


def changes(db: Database, graph: str, since: int) -> Changes:
    """Return what was written to a graph after a position."""
    head = _head(db.records)
    last = db.records.get(f"graph:{graph}", {}).get("changed", 0)
    known = not unknown_since(db, since) and since <= head["position"]
    subjects: set[str] = set()
    triples = 0
    if since < min(last, head["trimmed"]):
        known = False
    for number in range(max(since, head["trimmed"]) + 1, last + 1):
        entry = db.records.get(f"journal:{number}")
        # An entry is missing where it was trimmed just now.
        touched, count = (None, 0) if entry is None else entry.get(graph, ([], 0))
        triples += count
        known = known and touched is not None
        if known:
            subjects.update(touched or ())
    return Changes(_parsed(subjects) if known else None, triples)


def unknown_since(db: Database, since: int) -> bool:
    """Return whether any graph may have changed after a position without the journal knowing how."""
    return not db.sees_all_writes or _head(db.records)["unknown"] > since


def append(transaction: Transaction, touches: Mapping[str, Touch]) -> None:
    """Journal a write in its own transaction."""
    number = _advance(transaction)
    entry = {}
    for graph, touch in touches.items():
        listed = touch.subjects is not None and len(touch.subjects) <= MOST_SUBJECTS
        entry[graph] = [list(touch.subjects or ()) if listed else None, touch.triples]
        size = known_size(transaction, graph)
        size = None if size is None or touch.growth is None else size + touch.growth
        transaction.put(f"graph:{graph}", {"changed": number, "size": size, "counted": number})
    transaction.put(f"journal:{number}", entry)


def append_unknown(transaction: Transaction) -> None:
    """Journal that anything in the store may have changed."""
    number = _advance(transaction)
    transaction.put(f"journal:{number}", {})
    transaction.put("journal", _head(transaction) | {"unknown": number})


def trim(transaction: Transaction, upto: int) -> None:
    """Delete the entries up to a position."""
    head = _head(transaction)
    upto = min(upto, head["position"])
    if upto > head["trimmed"]:
        for number in range(head["trimmed"] + 1, upto + 1):
            transaction.put(f"journal:{number}", None)
        transaction.put("journal", head | {"trimmed": upto})


def known_size(records: Records | Transaction, graph: str) -> int | None:
    """Return a graph's size, if it was counted and every write since is accounted for."""
    state = records.get(f"graph:{graph}", {})
    size: int | None = state.get("size")
    return size if state.get("counted", 0) >= _head(records)["unknown"] else None


def note_size(transaction: Transaction, graph: str, size: int) -> None:
    state = transaction.get(f"graph:{graph}", {})
    transaction.put(f"graph:{graph}", state | {"size": size, "counted": _head(transaction)["position"]})


def _head(records: Records | Transaction) -> dict[str, int]:
    head: dict[str, int] = records.get("journal", {"position": 0, "trimmed": 0, "unknown": 0})
    return head


def _advance(transaction: Transaction) -> int:
    head = _head(transaction)
    number = head["position"] + 1
    transaction.put("journal", head | {"position": number})
    trim(transaction, number - MOST_ENTRIES)
    return number


def _parsed(texts: Iterable[str]) -> list[Subject]:
    """Parse subjects as N-Triples spells them, also IRIs that only a lenient load would accept."""
    lines = (f"{text} <urn:p> <urn:o> .".encode() for text in sorted(texts))
    return [quad.subject for quad in as_quads(lines, DEFAULT_GRAPH) if isinstance(quad.subject, Subject)]
