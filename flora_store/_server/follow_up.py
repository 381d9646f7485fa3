"""The sync that follows a decision."""

from typing import Any

from flora_store._api.store import FloraStore
from flora_store.errors import FloraError


def follow_up(store: FloraStore, name: str) -> dict[str, Any]:
    """Return its `report`, or else its `sync_error`: the decision stands even where its sync fails."""
    try:
        return {"report": store.sync(name=name, refresh=False)}
    except FloraError as error:
        return {"sync_error": str(error)}
