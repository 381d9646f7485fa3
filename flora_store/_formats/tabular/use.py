"""What one reading of a table or a database hands on to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict

from pyoxigraph import NamedNode

from flora_store._formats.tabular.names import column_iri


class Layout(TypedDict):
    """How a database was read. The store keeps it as JSON."""

    ids: dict[str, str]
    """By table, the columns that hold its ids. It is empty where they are digests."""
    keys: list[list[str]]
    """Each is a `TABLE.COLUMN`, the `TABLE.COLUMN` that it refers to, and how that is known."""
    relations: list[str]
    """The tables that only join two others."""
    stated: dict[str, str]
    """By each `TABLE.COLUMN` of `--foreign-key`, why it does not fit this database, or nothing."""


@dataclass
class TableUse:
    """What a table needs to become triples. Each reading starts from what the last one found, and sets it."""

    graph: str
    """The short name of its graph, which is part of its IRIs."""
    id_column: str | None = None
    """The column that was found to hold its ids."""
    is_database: bool | None = None
    """`None` until the files have shown it."""
    layout: Layout | None = None
    """Only a database has one."""
    mentions: Callable[[NamedNode], bool] = lambda _: False
    """Whether the graph has an IRI already."""

    def has_column(self, name: str, table: str | None = None) -> bool:
        """A heading that was read as one before stays one."""
        return self.mentions(NamedNode(column_iri(self.graph, name, table)))
