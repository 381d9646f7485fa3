"""How far the layers over an alignment's links have come: its clusters, and its merged graph.

A write to one layer puts what it touched on the backlog of the layer above, in the same transaction. So a
sync can be cut short between any two, and the next one knows what is left.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from flora_store._store.records import Records
from flora_store._store.transaction import Transaction

Layer = Literal["clusters", "merged"]
LAYERS: tuple[Layer, ...] = ("clusters", "merged")
RECORDS = (*LAYERS, "held-back", "decided", "implied-by", "moves")
"""The kinds of record that the layers keep for an alignment."""

MOST_IN_A_BACKLOG = 50_000
"""Beyond it, working a layer out whole is about as quick."""


@dataclass(frozen=True, kw_only=True)
class LayerState:
    position: int
    """Of the journal."""
    backlog: list[str] | None = field(default_factory=list)
    """The entities for which the layer below has changed since. `None` stands for any."""
    basis: dict[str, Any] = field(default_factory=dict)
    """JSON of the layer's own: what else it was worked out from."""
    size: int = 0
    """The number of clusters."""


def get(records: Records | Transaction, layer: Layer, name: str) -> LayerState | None:
    """Return a layer's state, or `None` where the alignment keeps no such layer."""
    stored = records.get(f"{layer}:{name}")
    return None if stored is None else LayerState(**stored)


def put(transaction: Transaction, layer: Layer, name: str, state: LayerState | None) -> None:
    transaction.put(f"{layer}:{name}", state and vars(state))


def defer(transaction: Transaction, layer: Layer, name: str, entities: Collection[str] | None) -> None:
    """Add to the backlog of a layer, if it is kept."""
    state = get(transaction, layer, name)
    if state is None or state.backlog is None or (entities is not None and not entities):
        return
    is_listed = entities is not None and len(state.backlog) + len(entities) <= MOST_IN_A_BACKLOG
    backlog = sorted({*state.backlog, *(entities or ())}) if is_listed else None
    put(transaction, layer, name, replace(state, backlog=backlog))
