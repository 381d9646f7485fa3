"""The IRIs of rows, columns and tables. `graph` is a graph's short name, and `table` one of a database's."""

from urllib.parse import quote, unquote

ROW_PREFIX = "urn:flora:row:"
COLUMN_PREFIX = "urn:flora:column:"
TABLE_PREFIX = "urn:flora:table:"


def row_iri(graph: str, row_id: str, table: str | None = None) -> str:
    return ROW_PREFIX + _path(graph, table, row_id)


def column_iri(graph: str, name: str, table: str | None = None) -> str:
    return COLUMN_PREFIX + _path(graph, table, name)


def table_iri(graph: str, table: str) -> str:
    return TABLE_PREFIX + _path(graph, table)


def table_within(iri: str) -> str | None:
    """Return the table that a database's row or column belongs to."""
    parts = iri.split(":") if iri.startswith((ROW_PREFIX, COLUMN_PREFIX)) else ()
    return unquote(parts[4]) if len(parts) == 6 else None


def own_id(iri: str) -> str:
    """Return a row's id as its table has it, or `TABLE:ID` in a database. Any other IRI is its own id."""
    return unquote(iri.split(":", 4)[-1]) if iri.startswith(ROW_PREFIX) else iri


def qualified_id(source: str, iri: str) -> str:
    """Return `SOURCE:ID` for a row, and the IRI for anything else."""
    return iri if own_id(iri) == iri else f"{source}:{own_id(iri)}"


def own_name(column: str) -> str:
    """Return a column's heading, or `TABLE.COLUMN` in a database."""
    return ".".join(map(unquote, column.split(":")[4:]))


def encoded(text: str) -> str:
    return text if text.isascii() and text.isalnum() else quote(text, safe="", errors="replace")


def _path(*steps: str | None) -> str:
    return ":".join(encoded(step) for step in steps if step is not None)
