"""The one write path. Every function is atomic, journals what it changes, and refuses our own graphs.

All raise ProtectedGraphError and StoreError.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import pyoxigraph as ox

from flora_store._results.writes import Written
from flora_store._store import graphs, journal, prefixes, recovery, staging
from flora_store._store.database import Database
from flora_store._store.difference import difference, stored_counterparts
from flora_store._store.edits import Edit, apply_edits, changed_quads
from flora_store._store.lines import stored_forms, stored_lines
from flora_store._store.names import GraphNode, check_writable, graph_key, graph_node
from flora_store._store.transaction import Transaction

if TYPE_CHECKING:
    from flora_store._formats.rdf_input import RdfInput

__all__ = ["LoadMode", "Written", "change", "clear", "create", "load", "patch"]

LoadMode = Literal["add", "remove", "replace"]


def change(db: Database, *, added: Iterable[ox.Quad] = (), removed: Iterable[ox.Quad] = ()) -> Written:
    """Remove and add quads in one transaction. One that is in both stays. Blank nodes keep their labels."""
    new, old = stored_quads(added), stored_quads(removed)
    for graph in {quad.graph_name for quad in new | old}:
        check_writable(graph_key(graph))
    with db.writing():
        transaction = Transaction(db)
        transaction.added += (quad for quad in new if quad not in db.oxigraph)
        transaction.removed += (quad for quad in old - new if quad in db.oxigraph)
        touches = changed_quads(transaction.added, transaction.removed)
        if touches:
            journal.append(transaction, touches)
            transaction.commit()
            db.announce_write()
        return Written(len(transaction.added), len(transaction.removed), tuple(sorted(touches)))


def patch(db: Database, graph: str, added: Iterable[ox.Triple], removed: Iterable[ox.Triple]) -> Written:
    """As `change`, for the triples of one graph."""
    check_writable(graph)
    node = graph_node(graph)
    return change(db, added=_in_graph(added, node), removed=_in_graph(removed, node))


def load(db: Database, graph: str, inputs: Sequence["RdfInput"], mode: LoadMode = "add") -> Written:
    """Add the triples of the inputs to a graph, take them out, or make them its whole content.

    Raises:
        InputError, NotFoundError (removing from a graph that is not there).
    """
    check_writable(graph)
    if mode == "remove":
        graphs.require(db, graph)
    with staging.staged(db, inputs) as given, db.writing():
        warnings = [warning for rdf in inputs for warning in rdf.warnings]
        with given.faults_explained():
            edit = _edit(db, graph, given, mode, warnings)
        was_empty = recovery.is_empty(db, graph)
        written = apply_edits(db, [edit])
        if mode != "remove":
            create(db, graph)
            if declared := {prefix: iri for rdf in inputs for prefix, iri in rdf.prefixes.items()}:
                transaction = Transaction(db)
                prefixes.remember(transaction, graph, declared)
                transaction.commit()
        # A bulk load knows only the number of lines.
        added = graphs.size(db, graph) if was_empty else written.added
        return replace(written, added=added, warnings=tuple(warnings))


def create(db: Database, graph: str) -> None:
    """Make an empty graph, unless it is there."""
    check_writable(graph)
    with db.writing():
        if not graphs.exists(db, graph):
            db.oxigraph.add_graph(graph_node(graph))


def clear(
    db: Database, graph: str, drop: bool = False, also: Callable[[Transaction], None] | None = None
) -> Written:
    """Empty a graph, and with `drop` remove it. `also` adds records to the transaction.

    Raises:
        NotFoundError.
    """
    check_writable(graph)
    with db.writing():
        graphs.require(db, graph)
        size = graphs.size(db, graph)
        transaction = Transaction(db)
        if also:
            also(transaction)
        if drop:
            prefixes.forget(transaction, graph)
        journal.append(transaction, {graph: journal.Touch(triples=size)})
        recovery.finish_by(
            transaction, recovery.Marker(drop=[graph]) if drop else recovery.Marker(clear=[graph])
        )
        db.announce_write()
        return Written(removed=size, graphs=(graph,) if size else ())


def stored_quads(quads: Iterable[ox.Quad]) -> set[ox.Quad]:
    """Return quads as Oxigraph would store them."""
    by_graph: dict[GraphNode, list[ox.Triple]] = defaultdict(list)
    for quad in quads:
        by_graph[quad.graph_name].append(quad.triple)
    return {quad for graph, triples in by_graph.items() for quad in _in_graph(stored_forms(triples), graph)}


def _in_graph(triples: Iterable[ox.Triple], graph: GraphNode) -> Iterable[ox.Quad]:
    return (ox.Quad(triple.subject, triple.predicate, triple.object, graph) for triple in triples)


def _edit(db: Database, graph: str, given: staging.Staged, mode: LoadMode, warnings: list[str]) -> Edit:
    if mode == "add" or (mode == "replace" and recovery.is_empty(db, graph)):
        return Edit(graph, whole=given)
    if mode == "replace":
        with staging.dumped(db, graph) as held:
            found = difference(held.pages, given.pages)
        return Edit(graph, added=found.added, removed=found.removed)
    if not given.has_blank_nodes:
        return Edit(graph, removed=stored_lines(given.each_line()))
    with staging.dumped(db, graph) as held:
        lines, unmatched = stored_counterparts(given.each_line(), held.each_line())
    if unmatched:
        warnings.append(
            f"{unmatched:,} triples were not removed: the graph has no blank nodes with exactly their "
            "description. Remove those with `flora-store update 'DELETE WHERE ...'`."
        )
    return Edit(graph, removed=lines)
