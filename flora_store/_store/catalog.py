"""The alignments that a store remembers: their graphs, settings, seeds and cursors."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

from flora_store._settings import Settings, chosen
from flora_store._store import layers
from flora_store._store.database import Database
from flora_store._store.names import graph_slug, is_name, short_name, slug
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import PART_MARK, whole_of
from flora_store.errors import NotFoundError, SettingsError

Seeds = list[tuple[str, str]]
Names = list[str]

_LONGEST_NAME = 200
_SETTINGS_OF_FORMAT_1 = {
    *("method", "literals", "threshold", "theta_s", "theta_r", "alpha", "epsilon", "max_list"),
    *("aggregation", "max_rounds", "left_query", "right_query", "data_seeds"),
}


@dataclass(frozen=True, kw_only=True)
class AlignmentRecord:
    """An alignment, and where its last committed run stopped."""

    name: str
    left: str
    right: str
    """Graph IRIs, or `DEFAULT_GRAPH`."""
    sources: tuple[str, ...] = ()
    """Set for a whole: an alignment that joins the links of its `parts`. It starts with left and right."""
    settings: Settings = field(default_factory=Settings)
    inputs: dict[str, Any] = field(default_factory=dict)
    """JSON of the API's, such as where the seeds came from."""
    seeds_digest: str = ""
    """Set by `save_seeds`. Empty where there are none."""
    position: int = 0
    state: dict[str, Any] = field(default_factory=dict)
    """JSON of the aligner's. `links.commit` sets it and `position`."""

    @property
    def is_whole(self) -> bool:
        return bool(self.sources)

    @property
    def learnt(self) -> str:
        """Names the run in which the method last learnt. It is empty before the first."""
        return str(self.state.get("learnt") or self.state.get("token", ""))

    @property
    def graphs(self) -> tuple[str, ...]:
        """Each of its graphs once, in the order in which they were given."""
        return self.sources or tuple(dict.fromkeys((self.left, self.right)))

    @property
    def is_within_one_graph(self) -> bool:
        """It finds the duplicates of one graph."""
        return self.left == self.right and self.left in self.settings.duplicates

    @property
    def is_one_to_one(self) -> bool:
        """No entity has two links."""
        return not (self.is_whole or self.settings.duplicates)

    def with_sources(self, graphs: Iterable[str]) -> "AlignmentRecord":
        """Return it as a whole of these graphs."""
        sources = tuple(graphs)
        duplicates = tuple(each for each in self.settings.duplicates if each in sources)
        settings = replace(self.settings, duplicates=duplicates)
        return replace(self, left=sources[0], right=sources[1], sources=sources, settings=settings)


Records = list[AlignmentRecord]


def names(db: Database) -> Names:
    found: Names = db.records.get("alignments", [])
    return found


def find(db: Database, name: str) -> AlignmentRecord | None:
    """Return an alignment, or a part of one."""
    whole = whole_of(name)
    stored = db.records.get(f"alignment:{whole}")
    if stored is None:
        return None
    stored |= {"settings": Settings(**stored["settings"]), "sources": tuple(stored.get("sources", ()))}
    digest = db.records.get(f"seeds-digest:{whole}", "")
    record = AlignmentRecord(
        name=whole, seeds_digest=digest, **stored, **db.records.get(f"cursor:{whole}", {})
    )
    if name == whole:
        return record
    graphs = _part_graphs(whole, record.sources).get(name)
    return _part(db, record, name, *graphs) if graphs else None


def parts(db: Database, record: AlignmentRecord) -> Records:
    """Return the alignments of two graphs that make up a whole. Any other is its own only part."""
    found = _part_graphs(record.name, record.sources).items()
    return [_part(db, record, name, *graphs) for name, graphs in found] or [record]


def _part_graphs(name: str, sources: Iterable[str]) -> dict[str, tuple[str, str]]:
    def label(graph: str) -> str:
        own = short_name(graph)
        return own if is_name(own) else f"{graph_slug(graph)}-{hashlib.sha256(own.encode()).hexdigest()[:6]}"

    labels = {graph: label(graph) for graph in sources}
    return {PART_MARK.join((name, labels[a], labels[b])): (a, b) for a, b in combinations(labels, 2)}


def _part(db: Database, whole: AlignmentRecord, name: str, left: str, right: str) -> AlignmentRecord:
    """A part has a cursor, links and runs of its own. All else is the whole's."""
    duplicates = tuple(each for each in whole.settings.duplicates if each in (left, right))
    return AlignmentRecord(
        name=name,
        left=left,
        right=right,
        settings=replace(whole.settings, duplicates=duplicates, merge=False),
        seeds_digest=whole.seeds_digest,
        **db.records.get(f"cursor:{name}", {}),
    )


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
    """Return the names of the alignments of which a graph is a source."""
    return [record.name for record in list(db) if graph in record.graphs]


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
    settings = chosen(record.settings)
    value = {"left": record.left, "right": record.right, "settings": settings, "inputs": record.inputs}
    if record.is_whole:
        value["sources"] = record.sources
    with db.writing():
        if db.records.get(f"alignment:{record.name}") != json.loads(json.dumps(value)):
            transaction = Transaction(db)
            transaction.put(f"alignment:{record.name}", value)
            transaction.put("alignments", sorted({*names(db), record.name}))
            if record.is_whole:
                made = {*made_parts(db, record.name), *_part_graphs(record.name, record.sources)}
                transaction.put(f"parts:{record.name}", sorted(made))
            if record.is_whole or settings.keys() - _SETTINGS_OF_FORMAT_1:
                transaction.format_version = 3 if "role" in settings else 2
            transaction.commit()


def made_parts(db: Database, name: str) -> Names:
    """Return the parts that may have something in the store, also those of a source that has left."""
    found: Names = db.records.get(f"parts:{name}", [])
    return found


def seeds(db: Database, name: str) -> Seeds:
    """Return the seeds as sorted (left, right) pairs. A part gets all of its whole's, both ways round."""
    stored = db.records.get(f"seeds:{whole_of(name)}")
    pairs = [(left, right) for left, right in json.loads(unpack(stored))] if stored else []
    return pairs if name == whole_of(name) else sorted({*pairs, *((right, left) for left, right in pairs)})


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
    """Set an alignment's cursor, and return the oldest position that anything still needs."""
    transaction.put(f"cursor:{name}", {"position": position, "state": state})
    needed = [*transaction.db.followers.copy().values()]
    for each in names(transaction.db):
        for one in (each, *made_parts(transaction.db, each)):
            needed.append(int(transaction.get(f"cursor:{one}", {}).get("position", 0)))
        needed += (kept.position for layer in layers.LAYERS if (kept := layers.get(transaction, layer, each)))
    return min(needed, default=position)


def delete(transaction: Transaction, name: str) -> None:
    for kind in ("alignment", "cursor", "seeds", "seeds-digest", "parts", *layers.RECORDS):
        transaction.put(f"{kind}:{name}", None)
    transaction.put("alignments", [each for each in names(transaction.db) if each != name])
