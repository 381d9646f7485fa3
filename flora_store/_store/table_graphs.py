"""Reads the rows and columns of a table back from its graph."""

from itertools import islice
from urllib.parse import unquote

import pyoxigraph as ox

from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import COLUMN_PREFIX, column_iri, own_name, table_within
from flora_store._store.database import Database
from flora_store._store.names import graph_iri, graph_node, short_name, stored_node
from flora_store.errors import SettingsError

_CELLS_FOR_A_HEADING = 20_000


def table_of(iri: str) -> str | None:
    """Return the graph that is named within the IRI of a row or a column."""
    try:
        return graph_iri(unquote(iri.split(":")[3]))
    except SettingsError:
        return None


def heading(column: str) -> str:
    return unquote(column.rpartition(":")[2])


def sample(db: Database, graph: str, cells: int) -> list[ox.Quad]:
    """Return some of a table's cells. The store orders rows by a hash, so any may be among them."""
    return list(islice(db.oxigraph.quads_for_pattern(None, None, None, graph_node(graph)), cells))


def has_column(db: Database, graph: str, column: str) -> bool:
    return any(db.oxigraph.quads_for_pattern(None, stored_node(column), None, graph_node(graph)))


def column_like(db: Database, graph: str, column: str) -> str | None:
    """Return a table's only column with the heading of another, however that is spaced and capitalised."""
    if has_column(db, graph, same := column_iri(short_name(graph), heading(column), table_within(column))):
        return same
    wanted = plain_name(own_name(column))
    used = {each.predicate.value for each in sample(db, graph, _CELLS_FOR_A_HEADING)}
    found = [each for each in used if each.startswith(COLUMN_PREFIX) and plain_name(own_name(each)) == wanted]
    return found[0] if wanted and len(found) == 1 else None
