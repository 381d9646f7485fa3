"""Keeps each decision on the rows that it was made on, whatever becomes of their ids.

A decision whose row is lost waits for it. If another row takes the id, the decision's end is renamed to an
IRI that no row has, so nothing that reads decisions needs to know.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import chain

import pyoxigraph as ox

from flora_store._formats.tabular.names import COLUMN_PREFIX, ROW_PREFIX, TABLE_PREFIX
from flora_store._results.decisions import Decision
from flora_store._results.display import counted
from flora_store._review import recognising
from flora_store._sources import registry
from flora_store._store import catalog, decided_rows, decisions, graphs, journal, references, table_graphs
from flora_store._store.database import Database
from flora_store._store.decided_rows import Portrait, Progress, ends_of
from flora_store._store.names import graph_node, stored_node
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import whole_of

_FORMER_ROW = "urn:flora:former-row:"
_CELLS_IN_A_SAMPLE = 500
_REWRITTEN = 0.8
"""Where this share of its rows has changed at once, a table may be another one, or have other ids."""


def catch_up(db: Database, names: Iterable[str] | None = None, *, trusts_ids: bool = True) -> None:
    """Follow what was written to tables since the last call, for these alignments or all. Each is atomic.

    Without `trusts_ids`, a table that was rewritten did not come from its remembered source.
    """
    if not db.read_only:
        with db.writing():
            for name in catalog.names(db) if names is None else map(whole_of, names):
                _Following(db, name, trusts_ids).catch_up()


def write(db: Database, name: str, *, add: Sequence[Decision] = (), remove: Sequence[Decision] = ()) -> None:
    """As `decisions.write`, with the portraits of their rows. Hold the write lock since `catch_up`."""
    _Following(db, whole_of(name)).write(add, remove)


def marked(db: Database, name: str) -> list[Decision]:
    """Return the decisions, with those marked that wait for a row or a column."""
    lost = decided_rows.lost(db, name)
    return [
        replace(each, detached=True) if each.subject in lost or each.object in lost else each
        for each in decisions.read(db, name)
    ]


def news(db: Database, name: str) -> list[str]:
    """Return a warning, once, if decisions have lost their rows."""
    made = decided_rows.progress(db, name)
    if not (made and made.has_news):
        return []
    with db.writing():
        transaction = Transaction(db)
        decided_rows.put_progress(
            transaction, name, (decided_rows.progress(db, name) or made)._replace(has_news=False)
        )
        transaction.commit()
    detached = sum(each.detached for each in marked(db, name))
    warning = (
        f"Set aside {counted(detached, 'decision')} on rows or columns that have gone, or that can no longer "
        "be recognised. Each holds again if its row returns. `flora-store decisions` marks them."
    )
    return [warning] if detached else []


class _Following:
    """One look at the tables that an alignment's decisions are about."""

    def __init__(self, db: Database, name: str, trusts_ids: bool = True) -> None:
        self._db, self._name, self._trusts_ids = db, name, trusts_ids
        self._before, self._position = decided_rows.progress(db, name), journal.position(db)
        self._portraits: dict[str, Portrait | None] = {}
        self._moves: dict[str, str] = {}
        self._sample = cache(partial(table_graphs.sample, db, cells=_CELLS_IN_A_SAMPLE))
        self._content = cache(partial(references.content, db))

    @cached_property
    def _lost(self) -> set[str]:
        return decided_rows.lost(self._db, self._name)

    def catch_up(self) -> None:
        db, before = self._db, self._before
        if before and before == self._progress(before.sources) and db.sees_all_writes:
            return
        made = decisions.read(db, self._name)
        tables = _by_table(ends_of(made))
        for graph, ends in tables.items():
            subjects = journal.changes(db, graph, before.position).subjects if before else None
            if subjects != []:
                self._follow_rows(graph, {end for end in ends if not end.startswith(COLUMN_PREFIX)}, subjects)
                self._follow_columns(graph, {end for end in ends if end.startswith(COLUMN_PREFIX)})
        if tables:
            moving = [each for each in made if each.subject in self._moves or each.object in self._moves]
            self._commit(tables, list(map(self._moved, moving)), moving)

    def write(self, add: Sequence[Decision], remove: Sequence[Decision]) -> None:
        made, gone = decisions.read(self._db, self._name), set(map(decisions.key, remove))
        ends = ends_of(chain(add, (each for each in made if decisions.key(each) not in gone)))
        for graph, new in _by_table(ends - ends_of(made)).items():
            rows = (end for end in new if end.startswith(ROW_PREFIX))
            self._portraits |= {row: self._portrait(graph, row) for row in rows}
        for idle in _by_table(ends_of(remove) - ends).values():
            self._portraits |= dict.fromkeys(idle)
            self._lost -= idle
        self._commit({*_by_table(ends_of(add)), *(self._before.sources if self._before else ())}, add, remove)

    def _follow_rows(self, graph: str, rows: set[str], subjects: list[journal.Subject] | None) -> None:
        db, doubtful = self._db, {}
        changed = (
            None if subjects is None else {each.value for each in subjects if isinstance(each, ox.NamedNode)}
        )
        referring = references.referring_to(db, graph, changed or ())
        changed = changed and changed | referring
        for row in rows if changed is None else rows & (changed | self._lost):
            old, now = decided_rows.portrait(db, self._name, row), self._read(graph, [row]).get(row)
            if old is None:
                self._meet(graph, row)
            elif now and recognising.is_unchanged(old, now):
                self._lost.discard(row)
            else:
                doubtful[row] = old
        if not doubtful:
            return
        present = self._read(graph, changed)
        found = self._known_again(graph, doubtful, present, changed, rows)
        # A row that was not written is the same row, however those that it refers to were edited.
        found |= {row: row for row in (doubtful.keys() & referring) - {*found, *found.values(), *self._lost}}
        self._settle(graph, doubtful, found, present.keys())

    def _known_again(
        self,
        graph: str,
        doubtful: dict[str, Portrait],
        present: dict[str, Portrait],
        changed: set[str] | None,
        decided: set[str],
    ) -> dict[str, str]:
        """Return the row that each has become. `present` are the changed rows that the table has now."""
        has_column = cache(partial(table_graphs.has_column, self._db, graph))
        written = recognising.Rows(present, has_column)
        whole = cache(
            lambda: written if changed is None else recognising.Rows(self._read(graph, None), has_column)
        )
        found = written.successors(doubtful, taken=decided - doubtful.keys())
        is_rewritten, has_same_ids = self._is_rewritten(graph, changed), self._has_same_ids(graph)
        for row in (doubtful.keys() & present.keys()) - found.keys() - set(found.values()):
            old, was_there = doubtful[row], row not in self._lost
            is_alone = was_there and not (
                is_rewritten or recognising.may_be_renumbered(row, changed or (), present)
            )
            if (is_alone and recognising.is_small_edit(old, present[row])) or whole().is_edit_of(
                old, row, trusts_ids=is_alone or (was_there and has_same_ids)
            ):
                found[row] = row
        return found

    def _settle(
        self, graph: str, old: dict[str, Portrait], found: dict[str, str], occupied: Iterable[str]
    ) -> None:
        displaced = (old.keys() - found.keys()).intersection(occupied)
        former = {
            row: f"{_FORMER_ROW}{row.removeprefix(ROW_PREFIX)}:{uuid.uuid4().hex[:8]}" for row in displaced
        }
        moves = {row: to for row, to in (found | former).items() if row != to}
        self._moves |= moves
        self._lost = (self._lost - old.keys()) | {former.get(row, row) for row in old.keys() - found.keys()}
        self._portraits |= dict.fromkeys(moves)
        self._portraits |= {to: old[row] for row, to in former.items()}
        self._portraits |= {to: self._portrait(graph, to) for to in found.values()}

    def _meet(self, graph: str, row: str) -> None:
        """Take a row that has no portrait as it is. An earlier release made none."""
        if seen := self._portrait(graph, row):
            self._portraits[row] = seen
        self._mark(row)

    def _follow_columns(self, graph: str, columns: set[str]) -> None:
        for column in sorted(columns):
            like = table_graphs.column_like(self._db, graph, column)
            if like and like not in columns and like not in self._moves.values():
                self._moves[column] = like
                self._lost.discard(column)
            else:
                self._mark(column)

    def _mark(self, end: str) -> None:
        """A table's triples may have been loaded into a graph of another name."""
        homes = {*catalog.get(self._db, self._name).graphs, table_graphs.table_of(end)}
        is_there = any(graphs.mentions(self._db, graph, stored_node(end)) for graph in homes if graph)
        (self._lost.discard if is_there else self._lost.add)(end)

    def _is_rewritten(self, graph: str, changed: set[str] | None) -> bool:
        rows = {quad.subject.value for quad in self._sample(graph) if isinstance(quad.subject, ox.NamedNode)}
        return changed is None or len(rows & changed) >= _REWRITTEN * len(rows)

    def _read(self, graph: str, rows: Iterable[str] | None) -> dict[str, Portrait]:
        """Return these rows, or all, as they are now."""
        cells: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for node in [None] if rows is None else map(stored_node, rows):
            for row, column, value, _ in self._db.oxigraph.quads_for_pattern(
                node, None, None, graph_node(graph)
            ):
                if isinstance(row, ox.NamedNode) and isinstance(value, ox.Literal | ox.NamedNode):
                    text = value.value if isinstance(value, ox.Literal) else self._content(graph, value.value)
                    if not text.startswith(TABLE_PREFIX):
                        cells[row.value][column.value].add(recognising.digest(text))
        return {
            row: Portrait(
                table_graphs.heading(row), {column: sorted(values) for column, values in own.items()}
            )
            for row, own in cells.items()
            if row.startswith(ROW_PREFIX)
        }

    def _portrait(self, graph: str, row: str) -> Portrait | None:
        """Its empty columns count too: a row with a value there is another."""
        now = self._read(graph, [row]).get(row)
        return now and now._replace(
            cells={quad.predicate.value: [] for quad in self._sample(graph)} | now.cells
        )

    def _moved(self, decision: Decision) -> Decision:
        one, other = (self._moves.get(end, end) for end in (decision.subject, decision.object))
        if decision.kind == "sameAs" and {one, other} in _by_table([one, other]).values():
            one, other = sorted((one, other))
        return replace(decision, subject=one, object=other)

    def _has_same_ids(self, graph: str) -> bool:
        earlier = self._before.sources.get(graph) if self._before and self._trusts_ids else None
        return earlier is not None and earlier == registry.origin_of_ids(self._db, graph)

    def _progress(self, tables: Iterable[str]) -> Progress:
        sources = {graph: registry.origin_of_ids(self._db, graph) for graph in tables}
        return Progress(self._position, sources, bool(self._before and self._before.has_news))

    def _commit(self, tables: Iterable[str], add: Sequence[Decision], remove: Sequence[Decision]) -> None:
        name, transaction, made = self._name, Transaction(self._db), self._progress(tables)
        for row, seen in self._portraits.items():
            decided_rows.put_portrait(transaction, name, row, seen)
        if self._lost != (was_lost := decided_rows.lost(self._db, name)):
            decided_rows.put_lost(transaction, name, self._lost)
            made = made._replace(has_news=made.has_news or bool(self._lost - was_lost))
        if made.sources and made != self._before:
            decided_rows.put_progress(transaction, name, made)
        if add or remove:
            decisions.write(self._db, name, add=add, remove=remove, within=transaction)
        elif made != self._before or self._portraits or self._lost != was_lost:
            transaction.commit()


def _by_table(ends: Iterable[str]) -> dict[str, set[str]]:
    """Return the rows and columns among some terms, by their graph."""
    by_name: dict[str, set[str]] = defaultdict(set)
    for end in ends:
        if end.startswith((ROW_PREFIX, COLUMN_PREFIX, _FORMER_ROW)):
            by_name[end.split(":")[3]].add(end)
    return {graph: own for own in by_name.values() if (graph := table_graphs.table_of(min(own)))}
