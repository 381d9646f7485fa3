"""The data behind the overview, and behind the view of one run."""

from dataclasses import dataclass
from itertools import islice

from flora_store._aligner import Aligner
from flora_store._results.coverage import Coverage
from flora_store._results.runs import Run
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.list_views import PAGE_SIZE, Page, class_choices
from flora_store._review.shown import Presenter, ShownLink
from flora_store._sources import registry
from flora_store._store import catalog, decisions, journal, layers, runs
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.graphs import size
from flora_store._store.names import graph_node, short_name
from flora_store._sync.publishing import summaries

RECENT_RUNS = 12

_BINS = 20
_SMALL_GRAPH = 1000


@dataclass(frozen=True, kw_only=True)
class GraphSummary:
    title: str
    iri: str
    source: str | None
    triples: int | None
    """`None` where only a scan of the graph could tell."""


@dataclass(frozen=True, kw_only=True)
class Overview:
    graphs: dict[str, GraphSummary]
    counts: dict[str, int]
    histogram: list[int]
    pending: bool
    runs: list[Run]
    sources: list[GraphSummary]
    coverage: tuple[Coverage, ...]
    hints: list[str]


@dataclass(frozen=True)
class ShownChange:
    change: str
    link: ShownLink
    old_score: float | None


@dataclass(frozen=True)
class RunView:
    run: Run
    changes: Page[ShownChange]


def features(db: Database, record: AlignmentRecord) -> dict[str, object]:
    """Return what decides which views and switches an alignment gets."""
    parts = [
        {"name": part.name, "title": f"{short_name(part.left)} and {short_name(part.right)}"}
        for part in catalog.parts(db, record) * record.is_whole
    ]
    has_merged = layers.get(db.records, "merged", record.name) is not None
    return {"parts": parts, "clusters": not record.is_one_to_one, "merged": has_merged}


def overview(graphs: AlignedGraphs, part: AlignedGraphs, aligner: Aligner) -> Overview:
    """The histogram and the counts by class are of `part`."""
    db, record = graphs.db, graphs.record
    history = runs.recent(db, record.name)
    last = next((run.report for run in history if run.report), None)
    counts = {kind: getattr(last, kind, 0) for kind in ("entity_links", "class_links", "relation_links")}
    counts["relation_pairs"] = summaries.relation_pairs(db, record.name)
    if not record.is_one_to_one and (clusters := layers.get(db.records, "clusters", record.name)):
        counts["clusters"] = clusters.size
    sources = {graph: _summary(db, graph) for graph in record.graphs}
    histogram = [0] * _BINS
    if "token" in part.record.state:
        with aligner.reader(part.record.name) as reader:
            histogram = reader.histogram(_BINS)
    return Overview(
        graphs={"left": sources[record.left], "right": sources[record.right]},
        counts=counts | {"decisions": len(decisions.read(db, record.name))},
        histogram=histogram,
        pending=aligner.pending(record.name),
        runs=history[:RECENT_RUNS],
        sources=list(sources.values()),
        coverage=summaries.coverage(db, part.record),
        hints=record.state.get("hints", []),
    )


def table_choices(graphs: AlignedGraphs) -> dict[str, object]:
    """Return the sources that a clean table can prefer, and the largest classes that it can be of."""
    db, record, classes = graphs.db, graphs.record, dict[str, str]()
    for part in catalog.parts(db, record):
        classes |= dict(class_choices(AlignedGraphs(db, part.name)))
    return {"sources": list(map(short_name, record.graphs)), "classes": list(classes.items())}


def count_triples(graphs: AlignedGraphs) -> list[int]:
    """Scan the graphs whose size is not known. The store then keeps it up to date for the overview."""
    return [size(graphs.db, iri) for iri in graphs.record.graphs]


def run_view(graphs: AlignedGraphs, run_id: int, offset: int) -> RunView:
    db, name, presenter = graphs.db, graphs.record.name, Presenter(graphs)
    run, changes = runs.get(db, name, run_id), runs.changes(db, name, run_id, PAGE_SIZE, offset)
    rows = [ShownChange(each.change, presenter.link(each.link), each.old_score) for each in changes]
    return RunView(run, Page(rows, run.changed, offset))


def _summary(db: Database, iri: str) -> GraphSummary:
    source = registry.get(db, iri)
    whole = (source.location or "") if source else ""
    # The last part is enough to know a source by. Folders and a URL's parameters are not for every reader.
    location = whole.partition("?")[0].rstrip("/").rpartition("/")[2] or None
    return GraphSummary(title=short_name(iri), iri=iri, source=location, triples=_size_at_hand(db, iri))


def _size_at_hand(db: Database, iri: str) -> int | None:
    if (known := journal.known_size(db.records, iri)) is not None:
        return known
    quads = db.oxigraph.quads_for_pattern(None, None, None, graph_node(iri))
    seen = sum(1 for _ in islice(quads, _SMALL_GRAPH))
    return seen if seen < _SMALL_GRAPH else None
