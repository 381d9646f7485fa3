"""Why a run found nothing, or less than it could, and what to try."""

import numpy as np

from flora_store._engine.one_to_one.pairing_rounds import PairingEngine
from flora_store._settings import Settings
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import short_name
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES

_SIDE_NAMES = ("left", "right")
_FEWEST_COPIES, _SHARE_OF_COPIES = 2, 0.1


def hints(snapshot: Snapshot, record: AlignmentRecord, links: int) -> tuple[str, ...]:
    copies = snapshot.engine.copies if isinstance(snapshot.engine, PairingEngine) else (0, 0)
    found = tuple(
        f"{count:,} entities of {name} have no link because others of {name} fit the same partner. If it "
        f"holds things more than once, add --duplicates {name}."
        for count, name in zip(copies, map(short_name, (record.left, record.right)), strict=True)
        if count >= max(_FEWEST_COPIES, _SHARE_OF_COPIES * links)
    )
    if found or links:
        return found
    if record.is_within_one_graph:
        return (
            "No duplicates were found. `explain` shows an entity's nearest one, and what tells them apart.",
        )
    return (_why_nothing(snapshot, record.settings),)


def _why_nothing(snapshot: Snapshot, settings: Settings) -> str:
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
    if not engine.literal_match_counts[literals].any():
        return (
            "No literal of one graph matches one of the other. If their languages differ, "
            "try --literals labse; "
            "or give a few known links with --seeds."
        )
    if np.count_nonzero(final.partner[entities]) > len(anchors):
        return (
            f"There were candidates, but none was clear of its rivals and over the threshold of "
            f"{snapshot.method.threshold:g}. The graphs may not overlap. See why with "
            "`explain IRI`, or try a "
            "lower --threshold."
        )
    return (
        "The literals that match fit several entities equally well. Add facts that tell them "
        "apart, or give --seeds."
    )
