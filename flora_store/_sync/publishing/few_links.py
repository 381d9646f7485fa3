"""Why a run linked few entities, and what to try. It looks at a sample, so that a warm run stays cheap."""

from collections.abc import Sequence

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.core.parameters import FULL
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._results.coverage import Coverage
from flora_store._sync.publishing.census import Census
from flora_store._sync.snapshot.snapshot import Snapshot

_FEW = 0.3
"""Of each graph's entities."""

_NODES_SAMPLED, _ENTITIES_SAMPLED = 20_000, 300
_HOPEFUL = 0.1
_NOTABLE = 0.2
"""The share of the unlinked that a cause must account for."""


def why_few(snapshot: Snapshot, census: Census, coverage: Sequence[Coverage]) -> tuple[str, ...]:
    """Return nothing where enough are linked, or where few are to be expected, as with duplicates."""
    if (
        len(coverage) < 2
        or snapshot.method.only_classes
        or any(each.linked >= _FEW * each.entities for each in coverage)
    ):
        return ()
    graph, side = snapshot.graph, int(coverage[1].entities < coverage[0].entities)
    nodes = np.arange(1, graph.node_count, 1 + graph.node_count // _NODES_SAMPLED)
    nodes = nodes[(graph.side[nodes] == side) & (census.kind_of[nodes] > 0) & (census.links_of[nodes] == 0)]
    nodes = nodes[np.argsort(graph.digest[nodes])[:_ENTITIES_SAMPLED]]
    smaller, is_open, reasons = coverage[side], np.ones(len(nodes), np.bool_), []
    for marks, saying in _causes(snapshot, nodes):
        share = (marks & is_open).sum() / max(len(nodes), 1)
        if share >= _NOTABLE:
            reasons.append((share, f"{'Most' if share > 0.5 else 'Many'} of the rest {saying}"))
        is_open &= ~marks
    counts = f"Only {smaller.linked:,} of the {smaller.entities:,} entities of {smaller.graph} are linked."
    return (" ".join([counts, *(text for _, text in sorted(reasons, reverse=True)[:2])]),)


def _causes(snapshot: Snapshot, entities: Array) -> list[tuple[Array, str]]:
    """The first that holds of an entity is its cause."""
    engine, graph = snapshot.engine, snapshot.graph
    partners, slots = engine.final.links.partner[entities], graph.slot[entities]
    is_hopeful = partners > 0
    is_hopeful[is_hopeful] = engine.scores(entities[is_hopeful]) >= _HOPEFUL * FULL
    if isinstance(engine, LearningEngine):
        has_favourite = engine.final.standings.merit[slots] > 0
    else:
        has_favourite = (engine.final.choices.rank[slots] > 0) & (engine.final.choices.best[slots] == 0)
    facts = graph.facts_of(entities)
    has_match = np.isin(entities, facts.head[engine.literal_match_counts[facts.tail] > 0])
    return [
        (snapshot.numbering.twins[entities] > 0, "have the same IRI in both graphs, and so need no link."),
        (
            is_hopeful,
            f"have a candidate that is not over the threshold of {snapshot.method.threshold:g}. "
            "Decide on a few in the review queue of `serve`, or try a lower --threshold.",
        ),
        (
            has_favourite & (partners == 0),
            "have several candidates that fit equally well. If a source holds things twice, name it with "
            "--duplicates. Otherwise add facts that tell them apart.",
        ),
        (
            ~has_match,
            "have no value that matches one of the other graph. If the languages differ, try "
            "--literals labse; or give a few known links with --seeds.",
        ),
        (
            has_match,
            "have no candidate that fits better than unrelated entities do, so the graphs may overlap "
            "only this much. If two should be linked, ask why not with `explain A B`, "
            "or give them as --seeds.",
        ),
    ]
