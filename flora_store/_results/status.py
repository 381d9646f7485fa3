"""What a store holds, and what a write did to it."""

from dataclasses import dataclass
from typing import Literal

from flora_store._results.runs import LinkChange, Run
from flora_store._settings import Settings


@dataclass(frozen=True, kw_only=True)
class GraphStatus:
    """A graph of data."""

    name: str
    """The shortest text that names it."""
    iri: str
    triples: int
    source: str | None
    """The path or URL that `sync` refreshes it from."""


@dataclass(frozen=True, kw_only=True)
class AlignmentStatus:
    """An alignment, as its last sync left it."""

    name: str
    left: str
    right: str
    """Graph IRIs, or `default`."""
    settings: Settings
    seeds: int
    publish: str | None
    entity_links: int
    class_links: int
    relation_links: int
    decisions: int
    pending: bool
    """A sync has something to take in or to check. Source files are not looked at."""
    pending_triples: int
    """Added or removed since the last sync, as far as that is known without reading the graphs."""
    runs: tuple[Run, ...]
    """Newest first."""
    sources: tuple[str, ...] = ()
    """All of its graphs: one, two or more."""
    clusters: int | None = None
    held_back: int | None = None
    """As in a `SyncReport`."""


@dataclass(frozen=True, kw_only=True)
class Status:
    """The graphs and alignments of a store."""

    path: str | None
    """`None` for an attached handle."""
    graphs: tuple[GraphStatus, ...]
    alignments: tuple[AlignmentStatus, ...]


@dataclass(frozen=True, kw_only=True)
class RunChanges:
    """A page of the links that a run changed. `run.changed` counts them all."""

    name: str
    run: Run
    changes: tuple[LinkChange, ...]


@dataclass(frozen=True, kw_only=True)
class Dropped:
    """What `drop` removed."""

    kind: Literal["alignment", "graph"]
    name: str
    triples: int
    """Of the graph, or of the alignment's links graph."""
    decisions: int = 0


@dataclass(frozen=True, kw_only=True)
class ReadyQuery:
    """A query that shows how to use the links."""

    name: str
    title: str
    text: str
    parameters: tuple[str, ...]
