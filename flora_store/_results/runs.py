"""The history of an alignment."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from flora_store._results.links import Link, SyncReport


@dataclass(frozen=True, kw_only=True)
class Run:
    """A sync that finished, with its report, or failed, with its error."""

    id: int
    """Counts up within an alignment."""
    started: datetime
    seconds: float
    report: SyncReport | None = None
    error: str | None = None

    @property
    def changed(self) -> int:
        return self.report.added + self.report.removed + self.report.rescored if self.report else 0


@dataclass(frozen=True, slots=True)
class LinkChange:
    change: Literal["added", "removed", "rescored"]
    link: Link
    old_score: float | None = None
