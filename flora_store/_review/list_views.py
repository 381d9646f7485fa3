"""The data behind the page's lists. Each reads one page, and no graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flora_store._aligner import Aligner
from flora_store._results.explanations import Term
from flora_store._results.links import OF_RELATIONS, Link
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs, node
from flora_store._review.shown import Presenter, ShownLink
from flora_store._store import decisions
from flora_store._store.names import short_name
from flora_store._sync.publishing import summaries
from flora_store._sync.terms.labels import Labels
from flora_store._vocabulary import OWL

PAGE_SIZE = 50

_MOST_CLASSES_OF_AN_END = 3

Row = TypeVar("Row")


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: list[Row]
    total: int
    offset: int
    limit: int = PAGE_SIZE


@dataclass(frozen=True)
class LinkRow:
    left: Term
    right: Term
    score: float
    verdict: str | None
    left_classes: list[Term]
    right_classes: list[Term]


@dataclass(frozen=True)
class UnlinkedRow:
    entity: Term
    source: str
    classes: list[Term]


@dataclass(frozen=True)
class LinksPage(Page[LinkRow]):
    classes: Sequence[tuple[str, str]] = ()
    """The IRI and title of each class to filter by."""
    unlinked: Sequence[UnlinkedRow] = ()
    """The first entities without a link that the search finds."""


def links_page(
    graphs: AlignedGraphs,
    aligner: Aligner,
    *,
    search: str,
    kind: str | None,
    of_class: str,
    low: float,
    high: float,
    offset: int,
) -> LinksPage:
    """Return the published entity and class links, best first."""
    presenter, rows = Presenter(graphs), []
    sides = [Labels(graphs.db, graph) for graph in (graphs.record.left, graphs.record.right)]
    with aligner.reader(graphs.record.name) as reader:
        total, found = reader.browse(
            search=search, kind=kind, of_class=of_class, low=low, high=high, limit=PAGE_SIZE, offset=offset
        )
        is_sought = search.strip() and not offset and kind != "equivalentClass" and (low, high) == (0, 1)
        alone = reader.unlinked(search, of_class)[:PAGE_SIZE] if is_sought else []
    for each in found:
        decision = presenter.decision(Claim(each.left.value, "sameAs", each.right.value, False))
        classes = (
            labels.classes(node(end.value))[:_MOST_CLASSES_OF_AN_END]
            for labels, end in zip(sides, (each.left, each.right), strict=True)
        )
        rows.append(
            LinkRow(each.left, each.right, each.score, decision.verdict if decision else None, *classes)
        )
    unlinked = [_unlinked_row(graphs, *each) for each in alone]
    return LinksPage(rows, total, offset, classes=class_choices(graphs), unlinked=unlinked)


def _unlinked_row(graphs: AlignedGraphs, graph: str, iri: str) -> UnlinkedRow:
    labels, entity = Labels(graphs.db, graph), node(iri)
    return UnlinkedRow(
        labels.term(entity), short_name(graph), labels.classes(entity)[:_MOST_CLASSES_OF_AN_END]
    )


def class_choices(graphs: AlignedGraphs) -> list[tuple[str, str]]:
    choices: dict[str, str] = {}
    for side in summaries.coverage(graphs.db, graphs.record):
        for each in side.classes:
            if each.iri and each.iri != f"{OWL}Class":
                choices[each.iri] = each.label if each.iri in choices else f"{each.label} ({side.graph})"
    return list(choices.items())


def schema_page(
    graphs: AlignedGraphs, aligner: Aligner, *, search: str, kind: str | None, offset: int
) -> Page[ShownLink]:
    """Return the relation links and the subclass links by their support, then the equivalent classes."""
    name, presenter = graphs.record.name, Presenter(graphs)
    with aligner.reader(name) as reader:
        links = _without_halves(reader.schema_links())
    if kind is not None:
        links = [link for link in links if (link.kind in OF_RELATIONS) == (kind == "relation")]
    if search:
        links = [link for link in links if _mentions(presenter.link(link), search.casefold())]
    links.sort(
        key=lambda link: (link.kind not in OF_RELATIONS, -(link.support or 0), link.subject, link.object)
    )
    total, shown = len(links), links[offset : offset + PAGE_SIZE]
    if kind != "relation":
        with aligner.reader(name) as reader:
            same_classes, found = reader.browse(
                search=search,
                kind="equivalentClass",
                limit=PAGE_SIZE - len(shown),
                offset=max(offset - total, 0),
            )
        shown += [Link(each.left.value, "equivalentClass", each.right.value, each.score) for each in found]
        total += same_classes
    return Page([presenter.link(link) for link in shown], total, offset)


def decisions_page(graphs: AlignedGraphs, offset: int) -> Page[ShownLink]:
    """Return the decisions, the latest first."""
    made, presenter = decisions.read(graphs.db, graphs.record.name)[::-1], Presenter(graphs)
    return Page([presenter.link(each) for each in made[offset : offset + PAGE_SIZE]], len(made), offset)


def _without_halves(links: list[Link]) -> list[Link]:
    """An equivalence stands for the two subproperty links that are published beside it."""
    both_ways = {
        (frozenset((each.subject, each.object)), each.inverse)
        for each in links
        if each.kind == "equivalentProperty"
    }
    return [
        each
        for each in links
        if each.kind != "subPropertyOf"
        or (frozenset((each.subject, each.object)), each.inverse) not in both_ways
    ]


def _mentions(link: ShownLink, text: str) -> bool:
    return any(text in f"{term.label}\n{term.value}".casefold() for term in (link.subject, link.object))
