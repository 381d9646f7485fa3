"""Results as rows of plain values, for frames and notebooks."""

import dataclasses
from collections.abc import Iterator
from datetime import date, datetime
from functools import singledispatch
from typing import Any

import pyoxigraph as ox

from flora_store._formats.tabular.names import own_id
from flora_store._results.clusters import Cluster, Disagreement
from flora_store._results.explanations import Fact, Term
from flora_store._results.links import Link
from flora_store._vocabulary import XSD

Row = dict[str, Any]

_INTEGERS = ("integer", "long", "int", "short", "byte", "nonNegativeInteger", "positiveInteger")
_READERS: dict[str, Any] = {
    **dict.fromkeys(_INTEGERS, int),
    **dict.fromkeys(("decimal", "double", "float"), float),
    "boolean": {"true": True, "1": True, "false": False, "0": False}.__getitem__,
    "date": date.fromisoformat,
    "dateTime": datetime.fromisoformat,
}


def columns_of(kind: type) -> list[str]:
    """Return the columns that results of a type have, for a list with none."""
    special = {
        Cluster: ["cluster", "source", "id", "label", "score", "iri"],
        Disagreement: [
            "cluster",
            "source",
            "id",
            "label",
            "relation",
            "value",
            "incoming",
            "kind",
            "gravity",
        ],
    }
    return special.get(kind) or [field.name for field in dataclasses.fields(kind)]


@singledispatch
def rows_of(result: object) -> Iterator[Row]:
    """A field is a column. A term is two: its value, and its label."""
    if not dataclasses.is_dataclass(result):
        raise TypeError(f"A frame is made of flora-store's results, and not of {type(result).__name__}.")
    row: Row = {}
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        if isinstance(value, Fact):
            row |= {f"{field.name}_relation": value.relation.label}
            value = value.other
        if isinstance(value, Term):
            row |= {field.name: value.value, f"{field.name}_label": value.label}
        elif value != () and not any(map(dataclasses.is_dataclass, _flat((value,)))):
            row[field.name] = value
    yield row


@rows_of.register
def _(link: Link) -> Iterator[Row]:
    row = {name: getattr(link, name) for name in Link.__slots__}
    ids = {f"{end}_id": own_id(row[end]) for end in ("subject", "object") if own_id(row[end]) != row[end]}
    yield row | ids


@rows_of.register
def _(cluster: Cluster) -> Iterator[Row]:
    for each in cluster.members:
        values = cluster.iri, each.source, each.id, each.label, each.score, each.iri
        yield dict(zip(columns_of(Cluster), values, strict=True))


@rows_of.register
def _(found: Disagreement) -> Iterator[Row]:
    for each in found.statements:
        entity = own_id(each.entity.value), each.entity.label
        values = (
            found.cluster,
            each.source,
            *entity,
            each.relation.label,
            own_id(each.value.value),
            each.incoming,
            found.kind,
            found.gravity,
        )
        yield dict(zip(columns_of(Disagreement), values, strict=True))


def plain(term: object) -> object:
    """Return a number, a truth value or a date as Python's, and anything else as text."""
    if isinstance(term, ox.Literal) and (read := _READERS.get(term.datatype.value.removeprefix(XSD))):
        try:
            return read(term.value)
        except (ValueError, KeyError):
            return term.value
    if isinstance(term, ox.Literal | ox.NamedNode):
        return term.value
    return None if term is None else str(term)


def _flat(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from _flat(value) if isinstance(value, tuple) else [value]
