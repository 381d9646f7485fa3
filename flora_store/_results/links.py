"""Links, and what a run did to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from flora_store._results.coverage import Coverage, assumed, coverage_table
from flora_store._results.display import Displayed, Table, counted

LinkKind = Literal["sameAs", "equivalentClass", "subClassOf", "subPropertyOf", "equivalentProperty"]
ONE_TO_ONE: tuple[LinkKind, ...] = ("sameAs", "equivalentClass")
"""The kinds of which an entity has one link at most."""
OF_RELATIONS: tuple[LinkKind, ...] = ("subPropertyOf", "equivalentProperty")
ExportFormat = Literal["tsv", "csv", "xlsx", "json", "ttl", "nt", "sssom", "alignment"]
Mode = Literal["cold", "warm", "unchanged"]

_LINKS_SHOWN = 20
SCORE_TOLERANCE = 0.05
"""Between two occasions of learning, warm scores drift a little from cold ones."""


@dataclass(frozen=True, slots=True)
class Link:
    """A published link between two IRIs, one from each graph.

    The subject of an equivalence is in the left graph. `subClassOf` and `subPropertyOf` run in
    whichever direction holds.
    """

    subject: str
    kind: LinkKind
    object: str
    score: float
    inverse: bool = False
    """The object is the inverse of the relation named."""
    support: int | None = None
    """The facts that bear out a relation link, or the instances that bear out a `subClassOf`."""


@dataclass(frozen=True, kw_only=True, repr=False)
class SyncReport(Displayed):
    """What one sync of one alignment did."""

    name: str
    mode: Mode
    reason: str
    """Why it ran in this mode."""
    started: datetime
    seconds: float
    added: int = 0
    removed: int = 0
    rescored: int = 0
    entity_links: int = 0
    class_links: int = 0
    relation_links: int = 0
    stages: dict[str, float] = field(default_factory=dict)
    """Seconds by stage."""
    warnings: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    """Where few links or none were found: why, and what to try. Also a database's keys and matches."""
    unsettled: tuple[str, ...] = ()
    """The files that were still being written, and were left for a later sync."""
    gone: tuple[str, ...] = ()
    """The remembered files that are no longer there."""
    clusters: int | None = None
    held_back: int | None = None
    """The links that no cluster could take in. Both are `None` where links are one to one."""
    relation_pairs: int = field(default=0, compare=False)
    """The pairs of properties that are linked. `relation_links` counts an equivalence and both its halves."""
    coverage: tuple[Coverage, ...] = field(default=(), compare=False)
    """How much of each graph is linked, by class. The history of runs keeps neither."""

    def _headline(self) -> str:
        counts = link_counts(self.entity_links, self.class_links, self.relation_pairs)
        return f"{self.name}: {counts}; {self.mode}, +{self.added:,} -{self.removed:,} ~{self.rescored:,}"

    def _details(self) -> Iterator[str | Table]:
        yield f"In {self.seconds:.2f} s: {self.reason}."
        if self.clusters is not None:
            yield f"{counted(self.clusters, 'cluster')}; links held back: {self.held_back or 0:,}."
        yield coverage_table(self.coverage)
        yield from (f"{head} {'; '.join(rest)}." for head, *rest in assumed(self.coverage))
        yield from (*self.hints, *self.warnings)


@dataclass(frozen=True, kw_only=True, repr=False)
class Verification(Displayed):
    """The stored links beside those of a cold run."""

    name: str
    agreement: float
    """F1 between the two sets of links."""
    stored: int
    cold: int
    missing: tuple[Link, ...]
    """Links that only the cold run finds."""
    extra: tuple[Link, ...]
    """Links that only the store holds."""
    pending: bool
    """The graphs have changed since the last sync, so a difference is to be expected."""
    clusters: float | None = None
    """F1 between the pairs within the stored clusters and within the cold ones, where clusters are kept."""
    merged: float | None = None
    """F1 between the merged graph's triples and those that the stored clusters and links give."""
    score_agreement: float = 1.0
    """Of the links that both have, the share whose two scores are within `SCORE_TOLERANCE`, 0.05."""
    rescored: tuple[tuple[Link, Link], ...] = ()
    """Each link whose score or support differs at all, as stored and as found cold. The furthest is first."""

    def _headline(self) -> str:
        return f"{self.name}: agreement {self.agreement:.4f}, {self.stored:,} stored, {self.cold:,} cold"

    def _details(self) -> Iterator[str | Table]:
        for layer, agreement in (("Clusters", self.clusters), ("Merged graph", self.merged)):
            if agreement is not None:
                yield f"{layer}: agreement {agreement:.4f}"
        yield link_table("Only cold", self.missing)
        yield link_table("Only stored", self.extra)


def strongest_first(link: Link) -> tuple[float, str, str]:
    """A key to sort by."""
    return -link.score, link.subject, link.object


def link_counts(entities: int, classes: int, relation_pairs: int) -> str:
    return (
        f"{counted(entities, 'entity link')}, {counted(classes, 'class link')}"
        f" and {counted(relation_pairs, 'pair')} of relations"
    )


def link_table(title: str, links: Sequence[Link]) -> Table:
    rows = [
        (each.subject, each.kind + " the inverse of" * each.inverse, each.object, each.score)
        for each in links[:_LINKS_SHOWN]
    ]
    return Table(
        title + f": {len(rows)} of {len(links):,}" * (len(rows) < len(links)),
        ("subject", "link", "object", "score"),
        rows,
    )
