"""A person's judgement of a link."""

from dataclasses import dataclass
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
