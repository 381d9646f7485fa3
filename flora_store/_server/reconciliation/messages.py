"""The protocol's requests."""

from typing import Any, Literal

from pydantic import BaseModel, Field, TypeAdapter

MOST_IDS, MOST_PROPERTIES = 1000, 100
"""In one request for data extension."""


class Reference(BaseModel):
    """A cell that is matched to an entity already."""

    id: str
    name: str | None = None


Cell = str | bool | int | float | Reference | None


class Property(BaseModel):
    pid: str
    v: Cell | list[Cell] = None


class Query(BaseModel):
    query: str | None = None
    type: str | list[str] | None = None
    type_strict: Literal["any", "should", "all"] = "any"
    limit: float | None = Field(None, ge=0, allow_inf_nan=False)
    properties: list[Property] = []


QUERIES = TypeAdapter(dict[str, Query])


class Wanted(BaseModel):
    id: str
    settings: dict[str, Any] = {}


class Extension(BaseModel):
    ids: list[str] = Field(max_length=MOST_IDS)
    properties: list[Wanted] = Field(max_length=MOST_PROPERTIES)


class Listing(BaseModel):
    """The parameters of suggestions and proposals."""

    prefix: str = Field("", max_length=1000)
    type: str | None = None
    cursor: int = Field(0, ge=0)
    limit: int | None = Field(None, ge=0)
