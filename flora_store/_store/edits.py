"""Applies edits of any size to several graphs, all or none: in one transaction, or under a marker."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import pyoxigraph as ox

from flora_store._arrays.memory import give_back_memory
from flora_store._results.writes import Written
from flora_store._store import journal, recovery
from flora_store._store.database import Database
from flora_store._store.lines import as_quads, in_pages, line_of, quads_of, stored_lines
from flora_store._store.names import graph_key
from flora_store._store.staging import Staged
from flora_store._store.transaction import Transaction

MOST_IN_A_TRANSACTION = 50_000
"""A transaction holds about 2.5 KB for each quad."""
FEWEST_IN_A_BULK_LOAD = 2000
_BYTES_OF_A_BULK_LOAD = 1 << 24


@dataclass(frozen=True)
class Edit:
    """Lines to add to and remove from a graph, as `stored_lines` spells them, or a whole input to add."""

    graph: str
    added: Collection[bytes] = ()
    removed: Collection[bytes] = ()
    whole: Staged | None = None


def apply_edits(
    db: Database, edits: Sequence[Edit], also: Callable[[Transaction], None] | None = None
) -> Written:
    """Write and journal the edits. `also` adds records to the transaction that completes them.

    The caller holds the write lock. A bulk load counts each line of its input as a triple added.
    """
    fills = {edit.graph: edit.whole for edit in edits if edit.whole and _is_bulk(db, edit.graph, edit.whole)}
    rest = [_effective(db, edit) for edit in edits if edit.graph not in fills]
    touches = {graph: journal.Touch(triples=whole.lines) for graph, whole in fills.items()}
    touches |= {edit.graph: _touch(edit) for edit in rest if edit.added or edit.removed}
    is_large = sum(len(edit.added) + len(edit.removed) for edit in rest) > MOST_IN_A_TRANSACTION
    batched, direct = (rest, []) if is_large else ([], rest)

    def complete(transaction: Transaction) -> None:
        for edit in direct:
            transaction.added += as_quads(edit.added, edit.graph)
            transaction.removed += as_quads(edit.removed, edit.graph)
        if touches:
            journal.append(transaction, touches)
        if also:
            also(transaction)

    start = Transaction(db)
    if fills or batched:
        marker = recovery.Marker()
        for graph in fills:
            marker.will_fill(db, graph)
        for edit in batched:
            marker.will_change(start, edit.graph, edit.added, add=True)
            marker.will_change(start, edit.graph, edit.removed, add=False)
        # An attached store may be in memory, where two loads deadlock over the GIL and its one writer's lock.
        at_once = 2 if db.path else 1
        # Leaving the pool waits for its loads, so a rollback never runs beside one.
        with recovery.guarded(start, marker) as finish, ThreadPoolExecutor(at_once) as pool:
            loads = [pool.submit(whole.bulk_load, db, graph) for graph, whole in fills.items()]
            complete(finish)
            for load in loads:
                load.result()
            for edit in batched:
                write_in_batches(db, edit.graph, edit.added, edit.removed)
        give_back_memory(sum(whole.lines for whole in fills.values()))
    elif touches or also:
        complete(start)
        start.commit()
    if touches:
        db.announce_write()
    added = sum(whole.lines for whole in fills.values()) + sum(len(edit.added) for edit in rest)
    return Written(added, sum(len(edit.removed) for edit in rest), tuple(sorted(touches)))


def changed_quads(added: Iterable[ox.Quad], removed: Iterable[ox.Quad]) -> dict[str, journal.Touch]:
    """Return the journal entry for quads that really are added and removed."""
    subjects: dict[str, set[str]] = defaultdict(set)
    signs: dict[str, list[int]] = defaultdict(list)
    for sign, quads in ((1, added), (-1, removed)):
        for quad in quads:
            graph = graph_key(quad.graph_name)
            subjects[graph].add(str(quad.subject))
            signs[graph].append(sign)
    return {graph: journal.Touch(subjects[graph], len(each), sum(each)) for graph, each in signs.items()}


def _is_bulk(db: Database, graph: str, whole: Staged) -> bool:
    is_large = whole.lines >= FEWEST_IN_A_BULK_LOAD or whole.path.stat().st_size >= _BYTES_OF_A_BULK_LOAD
    return is_large and recovery.is_empty(db, graph)


def _effective(db: Database, edit: Edit) -> Edit:
    """Leave out what would change nothing, so that counts are true and an undo is exact."""
    if edit.whole:
        with edit.whole.faults_explained():
            edit = replace(edit, added=stored_lines(edit.whole.each_line()))

    def those(lines: Iterable[bytes], held: bool) -> list[bytes]:
        return [line_of(quad.triple) for quad in as_quads(lines, edit.graph) if (quad in db.oxigraph) == held]

    return Edit(edit.graph, added=those(edit.added, held=False), removed=those(edit.removed, held=True))


def _touch(edit: Edit) -> journal.Touch:
    subjects = {line[: line.index(b" ")].decode() for lines in (edit.added, edit.removed) for line in lines}
    return journal.Touch(subjects, len(edit.added) + len(edit.removed), len(edit.added) - len(edit.removed))


def write_in_batches(db: Database, graph: str, added: Collection[bytes], removed: Collection[bytes]) -> None:
    """Not atomic: the caller has stored a marker by which it can be undone."""
    if added:
        db.oxigraph.bulk_extend(as_quads(added, graph))
    for page in in_pages(removed):
        batch = Transaction(db)
        batch.removed += quads_of(page, graph)
        batch.commit()
