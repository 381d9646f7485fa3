"""The links of three or more sources: those of every two, less the ones that the clusters held back."""

import uuid
from collections.abc import Iterable
from dataclasses import replace
from typing import get_args

from flora_store._clusters.layer import Reclustering
from flora_store._results.links import Link, LinkKind, SyncReport
from flora_store._store import catalog, decisions, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.publishing.publication import LinkDifference
from flora_store._sync.schema_links.chains import implied, weakest_links
from flora_store._sync.schema_links.schema_links import identity

_OF_SCHEMAS = [kind for kind in get_args(LinkKind) if kind != "sameAs"]


def commit(
    db: Database, record: AlignmentRecord, found: Reclustering, position: int, report: SyncReport
) -> SyncReport:
    """Write the difference as a run of the whole, and return its report. Repeating it is harmless."""
    name = record.name
    schema = of_schemas(db, name, _of_parts(db, record))
    if found.entities is None:
        stored, others = links.read(db, name), 0
    else:
        stored = [
            links.scored(db, name, subject, "sameAs", target)
            for entity in found.entities
            for _, subject, target in links.touching(db, [name], entity)
            if subject == entity
        ]
        others = record.state["counts"][0] - len(stored)
        stored += _schema_links(db, name)
    relations = sum(link.kind.endswith(("Property", "PropertyOf")) for link in schema)
    counts = [others + len(found.joined.links), len(schema) - relations, relations]
    return links.commit(
        db,
        name,
        **LinkDifference.between(stored, found.joined.links + schema)._asdict(),
        position=position,
        state={"token": uuid.uuid4().hex, "counts": counts, "hints": list(report.hints)},
        report=replace(report, entity_links=counts[0], class_links=counts[1], relation_links=counts[2]),
    )


def of_schemas(db: Database, name: str, of_parts: Iterable[Link]) -> list[Link]:
    """Return the whole's class and property links. None implies a rejected one by way of a third source."""
    found = _once_each(of_parts)
    weakest = weakest_links(found, decisions.read(db, name))
    return [link for link in found if link not in weakest]


def why_left_out(db: Database, record: AlignmentRecord, a: str, b: str) -> str | None:
    """Say why the whole lacks a class or property link that a part has between two terms."""
    weakest = weakest_links(_once_each(_of_parts(db, record)), decisions.read(db, record.name))
    reasons = (implied(by) for link, by in weakest.items() if {link.subject, link.object} == {a, b})
    return next(reasons, None)


def _once_each(found: Iterable[Link]) -> list[Link]:
    """Where sources share a vocabulary, several parts find one link. Its best figures count."""
    ranked = sorted(found, key=lambda link: (link.score, link.support or 0))
    return list({identity(link): link for link in ranked}.values())


def _of_parts(db: Database, record: AlignmentRecord) -> list[Link]:
    return [link for part in catalog.parts(db, record) for link in _schema_links(db, part.name)]


def _schema_links(db: Database, name: str) -> list[Link]:
    return [links.scored(db, name, *ends) for ends in links.of_kinds(db, name, _OF_SCHEMAS)]
