"""What an alignment's last run says of the whole of its links, from the store alone."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from flora_store._results.coverage import ClassCoverage, Coverage
from flora_store._results.links import SyncReport
from flora_store._results.roles import ColumnRole
from flora_store._store import catalog, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database


def as_state(found: Iterable[Coverage]) -> dict[str, Any]:
    """The roles stand apart, so that release 04e5ec4 can still read the rest."""
    stored = [asdict(each) for each in found]
    return {"roles": [each.pop("roles") for each in stored], "coverage": stored}


def coverage(db: Database, record: AlignmentRecord) -> tuple[Coverage, ...]:
    """Return one for each side of each pair of sources. A run of release 0.1.0 left none."""

    def of_class(stored: dict[str, Any]) -> ClassCoverage:
        return ClassCoverage(**{**stored, "partners": tuple(map(tuple, stored["partners"]))})

    return tuple(
        Coverage(
            **{**stored, "classes": tuple(map(of_class, stored["classes"]))},
            roles=tuple(ColumnRole(**each) for each in roles),
        )
        for part in catalog.parts(db, record)
        for stored, roles in zip(
            part.state.get("coverage", ()), part.state.get("roles", [[], []]), strict=False
        )
    )


def relation_pairs(db: Database, name: str) -> int:
    """Count each two linked properties once, where an equivalence is three links."""
    found = links.of_kinds(db, name, ("subPropertyOf", "equivalentProperty"))
    return len({frozenset((subject, target)) for subject, _, target, _ in found})


def added_to(db: Database, report: SyncReport) -> SyncReport:
    record = catalog.find(db, report.name)
    if record is None:
        return report
    return replace(report, coverage=coverage(db, record), relation_pairs=relation_pairs(db, record.name))
