"""What the routes behind the review page take."""

from typing import Literal

from pydantic import Field

from flora_store._results.clusters import DisagreementKind
from flora_store._results.links import LinkKind
from flora_store._review.cluster_lists import Order
from flora_store._server.api_messages import LinkChoice, Message, OfAlignment, Signed


class Query(OfAlignment):
    part: str | None = None
    """Of three sources or more, the two that a list is about."""


class Paged(Query):
    offset: int = Field(0, ge=0, le=2**31)


class Searched(Paged):
    search: str = ""


class Links(Searched):
    of_class: str = ""
    kind: Literal["sameAs", "equivalentClass"] | None = None
    low: float = Field(0.0, ge=0, le=1)
    high: float = Field(1.0, ge=0, le=1)


class Schema(Searched):
    kind: Literal["relation", "class"] | None = None


class Clusters(Searched):
    sort: Order | None = None


class Disagreements(Searched):
    kind: DisagreementKind = "conflict"


class Run(Paged):
    id: int


class Pair(Query):
    a: str
    b: str | None = None
    equivalence: bool = False
    kind: LinkKind | None = None
    inverse: bool = False
    """With a kind, the link in question runs from `a` to `b`."""


class Cluster(Query):
    of: str


class CleanTable(Query):
    format: Literal["csv", "xlsx"] = "csv"
    prefer: str | None = None
    of_class: str | None = None


class Questions(Query):
    skipped: list[tuple[str, str]] = Field([])
    limit: int = Field(1, ge=1, le=50)


class CatchUp(Query):
    since: int = Field(ge=0)
    """The last run before the decisions."""
    decided: list[tuple[str, str]] = Field([])
    """Their pairs, which are not counted among the links that changed."""


class Undo(Query, LinkChoice):
    pass


class Verdict(Signed, Undo):
    pass


class TakeOut(Signed, Query):
    member: str
    sync: bool = True


class Cell(Message):
    member: str
    column: str


class ChosenCell(Signed, Cell):
    value: str | None = None
    """Or else the member's own."""
