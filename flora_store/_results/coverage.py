"""How much of each graph is linked."""

from collections.abc import Iterable
from dataclasses import dataclass

from flora_store._results.display import Table
from flora_store._results.roles import ColumnRole, role_lines


@dataclass(frozen=True, kw_only=True)
class ClassCoverage:
    """The entities that a graph states to be of one class. An entity counts for each of its classes."""

    iri: str | None
    """`None` for the entities without a class, and `owl:Class` for the classes themselves."""
    label: str
    entities: int
    linked: int
    partners: tuple[tuple[str, int], ...]
    """The labels of the commonest classes that they are linked to, each with its number of links."""


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The entities and classes of one graph, and how many of them are linked to another."""

    graph: str
    other: str
    """Short names. They are the same where duplicates are sought within one graph."""
    entities: int
    linked: int
    classes: tuple[ClassCoverage, ...]
    """The largest, and the largest first."""
    more_classes: int = 0
    """How many smaller ones are left out."""
    roles: tuple[ColumnRole, ...] = ()
    """What its columns were taken for."""


def coverage_table(coverage: Iterable[Coverage]) -> Table:
    rows: list[tuple[object, ...]] = []
    for each in coverage:
        rows.append((each.graph, "all", each.entities, each.linked, each.other))
        for row in each.classes if any(row.iri for row in each.classes) else ():
            partners = ", ".join(f"{label} ({links:,})" for label, links in row.partners)
            rows.append(("", row.label, row.entities, row.linked, partners))
    return Table("", ("graph", "class", "entities", "linked", "to"), rows)


def assumed(coverage: Iterable[Coverage]) -> list[list[str]]:
    """Return the lines on the roles of each table or class. A graph in several pairs stands once."""
    return [
        lines
        for each in {each.graph: each for each in coverage}.values()
        for lines in role_lines(each.graph, each.roles)
    ]
