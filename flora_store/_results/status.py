"""What a store holds, and what a write did to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from flora_store._results.coverage import Coverage, coverage_table
from flora_store._results.display import Displayed, Table, counted
from flora_store._results.links import link_counts, link_table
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


@dataclass(frozen=True, kw_only=True, repr=False)
class AlignmentStatus(Displayed):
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
    relation_pairs: int = 0
    coverage: tuple[Coverage, ...] = ()
    hints: tuple[str, ...] = ()
    """As in a `SyncReport`, and the options that name what has gone."""
    detached_decisions: int = 0
    """Of the decisions, those that wait for a row or a column."""

    def _headline(self) -> str:
        counts = link_counts(self.entity_links, self.class_links, self.relation_pairs)
        return f"{self.name}: {counts}" + "; changes are pending" * self.pending

    def _details(self) -> Iterator[str | Table]:
        yield coverage_table(self.coverage)
        yield from self.hints


@dataclass(frozen=True, kw_only=True, repr=False)
class Status(Displayed):
    """The graphs and alignments of a store."""

    path: str | None
    """`None` for an attached handle."""
    graphs: tuple[GraphStatus, ...]
    alignments: tuple[AlignmentStatus, ...]

    def _headline(self) -> str:
        counts = f"{counted(len(self.graphs), 'graph')} and {counted(len(self.alignments), 'alignment')}"
        return f"{self.path or 'attached'}: {counts}"

    def _details(self) -> Iterator[str | Table]:
        yield Table(
            "",
            ("graph", "triples", "source"),
            [(each.name, each.triples, each.source) for each in self.graphs],
        )
        for alignment in self.alignments:
            yield alignment._headline()
            yield from alignment._details()


@dataclass(frozen=True, kw_only=True, repr=False)
class RunChanges(Displayed):
    """A page of the links that a run changed. `run.changed` counts them all."""

    name: str
    run: Run
    changes: tuple[LinkChange, ...]

    def _headline(self) -> str:
        return f"{self.name}: run {self.run.id} changed {counted(self.run.changed, 'link')}"

    def _details(self) -> Iterator[str | Table]:
        for change in ("added", "removed", "rescored"):
            yield link_table(
                change.capitalize(), [each.link for each in self.changes if each.change == change]
            )


@dataclass(frozen=True, kw_only=True)
class Dropped:
    """What `drop` removed."""

    kind: Literal["alignment", "graph"]
    name: str
    triples: int
    """Of the graph, or of the alignment's links graph."""
    decisions: int = 0
    links: int = 0
    """Those of the alignment, or those that the graph had in its alignments."""


@dataclass(frozen=True, kw_only=True)
class ReadyQuery:
    """A query that shows how to use the links."""

    name: str
    title: str
    text: str
    parameters: tuple[str, ...]
