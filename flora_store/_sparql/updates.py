"""Runs a SPARQL update through the write path.

The update is written anew from its parts, so no spelling can reach our own graphs. In a pattern
form, a function watches each solution go by, which tells exactly what the update changes.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import pyoxigraph as ox

from flora_store._results.writes import Written
from flora_store._sparql.chains import with_grouped_chains
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._sparql.queries import query_errors
from flora_store._sparql.sparql_text import Edit, closer, edited, resolved, tokens
from flora_store._sparql.update_parsing import Data, GraphOperation, Modify, Operation, UpdateParser
from flora_store._sparql.update_templates import Template, variable_of
from flora_store._store import catalog, graphs, journal, recovery, writes
from flora_store._store.database import Database
from flora_store._store.directory import SYSTEM
from flora_store._store.edits import changed_quads
from flora_store._store.names import check_readable, check_writable, graph_key, graph_node
from flora_store._store.transaction import Transaction, statement
from flora_store._vocabulary import DEFAULT_GRAPH, GRAPH_PREFIX, PREFIXES, is_own_graph
from flora_store.errors import ProtectedGraphError, QueryError, RemoteError


def update(
    db: Database,
    text: str,
    *,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
    using: Sequence[str] | None = None,
    using_named: Sequence[str] | None = None,
) -> Written:
    """Run an update with the usual prefixes, atomically. `using` and `using_named` are the protocol's.

    One that names a graph of ours as its target is refused. `ALL`, `NAMED` and `GRAPH ?g` pass over
    them. None can read the system graph.

    Raises:
        QueryError, ProtectedGraphError, RemoteError (LOAD or SERVICE failed), StoreError.
    """
    parser = UpdateParser(text, PREFIXES | dict(prefixes or {}), base)
    with query_errors("update"):
        operations = parser.parse()
        if using or using_named:
            operations = [
                _with_dataset(each, list(using or ()), list(using_named or ())) for each in operations
            ]
    data = [each for each in operations if isinstance(each, Data)]
    if len(data) == len(operations):
        final = {quad: each.insert for each in data for quad in each.quads}
        written = writes.change(db, added=[quad for quad in final if final[quad]], removed=final)
    else:
        with db.writing():
            written = _WatchedUpdate(db, operations, parser).run()
    return replace(written, warnings=(*written.warnings, *_advice(db, operations, written)))


def _with_dataset(operation: Operation, using: list[str], using_named: list[str]) -> Operation:
    if not isinstance(operation, Modify):
        return operation
    if operation.using or operation.using_named or operation.with_graph:
        raise QueryError("The update has USING or WITH, so the request cannot give a dataset too.")
    for iri in using + using_named:
        ox.NamedNode(iri)
    return replace(operation, using=using, using_named=using_named)


def _advice(db: Database, operations: list[Operation], written: Written) -> Iterator[str]:
    way_on = f"Name the graph: GRAPH <{GRAPH_PREFIX}NAME> {{ ... }}, or WITH before the operation."
    if not written.graphs and not any(
        isinstance(each, GraphOperation) and each.verb == "CREATE" for each in operations
    ):
        quads = (quad for each in operations for quad in _quads_of(each))
        in_default = any(isinstance(quad.graph_name, ox.DefaultGraph) for quad in quads)
        hint = f" An update sees only the default graph, not the union. {way_on}"
        yield "The update changed nothing." + (
            hint if in_default and recovery.is_empty(db, DEFAULT_GRAPH) else ""
        )
    elif DEFAULT_GRAPH in written.graphs and written.added and not catalog.users(db, DEFAULT_GRAPH):
        yield f"The update wrote to the default graph, which no alignment uses. {way_on}"


def _quads_of(operation: Operation) -> list[ox.Quad]:
    if isinstance(operation, Modify):
        return operation.deleted + operation.inserted
    return operation.quads if isinstance(operation, Data) else []


class _WatchedUpdate:
    """An update whose effect is known only once it has run."""

    def __init__(self, db: Database, operations: list[Operation], parser: UpdateParser) -> None:
        self._db, self._parser = db, parser
        self._transaction = Transaction(db)
        self._was_held: dict[ox.Quad, bool] = {}
        self._whole: dict[str, tuple[int, bool]] = {}
        """For each graph that is written as a whole: its size before, and whether it is emptied."""
        self._targets: set[str] = set()
        self._has_variable_target = False
        self._passed_over: set[str] = set()
        self._failure: BaseException | None = None
        self._fetches = False
        for operation in operations:
            self._add(operation)

    def run(self) -> Written:
        marker = recovery.Marker(unjournalled=True)
        marker.put(self._transaction)
        try:
            with query_errors("update"):
                commit = partial(self._transaction.commit, self._parser.prefixes, self._parser.base)
                with_stack_for("".join(self._transaction.operations), commit)
        except OSError as error:
            if self._fetches and not str(error).startswith("IO error"):
                raise RemoteError(
                    f"The update could not fetch its data: {error}. Nothing was changed."
                ) from None
            raise
        written, touches = self._effect()
        closing = Transaction(self._db)
        if touches:
            journal.append(closing, touches)
        if self._failure is None:
            marker.delete(closing)
        # The update is stored. If its entry cannot be, the marker makes the next sync look for it.
        with suppress(OSError):
            closing.commit()
        if touches or self._failure:
            self._db.announce_write()
        if self._passed_over:
            names = ", ".join(f"<{iri}>" for iri in sorted(self._passed_over))
            if not touches:
                raise ProtectedGraphError(
                    f"The update would only change {names}, which flora-store maintains."
                )
            return replace(
                written, warnings=(f"Left as they are, since flora-store maintains them: {names}.",)
            )
        return written

    def _effect(self) -> tuple[Written, dict[str, journal.Touch]]:
        flipped = {quad: held for quad, held in self._was_held.items() if (quad in self._db.oxigraph) != held}
        exact = [quad for quad in flipped if graph_key(quad.graph_name) not in self._whole]
        added = writes.stored_quads(quad for quad in exact if not flipped[quad])
        removed = writes.stored_quads(quad for quad in exact if flipped[quad])
        touches, came, went = changed_quads(added, removed), len(added), len(removed)
        loose = {graph_key(quad.graph_name) for quad in flipped}
        for graph, (before, emptied) in self._whole.items():
            after = graphs.count(self._db, graph)
            more, fewer = (after, before) if emptied else (max(after - before, 0), max(before - after, 0))
            if more or fewer or graph in loose:
                touches[graph] = journal.Touch(None, more + fewer, after - before)
                came, went = came + more, went + fewer
        return Written(came, went, tuple(sorted(touches))), touches

    def _add(self, operation: Operation) -> None:
        for quad in _quads_of(operation):
            if variable_of(quad.graph_name):
                self._has_variable_target = True
            else:
                self._target(graph_key(quad.graph_name))
        if isinstance(operation, Data):
            self._watch(operation.quads)
            quads = ((), operation.quads) if operation.insert else (operation.quads, ())
            self._transaction.operations += self._transaction.data_operations(*quads)
        elif isinstance(operation, Modify):
            self._add_modify(operation)
        elif operation.target in ("ALL", "NAMED"):
            self._add_for_every_graph(operation)
        else:
            self._add_graph_operation(operation)

    def _target(self, graph: str) -> None:
        check_writable(graph)
        self._targets.add(graph)

    def _watch(self, quads: list[ox.Quad]) -> None:
        for quad in quads:
            if quad not in self._was_held:
                # This reads the store as it was before the transaction.
                self._was_held[quad] = quad in self._db.oxigraph

    def _add_graph_operation(self, operation: GraphOperation) -> None:
        verb, source, target = operation.verb, operation.source, operation.target
        changed = {target: verb in ("CLEAR", "DROP", "COPY", "MOVE")}
        if verb != "LOAD" and source:
            check_readable(source)
        if verb == "MOVE" and source:
            changed[source] = True
        for graph, emptied in changed.items():
            self._target(graph)
            if verb != "CREATE" and source != target:
                size, earlier = self._whole.get(graph) or (graphs.size(self._db, graph), False)
                self._whole[graph] = size, emptied or earlier
        place = _place(target)
        if verb == "LOAD":
            self._fetches = True
            place = f"<{source}>" if target == DEFAULT_GRAPH else f"<{source}> INTO {place}"
        elif source:
            place = f"{_place(source)} TO {place}"
        self._transaction.operations.append(f"{verb} {'SILENT ' * operation.silent}{place}")

    def _add_for_every_graph(self, operation: GraphOperation) -> None:
        known = {*graphs.user_graphs(self._db), *self._targets, DEFAULT_GRAPH}
        for graph in sorted(known if operation.target == "ALL" else known - {DEFAULT_GRAPH}):
            self._add_graph_operation(GraphOperation(operation.verb, True, graph))
        if self._has_variable_target or any(
            isinstance(g, ox.BlankNode) for g in self._db.oxigraph.named_graphs()
        ):
            for rest in UpdateParser(statement("clear_data_graphs.ru"), {}, None).parse():
                self._add(rest)

    def _add_modify(self, operation: Modify) -> None:
        for iri in filter(None, (*operation.using, *operation.using_named, operation.with_graph)):
            check_readable(iri)
        where = with_grouped_chains(f"{{{operation.where}\n}}", self._parser.prefixes)
        if not (operation.using or operation.using_named):
            where = _without_records(where, self._parser)
        template = Template(operation.deleted + operation.inserted)

        def watch(*values: Any) -> ox.Literal:
            try:
                self._watch(template.instances(values))
            except BaseException as error:  # Oxigraph would swallow it.
                self._failure = error
            return ox.Literal(True)

        watcher = self._transaction.function(watch)
        bindings = template.bindings(self._transaction.function(self._writable), watcher)
        dataset = [f"USING <{iri}>" for iri in operation.using] + [
            f"USING NAMED <{iri}>" for iri in operation.using_named
        ]
        self._fetches |= "SERVICE" in operation.where.upper()
        self._transaction.operations.append(
            statement(
                "modify.ru",
                graph=f"WITH <{operation.with_graph}>" if operation.with_graph else "",
                deleted=template.text(operation.deleted),
                inserted=template.text(operation.inserted),
                dataset=" ".join(dataset),
                where=where,
                bindings=bindings,
            )
        )

    def _writable(self, graph: Any) -> Any:
        if isinstance(graph, ox.NamedNode) and is_own_graph(graph.value):
            self._passed_over.add(graph.value)
            return None
        return graph


def _without_records(where: str, parser: UpdateParser) -> str:
    """Return a WHERE clause in which no `GRAPH` reads the system graph.

    An update that reads the default graph cannot list its named ones, so each pattern gets a filter.
    """
    found = list(tokens(where, parser.prefixes)) if "GRAPH" in where.upper() else []
    edits = []
    for at in (at for at, token in enumerate(found) if token.text == "GRAPH"):
        graph, end = found[at + 1], closer(found, at + 2)
        if graph.kind != "variable":
            check_readable(resolved(graph, parser.prefixes, parser.base))
        elif any(token.text == "SELECT" for token in found[at:end]):
            # Oxigraph runs such a subquery over all graphs at once, whatever the variable is.
            raise QueryError(
                f"An update cannot have a subquery inside GRAPH {graph.text}. Put GRAPH inside the "
                "subquery, or list the graphs with USING NAMED."
            )
        else:
            condition = f" FILTER(!BOUND({graph.text}) || !sameTerm({graph.text}, {SYSTEM})) }}"
            start, stop = found[at].start, found[end].end
            edits += [Edit(start, start, "{ "), Edit(stop, stop, condition)]
    return edited(where, edits)


def _place(graph: str) -> str:
    return "DEFAULT" if graph == DEFAULT_GRAPH else f"GRAPH {graph_node(graph)}"
