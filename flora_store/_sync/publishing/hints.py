"""Why a run found nothing, or less than it could, and what to try."""

from collections.abc import Sequence

import numpy as np

from flora_store._results.coverage import Coverage
from flora_store._settings import Settings
from flora_store._store.catalog import AlignmentRecord
from flora_store._sync.publishing.census import Census
from flora_store._sync.publishing.few_links import copy_hints, reasons
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES

_SIDE_NAMES = ("left", "right")
_FEW = 0.3
"""Of each graph's entities."""


def hints(
    snapshot: Snapshot, record: AlignmentRecord, census: Census, coverage: Sequence[Coverage], links: int
) -> tuple[str, ...]:
    """Return nothing where enough are linked, or where few are to be expected, as with duplicates."""
    if record.is_within_one_graph:
        advice = "`explain` shows an entity's nearest one, and what tells them apart."
        return () if links else (f"No duplicates were found. {advice}",)
    copies = copy_hints(snapshot, census, coverage)
    are_enough = any(each.linked >= _FEW * each.entities for each in coverage)
    # Rivals on both sides, and few links, may only mean that nothing tells the entities apart.
    if len(copies) == 1 or (copies and are_enough):
        return copies
    side = int(0 < coverage[1].entities < coverage[0].entities)
    smaller = coverage[side]
    unlinked = smaller.entities - smaller.linked
    if not links:
        if obstacle := _obstacle(snapshot, record.settings):
            return (obstacle,)
        whose = f"the {'one entity' if unlinked == 1 else 'entities'} of {smaller.graph}"
        found = reasons(snapshot, census, side, whose, unlinked)
        return (" ".join(found) or "No link was found. Ask why with `explain A B`, or give a few --seeds.",)
    if snapshot.method.only_classes or are_enough:
        return ()
    counts = f"Only {smaller.linked:,} of the {smaller.entities:,} entities of {smaller.graph} are linked."
    return (" ".join([counts, *reasons(snapshot, census, side, "the rest", unlinked)]),)


def _obstacle(snapshot: Snapshot, settings: Settings) -> str | None:
    """Return what kept a run from finding any link, where that lies in the graphs as a whole."""
    if settings.only_class and snapshot.engine.published.links.partner.any():
        return "No instance of a class that --only-class names has a link. Other entities have."
    graph, engine = snapshot.graph, snapshot.engine
    nodes = np.flatnonzero(graph.degree)
    entities, literals = graph.only_entities(nodes), nodes[graph.slot[nodes] == 0]
    for side, name, query in zip(
        SIDES, _SIDE_NAMES, (settings.left_query, settings.right_query), strict=True
    ):
        if not (graph.side[entities] == side).any():
            return (
                f"The {name} query returned no facts. Check it."
                if query
                else f"The {name} graph is empty. Load it."
            )
    final = engine.layer(engine.last_round).links
    anchors = entities[
        (final.partner[entities] > 0) & (final.partner[entities] == snapshot.numbering.twins[entities])
    ]
    if 2 * len(anchors) > len(entities):
        return "Most entities have the same IRI in both graphs, and an IRI is not linked to itself."
    for side, name in zip(SIDES, _SIDE_NAMES, strict=True):
        if not (graph.side[literals] == side).any():
            return (
                f"The {name} graph has no literals and no readable IRIs to start from. Give a few "
                "known links with --seeds."
            )
    return None
