"""The IRIs of a table's rows and columns. `graph` is the short name of the table's graph."""

from urllib.parse import quote, unquote

ROW_PREFIX = "urn:flora:row:"
COLUMN_PREFIX = "urn:flora:column:"


def row_iri(graph: str, row_id: str) -> str:
    return f"{ROW_PREFIX}{encoded(graph)}:{encoded(row_id)}"


def column_iri(graph: str, name: str) -> str:
    return f"{COLUMN_PREFIX}{encoded(graph)}:{encoded(name)}"


def own_id(iri: str) -> str:
    """Return a row's id as its table has it. Any other IRI is its own id."""
    return unquote(iri.rpartition(":")[2]) if iri.startswith(ROW_PREFIX) else iri


def encoded(text: str) -> str:
    return text if text.isascii() and text.isalnum() else quote(text, safe="", errors="replace")
