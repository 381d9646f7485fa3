"""Finds the terms that a person means, among any number of sources."""

from functools import cache
from typing import NamedTuple

from flora_store._api import row_ids
from flora_store._formats.id_pairs import Side
from flora_store._formats.tables import iri_in
from flora_store._formats.tabular.names import qualified_id
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store.errors import NotFoundError


class Meaning(NamedTuple):
    graph: str
    iri: str


def stated(db: Database, record: AlignmentRecord, text: str) -> list[Meaning]:
    """Return what a text means in each source, as an IRI, a row's id or a column's name."""
    found = ((graph, row_ids.side(db, graph, with_columns=True).find(text)) for graph in record.graphs)
    return [Meaning(graph, iri) for graph, iri in found if iri]


def entity(db: Database, record: AlignmentRecord, text: str) -> str:
    """Return the IRI that a text stands for.

    Raises:
        NotFoundError: no source has it, or it is an id of several tables.
    """
    found: dict[str, str] = {}
    for graph, iri in stated(db, record, text):
        found.setdefault(iri, graph)
    if not found:
        raise NotFoundError(f"No source of {record.name} has {text}. Check its spelling.")
    if len(found) > 1:
        choices = (qualified_id(short_name(graph), iri) for iri, graph in found.items())
        raise NotFoundError(
            f"Several sources of {record.name} have {text}. Write one of {', '.join(choices)}."
        )
    return next(iter(found))


def two(db: Database, record: AlignmentRecord, a: str, b: str) -> tuple[str, str]:
    """As `entity`. An IRI that no source has any more is kept, so that a decision on it can be undone."""
    if not record.is_whole:
        return row_ids.as_iris(db, record, a, b)

    def found(text: str) -> str:
        try:
            return entity(db, record, text)
        except NotFoundError:
            if text.startswith(("urn:", "http://", "https://")):
                return text
            raise

    return found(a), found(b)


def any_side(db: Database, record: AlignmentRecord) -> Side:
    """Return the means to find ids in all sources at once. One that several have needs its `GRAPH:`."""
    sides = [row_ids.side(db, graph) for graph in record.graphs]

    @cache
    def find(text: str) -> str | None:
        found = {iri for side in sides if (iri := side.find(text))}
        return found.pop() if len(found) == 1 else None

    return Side((), find, sides[0].suppose if len(sides) == 1 else iri_in)
