"""Describes a row of a database by what it holds, so that a reference to it outlasts new ids."""

from collections.abc import Collection

import pyoxigraph as ox

from flora_store._formats.tabular.names import table_within
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node

_STEPS = 2
"""A game may be known only by its teams."""


def content(db: Database, graph: str, row: str, steps: int = _STEPS) -> str:
    """Return a row's values with those of the rows that it refers to. Any other IRI stands for itself."""
    table, found = table_within(row), []
    quads = db.oxigraph.quads_for_pattern(stored_node(row), None, None, graph_node(graph)) if table else ()
    for _, column, value, _ in quads:
        if table_within(column.value) == table:
            if isinstance(value, ox.Literal):
                found.append(value.value)
            elif isinstance(value, ox.NamedNode) and steps > 1:
                found.append(content(db, graph, value.value, steps - 1))
    return " ".join(sorted(found)) or row


def referring_to(db: Database, graph: str, rows: Collection[str]) -> set[str]:
    """Return the other rows that have a reference whose `content` depends on these."""
    found = {row for row in rows if table_within(row)}
    frontier = set(found)
    for _ in range(_STEPS):
        quads = (
            quad
            for row in frontier
            for quad in db.oxigraph.quads_for_pattern(None, None, stored_node(row), graph_node(graph))
        )
        frontier = {quad.subject.value for quad in quads if isinstance(quad.subject, ox.NamedNode)} - found
        found |= frontier
    return found.difference(rows)
