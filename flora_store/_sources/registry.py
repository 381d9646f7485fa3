"""The source that the store remembers for each graph."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

from flora_store._formats.read_options import DETECT, ReadOptions
from flora_store._formats.tabular.use import Headings, Layout
from flora_store._results.writes import Written
from flora_store._sources import moves
from flora_store._sources.baseline import Baseline
from flora_store._store import writes
from flora_store._store.database import Database
from flora_store._store.dropping import check_unused
from flora_store._store.transaction import Transaction


@dataclass(frozen=True)
class Source:
    """A graph, and where its triples come from."""

    graph: str
    location: str | None = None
    """An absolute path or a URL. `None` for a graph that lives in the store alone."""
    options: ReadOptions = DETECT
    stream: str | None = None
    """In place of a location: the path of a copy that is read once, and not remembered."""
    stream_name: str = field(default="standard input", compare=False)
    origin: str | None = field(default=None, compare=False)
    """Where the file was first read, if it has moved with the store since."""
    has_graphs: bool = field(default=True, compare=False)
    """Its syntax is one in which `--from-graph` chooses."""


def get(db: Database, graph: str) -> Source | None:
    """Return the source that a graph was read from, with its files where they are now."""
    stored = db.records.get(f"source:{graph}")
    if stored is None:
        return None
    place, options = (
        stored.get("store"),
        ReadOptions(**stored["options"], foreign_keys=dict(stored.get("foreign_keys", ()))),
    )
    location = stored["location"] and moves.followed(db, stored["location"], place)
    options = replace(
        options,
        rejects=options.rejects and moves.followed_output(db, options.rejects, place),
        contexts={address: moves.followed(db, copy, place) for address, copy in options.contexts.items()},
    )
    origin = stored.get("origin") or (stored["location"] if location != stored["location"] else None)
    return Source(graph, location, options, origin=origin, has_graphs=stored.get("has_graphs", True))


def stored_options(options: ReadOptions) -> dict[str, Any]:
    """Return the fields of a source's record. Earlier releases fail on an option that they do not know."""
    known = asdict(options)
    keys = known.pop("foreign_keys")
    return {"options": known} | ({"foreign_keys": [*map(list, keys.items())]} if keys else {})


def layout(db: Database, graph: str) -> Layout | None:
    """Return how a graph's source was last read, if it is a database."""
    found: Layout | None = db.records.get(f"source:{graph}", {}).get("layout")
    return found


def headings(db: Database, graph: str, table: str | None) -> Headings:
    """Return a table's. Earlier releases kept only that of its ids."""
    stored = db.records.get(f"source:{graph}", {})
    found: Headings | None = stored.get("headings", {}).get(table or "")
    return found or Headings(id=stored.get("id_column"), columns=[], texts=[])


def has_moved_to(db: Database, source: Source, path: str) -> bool:
    """Whether a source of release 0.1.0, which did not remember its store's place, is now at this path."""
    is_placed = "store" in db.records.get(f"source:{source.graph}")
    return not is_placed and source.location is not None and moves.has_moved_to(db, source.location, path)


def origin_of_ids(db: Database, graph: str) -> list[str | None] | None:
    """Return the location and the column that a table's ids were last read from."""
    stored = db.records.get(f"source:{graph}")
    return stored and [stored["location"], stored["options"].get("id_column") or stored.get("id_column")]


def remembered(db: Database) -> list[Source]:
    return [source for graph in db.records.get("sources", []) if (source := get(db, graph))]


def drop_graph(db: Database, graph: str) -> Written:
    """Remove a graph and forget its source. Atomic.

    Raises:
        NotFoundError, ProtectedGraphError.
        ConflictError: an alignment uses the graph.
    """
    with db.writing():
        check_unused(db, graph)
        if get(db, graph):
            writes.create(db, graph)  # An update may have dropped the graph, and left its source.
        return writes.clear(db, graph, drop=True, also=lambda transaction: forget(transaction, graph))


def forget(transaction: Transaction, graph: str) -> None:
    if transaction.get(f"source:{graph}") is not None:
        Baseline(transaction.db, graph).delete(transaction)
        transaction.put(f"source:{graph}", None)
        transaction.put("sources", [each for each in transaction.get("sources") if each != graph])
