"""What a sync took each column for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby


@dataclass(frozen=True, kw_only=True)
class ColumnRole:
    """The role of one column or predicate, in one table or class."""

    scope: str
    """The label of the table or the class. It is empty for the entities that have none."""
    subject: str
    """What the rows were taken for: `people`, `addresses`, `descriptions` or `things`."""
    iri: str
    label: str
    role: str
    given: bool = False
    """`--role` set it."""
    identifies: bool = False
    """It tells a row from those that are related to it."""
    varies: bool = False
    """The copies of one thing often differ in it. That is known within one graph only."""


def role_lines(graph: str, roles: Iterable[ColumnRole]) -> Iterator[list[str]]:
    """Return a few lines for each table or class."""
    for (scope, subject), group in groupby(roles, lambda each: (each.scope, each.subject)):
        columns = list(group)
        known = [f"{each.label}={each.role}" for each in columns if each.role != "other" or each.given]
        lists = {
            "roles": known,
            "no role": [each.label for each in columns if each.role == "other" and not each.given],
            "identified by": [each.label for each in columns if each.identifies],
            "vary within one thing": [each.label for each in columns if each.varies],
        }
        where = f"{scope} in {graph}" if scope else graph
        yield [
            f"{where}, taken for {subject}:",
            *(f"{key}: {', '.join(each)}" for key, each in lists.items() if each),
        ]
