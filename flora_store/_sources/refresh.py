"""Brings graphs up to date with the files, folders and URLs that they are read from."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from flora_store._formats.containers import MissingSourceError, files_in
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.relational.sqlite_files import is_sqlite
from flora_store._formats.tabular.identity import NO_ID_COLUMN
from flora_store._formats.tabular.use import TableUse
from flora_store._progress import Progress, silent
from flora_store._remote.locations import is_remote
from flora_store._results.writes import Written
from flora_store._sources import moves, registry
from flora_store._sources.baseline import Baseline
from flora_store._sources.fetch import open_source
from flora_store._sources.registry import Source
from flora_store._store import graphs, prefixes, staging, writes
from flora_store._store.database import Database
from flora_store._store.difference import Difference, difference
from flora_store._store.edits import Edit, apply_edits
from flora_store._store.lines import as_quads, line_of, stored_lines
from flora_store._store.names import check_writable, short_name
from flora_store._store.recovery import is_empty
from flora_store._store.transaction import Transaction
from flora_store.errors import ConflictError, InputError


@dataclass(frozen=True)
class Refreshed(Written):
    """What a refresh changed, and what it left."""

    unsettled: tuple[str, ...] = ()
    """The sources that were still being written."""
    gone: tuple[str, ...] = ()
    """The remembered files that are no longer there."""
    take_back: Callable[[], None] = field(default=lambda: None, compare=False)
    """Gives each graph that got a new source the one that it had, with its triples."""


@dataclass(frozen=True)
class _Reading:
    """A source that was read, and is yet to be written."""

    edit: Edit
    previous: dict[str, Any] | None
    record: Callable[[Transaction], None]
    is_replacement: bool
    """It is another source than the graph had, or is read in another way."""
    changed: Difference | None = None


def refresh_sources(
    db: Database,
    sources: Sequence[Source],
    *,
    settle: float = 0.0,
    progress: Progress = silent,
    before_writing: Callable[[], None] = lambda: None,
) -> Refreshed:
    """Bring graphs up to date with their sources, all or none, and remember those.

    A graph gets the difference between what its source held and what it holds, so edits made in the
    store survive. A remembered file that has gone keeps its graph, with a warning. A file that has
    changed within `settle` seconds is left for later.

    Raises:
        InputError, RemoteError: the store is left as it was.
        ConflictError: another call refreshed or dropped one of the graphs meanwhile.
    """
    warnings: list[str] = []
    unsettled: list[str] = []
    gone: list[str] = []
    readings: list[_Reading] = []
    with ExitStack() as opened:
        for source in {each.graph: each for each in sources}.values():
            if not (source.location or source.stream):
                continue
            check_writable(source.graph)
            try:
                settled = _is_settled(source, settle)
                reading = _read(db, source, opened, warnings, progress) if settled else None
            except InputError as error:
                if isinstance(error, MissingSourceError) and _is_remembered(db, source):
                    gone.append(str(source.location))
                    warnings.append(
                        f"{source.location} has gone. The graph {short_name(source.graph)} is kept as it is."
                    )
                    continue
                if _is_settled(source, settle):
                    raise
                settled, reading = False, None
            if not (settled and _is_settled(source, settle)):
                unsettled.append(str(source.location))
                warnings.append(unsettled_warning(unsettled[-1]))
            elif reading:
                readings.append(reading)
        before_writing()
        written, undoings = _write(db, readings, progress) if readings else (Written(), [])

    def take_back() -> None:
        with db.writing():
            for undo in undoings:
                undo()

    warnings += [
        f"The graph {short_name(each.graph)} was emptied in the store, and edits there outlast a refresh. "
        f"To fill it again, run `flora-store load {short_name(each.graph)} FILE`."
        for each in sources
        if each.location and _is_remembered(db, each) and is_empty(db, each.graph)
    ]
    return Refreshed(
        written.added,
        written.removed,
        written.graphs,
        tuple(warnings),
        tuple(unsettled),
        tuple(gone),
        take_back,
    )


def unsettled_warning(location: str) -> str:
    return f"{location} is still being written, and is left for a later sync."


def _read(
    db: Database, source: Source, opened: ExitStack, warnings: list[str], progress: Progress
) -> _Reading | None:
    graph, previous = source.graph, db.records.get(f"source:{source.graph}")
    is_same = registry.get(db, graph) == source
    known = previous["version"] if previous and is_same else None
    table = TableUse(short_name(graph), _earlier_id_column(db, source, previous))
    if previous and previous.get("layout") and (is_same or previous["location"] == source.location):
        # A folder that is left with one table stays a database, or all its IRIs would change.
        table.layout, table.is_database = previous["layout"], (is_same and bool(source.location)) or None
    if source.location:
        found = opened.enter_context(
            open_source(source.location, source.options, known, source.origin, table)
        )
        rdf, version = found.rdf, found.version
    else:
        assert source.stream
        rdf, version = RdfInput(Path(source.stream), source.options, name=source.stream_name, table=table), ""
    table.mentions = lambda node: graphs.mentions(db, graph, node)
    if (
        previous
        and is_same
        and previous["location"] != source.location
        and Path(previous["location"]).exists()
    ):
        warnings.append(
            f"This store is a copy, and reads {source.location} in place of {previous['location']}."
        )
    current = {
        "location": source.location,
        **registry.stored_options(source.options),
        "version": version,
        "store": moves.place_of(db),
        "origin": source.origin,
        "has_graphs": source.has_graphs,
        "id_column": table.id_column,
    } | ({"layout": table.layout} if table.layout else {})
    baseline = Baseline(db, graph)

    def remember(transaction: Transaction) -> None:
        transaction.put(f"source:{graph}", current)
        transaction.put("sources", sorted({*transaction.get("sources", []), graph}))

    if rdf is None:
        current |= {"headings": previous["headings"]} if previous and "headings" in previous else {}
        return None if current == previous else _Reading(Edit(graph), previous, remember, not is_same)
    progress(f"reading {short_name(graph)}")
    text = opened.enter_context(staging.staged(db, [rdf]))
    current.pop("layout", None)
    warnings += rdf.warnings
    current |= {"has_graphs": rdf.has_graphs, "id_column": table.id_column}
    current |= {"layout": table.layout} if table.is_database else {}
    current |= {"headings": table.headings} if table.headings else {}
    with text.faults_explained():
        changed = difference(baseline.pages, text.pages) if previous else None

    def record(transaction: Transaction) -> None:
        remember(transaction)
        prefixes.remember(transaction, graph, rdf.prefixes)
        if changed is None:
            baseline.replace(transaction, text.pages())
        elif changed.added or changed.removed:
            baseline.amend(transaction, changed.new_lines, changed.gone_lines)

    edit = Edit(graph, whole=text) if changed is None else Edit(graph, changed.added, changed.removed)
    return _Reading(edit, previous, record, not is_same, changed)


def _earlier_id_column(db: Database, source: Source, previous: dict[str, Any] | None) -> str | None:
    """A graph's new source starts without options, but keeps the column of ids if it has one of that name."""
    if previous is None:
        return None
    is_new = not _is_remembered(db, source) if source.location else previous["location"] is not None
    stated = previous["options"].get("id_column") if is_new else None
    found: str | None = previous.get("id_column")
    return stated if stated and stated != NO_ID_COLUMN else found


