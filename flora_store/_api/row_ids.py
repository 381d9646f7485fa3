"""Lets people name the rows and columns of tables as their own files do."""

from collections.abc import Callable
from functools import cache
from itertools import islice

from pyoxigraph import NamedNode

from flora_store._formats.id_pairs import Side
from flora_store._formats.result_tables import unguarded
from flora_store._formats.tables import iri_in
from flora_store._formats.tabular.names import (
    ROW_PREFIX,
    column_iri,
    own_id,
    row_iri,
    table_iri,
    table_within,
)
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.graphs import mentions
from flora_store._store.names import graph_node, short_name
from flora_store.errors import NotFoundError

_LONGEST_TABLE = 200


def mentioned_in(db: Database, graph: str) -> Callable[[str], bool]:
    """Return a test for whether an IRI is in some triple of a graph."""

    @cache
    def is_mentioned(iri: str) -> bool:
        try:
            node = NamedNode(iri)
        except ValueError:
            return False
        return mentions(db, graph, node)

    return is_mentioned


def is_table(db: Database, graph: str) -> bool:
    """Whether a graph was read from a table or a database, as far as its first triples show."""
    return _some_row(db, graph) is not None


def _some_row(db: Database, graph: str) -> str | None:
    quads = islice(db.oxigraph.quads_for_pattern(None, None, None, graph_node(graph)), 100)
    prefix = f"<{row_iri(short_name(graph), '')}"
    return next((text[1:-1] for quad in quads if (text := str(quad.subject)).startswith(prefix)), None)


def side(db: Database, graph: str, *usual_names: str, with_columns: bool = False) -> Side:
    """Return the means to find ids in a graph. An id may be `GRAPH:ID`. A database's is `TABLE:ID`."""
    name, is_mentioned, some_row = short_name(graph), mentioned_in(db, graph), _some_row(db, graph)
    has_tables = bool(some_row and table_within(some_row))

    def readings(text: str, marks: str) -> list[tuple[str, str | None]]:
        """Return each way to split a text into a name and its table. Either may have such marks itself."""
        if not has_tables:
            return [(text, None)]
        return [(text[at + 1 :], text[:at]) for at, mark in enumerate(text[:_LONGEST_TABLE]) if mark in marks]

    @cache
    def find(text: str) -> str | None:
        iris = [iri_in(text) or text]
        if some_row and text:
            ids = dict.fromkeys(
                [text, unguarded(text), text.removesuffix(".0"), text.removeprefix(f"{name}:")]
            )
            iris += [row_iri(name, *reading) for each in ids for reading in readings(each, ":")]
            if with_columns:
                iris += [column_iri(name, *reading) for each in ids for reading in readings(each, ".:")]
                iris += [table_iri(name, each) for each in ids] * has_tables
        return next(filter(is_mentioned, iris), None)

    def suppose(text: str) -> str | None:
        is_id = some_row and text and not text.startswith(ROW_PREFIX)
        possible = readings(
            text.removeprefix(f"{name}:") if has_tables and text.count(":") > 1 else text, ":"
        )
        return row_iri(name, *possible[0]) if is_id and possible else iri_in(text)

    return Side((name, *usual_names), find, suppose)


def sides(db: Database, record: AlignmentRecord, *, with_columns: bool = False) -> tuple[Side, Side]:
    return (
        side(db, record.left, "left", "ltable", "l", with_columns=with_columns),
        side(db, record.right, "right", "rtable", "r", with_columns=with_columns),
    )


def as_iri(db: Database, record: AlignmentRecord, text: str) -> str:
    """Return the IRI that an id or a column's name stands for, in the left table if both have it.

    Raises:
        NotFoundError: a graph is a table, and the text is neither in it nor an IRI.
    """
    found = (each.find(text) for each in sides(db, record, with_columns=True))
    if iri := next(filter(None, found), None):
        return iri
    rows = [row for graph in (record.left, record.right) if (row := _some_row(db, graph))]
    tables = [row for row in rows if table_within(row)]
    if (rows and ":" not in text) or (tables and not text.startswith(("urn:", "http:", "https:", "_:"))):
        form = f" A database's row is written TABLE:ID, as in {own_id(tables[0])}." if tables else ""
        raise NotFoundError(
            f"Neither graph of {record.name} has a row with the id {text!r}, or such a column.{form}"
        )
    return text


def as_iris(db: Database, record: AlignmentRecord, a: str, b: str) -> tuple[str, str]:
    """As `as_iri`, for one of each graph. Where both orders fit, `a` is of the left one."""
    left, right = sides(db, record, with_columns=True)
    for one, other in ((left, right), (right, left)):
        if (first := one.find(a)) and (second := other.find(b)):
            return first, second
    return as_iri(db, record, a), as_iri(db, record, b)
