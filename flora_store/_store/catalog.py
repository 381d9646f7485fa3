"""The alignments that a store remembers: their graphs, settings, seeds and cursors."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from flora_store._settings import Settings, chosen
from flora_store._store.database import Database
from flora_store._store.names import graph_node as graph_node
from flora_store._store.names import is_name, slug
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store.errors import NotFoundError, SettingsError

Seeds = list[tuple[str, str]]
Names = list[str]

_LONGEST_NAME = 200


@dataclass(frozen=True, kw_only=True)
class AlignmentRecord:
    """An alignment, and where its last committed run stopped."""

    name: str
    left: str
    right: str
    """Graph IRIs, or `DEFAULT_GRAPH`."""
    settings: Settings = field(default_factory=Settings)
    inputs: dict[str, Any] = field(default_factory=dict)
    """JSON of the API's, such as where the seeds came from."""
    seeds_digest: str = ""
    """Set by `save_seeds`. Empty where there are none."""
    position: int = 0
    state: dict[str, Any] = field(default_factory=dict)
    """JSON of the aligner's. `links.commit` sets it and `position`."""


Records = list[AlignmentRecord]


def names(db: Database) -> Names:
    found: Names = db.records.get("alignments", [])
    return found


def find(db: Database, name: str) -> AlignmentRecord | None:
    stored = db.records.get(f"alignment:{name}")
    if stored is None:
        return None
    stored["settings"] = Settings(**stored["settings"])
    digest = db.records.get(f"seeds-digest:{name}", "")
    return AlignmentRecord(name=name, seeds_digest=digest, **stored, **db.records.get(f"cursor:{name}", {}))


def get(db: Database, name: str) -> AlignmentRecord:
    """Return an alignment, or raise NotFoundError."""
    record = find(db, name)
    if record is None:
        known = ", ".join(names(db))
        way_on = f"It has: {known}." if known else "Make one with `flora-store sync LEFT RIGHT`."
        raise NotFoundError(f"The store has no alignment {name!r}. {way_on}")
    return record


def list(db: Database) -> Records:
    """Return every alignment, by name."""
    return [record for name in names(db) if (record := find(db, name))]


def users(db: Database, graph: str) -> Names:
    """Return the names of the alignments that have a graph on either side."""
    return [record.name for record in list(db) if graph in (record.left, record.right)]


def check_name(name: str) -> None:
    """Raise SettingsError unless the name is safe in an IRI and as a folder's name."""
    if not is_name(name) or len(name.encode()) > _LONGEST_NAME:
        raise SettingsError(
            f"{name!r} cannot name an alignment. Use up to {_LONGEST_NAME} letters, digits, dots, "
            f"hyphens and underscores, such as {slug(name)}."
        )


def save(db: Database, record: AlignmentRecord) -> None:
    """Store an alignment's graphs, settings and inputs. Its seeds and cursor stay as they are."""
    check_name(record.name)
    value = {
        "left": record.left,
        "right": record.right,
        "settings": chosen(record.settings),
        "inputs": record.inputs,
    }
    with db.writing():
        if db.records.get(f"alignment:{record.name}") != json.loads(json.dumps(value)):
            transaction = Transaction(db)
            transaction.put(f"alignment:{record.name}", value)
            transaction.put("alignments", sorted({*names(db), record.name}))
            transaction.commit()


def seeds(db: Database, name: str) -> Seeds:
    """Return the seeds as sorted (left, right) pairs."""
    stored = db.records.get(f"seeds:{name}")
    return [(left, right) for left, right in json.loads(unpack(stored))] if stored else []


def save_seeds(db: Database, name: str, pairs: Iterable[tuple[str, str]]) -> str:
    """Replace the seeds, and return their digest."""
    ordered = sorted(set(pairs))
    text = json.dumps(ordered).encode()
    digest = hashlib.sha256(text).hexdigest() if ordered else ""
    with db.writing():
        if db.records.get(f"seeds-digest:{name}", "") != digest:
            transaction = Transaction(db)
            transaction.put(f"seeds:{name}", pack(text) if ordered else None)
            transaction.put(f"seeds-digest:{name}", digest or None)
            transaction.commit()
    return digest


def move_cursor(transaction: Transaction, name: str, position: int, state: dict[str, Any]) -> int:
    """Set an alignment's cursor, and return the oldest position that any alignment still needs."""
    transaction.put(f"cursor:{name}", {"position": position, "state": state})
    cursors = [transaction.get(f"cursor:{each}", {}) for each in names(transaction.db)]
    return min((int(cursor.get("position", 0)) for cursor in cursors), default=position)


def delete(transaction: Transaction, name: str) -> None:
    for kind in ("alignment", "cursor", "seeds", "seeds-digest"):
        transaction.put(f"{kind}:{name}", None)
    transaction.put("alignments", [each for each in names(transaction.db) if each != name])
