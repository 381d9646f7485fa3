"""A person's judgement of a link."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from flora_store._results.links import LinkKind


@dataclass(frozen=True, kw_only=True)
class Decision:
    """An accepted or rejected link. Its ends are ordered as in a `Link` of the same kind."""

    subject: str
    kind: LinkKind
    object: str
    inverse: bool = False
    verdict: Literal["accept", "reject"]
    time: datetime
    author: str | None = None
    comment: str | None = None
    detached: bool = field(default=False, compare=False)
    """Its table no longer has a row or column that it is about, so it has no effect until that returns."""
