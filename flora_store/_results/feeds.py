"""What has changed since a run."""

from dataclasses import dataclass
from typing import Literal

from flora_store._results.runs import LinkChange

ClusterEvent = Literal["created", "dissolved", "grown", "shrunk", "merged", "split", "regrouped"]


@dataclass(frozen=True, kw_only=True)
class ClusterChange:
    """Clusters that exchanged members. Each is given by its IRI, with all its members."""

    change: ClusterEvent
    before: dict[str, list[str]]
    after: dict[str, list[str]]


@dataclass(frozen=True, kw_only=True)
class Feed:
    """The net changes between two runs of an alignment."""

    name: str
    since: int
    run: int
    """The last run that they include. Ask with it next time."""
    links: list[LinkChange]
    clusters: list[ClusterChange]
