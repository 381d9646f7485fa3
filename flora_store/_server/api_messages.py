"""What the JSON API takes and gives. The OpenAPI document is made from these."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from flora_store._results.decisions import Decision
from flora_store._results.links import LinkKind, SyncReport
from flora_store._results.lookups import MOST_HITS, USUAL_HITS, Hit

MOST_RECORDS = 200
"""In one request."""

Cell = str | bool | int | float | None


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class OfAlignment(Message):
    name: str | None = None
    """The alignment, where there are several."""


class _InGraph(OfAlignment):
    graph: str
    """A short name, an IRI, or `default`."""
    of_class: str | None = Field(None, alias="class")
    """Only instances of this class are candidates."""
    limit: int = Field(USUAL_HITS, ge=1, le=MOST_HITS)
    """The most candidates for a record."""


class NameLookup(_InGraph):
    text: str


class Sought(Message):
    text: str = ""
    """Its name."""
    values: dict[str, Cell | list[Cell]] = {}
    """By column or predicate."""


class SoughtRecord(Sought):
    id: str | int | None = None
    """Comes back as `query_id`. The default is the record's number, from 1."""


class RecordLookup(_InGraph, Sought):
    """One record as `text` and `values`, or several as `records`."""

    records: Annotated[list[SoughtRecord], Field(max_length=MOST_RECORDS)] | None = None


class EntityQuery(OfAlignment):
    id: str
    """An IRI, or a row's id."""
    graph: str | None = None
    """Needed where no alignment has the entity, or several sources have the id."""


class Pair(OfAlignment):
    a: str
    """An IRI, a row's id or a label."""
    b: str | None = None


class LinkChoice(OfAlignment):
    a: str
    b: str
    kind: LinkKind | None = None
    inverse: bool = False
    sync: bool = True
    """Bring the links up to date before answering."""


class Signed(Message):
    author: str | None = None
    comment: str | None = None


class Verdict(Signed, LinkChoice):
    verdict: Literal["accept", "reject"]


class SyncRequest(OfAlignment):
    full: bool = False
    """Align everything anew."""
    refresh: bool = True
    """Read the sources' files and URLs again."""


class Since(OfAlignment):
    since: int | None = Field(None, ge=0)
    """The `run` of the last reply. Without it, the reply only gives the run to start from."""


class TableOptions(Message):
    id_column: str | None = None
    """The column that holds the ids, or `none`."""
    delimiter: str | None = None
    decimal: Literal["point", "comma"] | None = None
    header_line: int | None = Field(None, ge=0)
    sheet: str | None = None
    encoding: str | None = None


class TableTarget(TableOptions):
    graph: str
    """A short name or an IRI."""


@dataclass(frozen=True)
class Hits:
    """A record's hits come together, the best first."""

    hits: list[Hit]


@dataclass(frozen=True)
class Decisions:
    decisions: list[Decision]


@dataclass(frozen=True)
class Decided:
    """The decision stands even where its sync fails."""

    decision: Decision
    report: SyncReport | None = None
    sync_error: str | None = None


@dataclass(frozen=True)
class Failure:
    error: str
