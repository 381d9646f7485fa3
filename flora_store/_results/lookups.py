"""What a look-up is asked, and what it finds."""

from dataclasses import dataclass

USUAL_HITS, MOST_HITS = 5, 25
"""For each record."""


@dataclass(frozen=True, kw_only=True)
class Record:
    """Something to look up."""

    id: str = "1"
    text: str = ""
    """Its name."""
    values: tuple[tuple[str, str], ...] = ()
    """Each is a heading and a value."""
    classes: tuple[str, ...] = ()
    """Only instances of one of these are candidates."""


@dataclass(frozen=True, kw_only=True)
class Hit:
    """An entity that a looked-up record may be."""

    query_id: str
    """The record's id, or else its number, from 1."""
    id: str
    """A row's id as its table has it, or else the IRI."""
    iri: str
    label: str
    cluster: str | None
    """The IRI of the entity's cluster, if it is in one."""
    score: float
    """The chance that the record is this entity."""
    match: bool
    """A sync would link them. It holds for one of a record's hits at most."""
    reason: str
