"""What one reading of a table or a database hands on to the next."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import TypedDict

from pyoxigraph import NamedNode

from flora_store._formats.tabular.layout import Table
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


class Headings(TypedDict):
    """What triples do not keep of a table, and a table that is written back needs. It is stored as JSON."""

    id: str | None
    columns: list[str]
    """In their order, the empty ones too."""
    texts: list[str]
    """Those that were stored as text, so that their digits are no numbers."""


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
    headings: dict[str, Headings] = field(default_factory=dict)
    """By table. A lone one has the empty name."""
    mentions: Callable[[NamedNode], bool] = lambda _: False
    """Whether the graph has an IRI already."""

    def has_column(self, name: str, table: str | None = None) -> bool:
        """A heading that was read as one before stays one."""
        return self.mentions(NamedNode(column_iri(self.graph, name, table)))

    def note_headings(
        self, name: str, table: Table, columns: Sequence[Sequence[str]], id: str | None, read: Collection[str]
    ) -> None:
        """`read` are the columns that give triples. A further file of one table adds its own."""
        known = self.headings.setdefault(name, Headings(id=id, columns=[], texts=[]))
        own = (
            table.heading(place)
            for place, cells in enumerate(columns)
            if table.heading(place) in read or (table.header[place] and not any(cells))
        )
        known["columns"] = list(dict.fromkeys([*known["columns"], *own]))
        known["texts"] = sorted(table.texts.union(known["texts"]))