def _write(
    db: Database, readings: list[_Reading], progress: Progress
) -> tuple[Written, list[Callable[[], object]]]:
    def record(transaction: Transaction) -> None:
        for reading in readings:
            reading.record(transaction)

    if loaded := [short_name(each.edit.graph) for each in readings if each.edit.whole]:
        progress(f"loading {' and '.join(loaded)}")
    with db.writing():
        for reading in readings:
            if db.records.get(f"source:{reading.edit.graph}") != reading.previous:
                name = short_name(reading.edit.graph)
                raise ConflictError(f"The graph {name} was dropped or refreshed meanwhile. Sync again.")
        undoings = [_undoing(db, reading) for reading in readings if reading.is_replacement]
        return apply_edits(db, [reading.edit for reading in readings], record), undoings


def _undoing(db: Database, reading: _Reading) -> Callable[[], object]:
    """Return what undoes a reading that is about to be written. Edits made in the store outlast both."""
    edit, graph = reading.edit, reading.edit.graph

    def restore(transaction: Transaction) -> None:
        if reading.previous is None:
            registry.forget(transaction, graph)
            return
        transaction.put(f"source:{graph}", reading.previous)
        if (changed := reading.changed) and (changed.added or changed.removed):
            Baseline(db, graph).amend(transaction, changed.gone_lines, changed.new_lines)

    if edit.whole and is_empty(db, graph):
        return partial(writes.clear, db, graph, drop=not graphs.exists(db, graph), also=restore)
    added = edit.added
    if edit.whole:
        with edit.whole.faults_explained():
            added = stored_lines(edit.whole.each_line())
    lost = [line_of(quad.triple) for quad in as_quads(edit.removed, graph) if quad in db.oxigraph]
    gained = [line_of(quad.triple) for quad in as_quads(added, graph) if quad not in db.oxigraph]
    return partial(apply_edits, db, [Edit(graph, added=lost, removed=gained)], restore)


def _is_remembered(db: Database, source: Source) -> bool:
    known = registry.get(db, source.graph)
    return known is not None and source.location is not None and known.location == source.location


def _is_settled(source: Source, settle: float) -> bool:
    location = source.location
    # SQLite gives the state of one moment, however busy the file is.
    if not settle or location is None or is_remote(location) or is_sqlite(Path(location)):
        return True
    try:
        times = [path.stat().st_mtime for path in {Path(location), *files_in(Path(location))}]
    except (OSError, InputError):
        return True  # Reading it will say what is wrong.
    # A time far in the future is a wrong clock, not a write.
    return all(abs(time.time() - moment) >= settle for moment in times)
