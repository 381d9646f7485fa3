"""A person's decisions."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO, Literal, get_args

from flora_store._api import members, naming, syncing
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._progress import Progress, silent
from flora_store._results.decisions import Decision
from flora_store._results.imports import DecisionImport
from flora_store._results.links import LinkKind
from flora_store._review import following
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database


@dataclass(frozen=True)
class LinkChoice:
    """The link that a person means."""

    name: str | None
    a: str
    b: str
    kind: LinkKind | None
    inverse: bool


@operation
def decide(
    session: Session,
    link: LinkChoice,
    verdict: Literal["accept", "reject"],
    author: str | None,
    comment: str | None,
    sync: bool,
) -> Decision:
    from flora_store._review import deciding

    record = session.resolve(link.name)
    name, (a, b) = record.name, members.two(session.db, record, *naming.two(session, record, link.a, link.b))
    decision = deciding.decide(
        *(session.db, session.aligner, name, a, b, verdict),
        kind=link.kind,
        inverse=link.inverse,
        author=author,
        comment=comment,
    )
    _follow_up(session, name, sync)
    return decision


@operation
def undo(session: Session, link: LinkChoice, sync: bool) -> Decision:
    from flora_store._review import deciding

    record = session.resolve(link.name)
    name, (a, b) = record.name, members.two(session.db, record, *naming.two(session, record, link.a, link.b))
    decision = deciding.undo(session.db, name, a, b, kind=link.kind, inverse=link.inverse)
    _follow_up(session, name, sync)
    return decision


@operation
def decisions(session: Session, name: str | None) -> list[Decision]:
    return following.marked(session.db, session.resolve(name).name)


@operation
def export_decisions(session: Session, name: str | None, output: BinaryIO) -> int:
    from flora_store._review.exchange import export_sssom

    return export_sssom(session.db, session.resolve(name).name, output)


@operation
def import_decisions(
    session: Session, name: str | None, path: str, sync: bool, progress: Progress
) -> DecisionImport:
    db, record = session.db, session.resolve(name)
    if not sync:
        return add_decisions(session, record, Path(path))
    with session.sync_lock:  # So that the difference is not that of a service's own sync.
        before = _linked(db, record.name)
        imported = add_decisions(session, record, Path(path))
        report = syncing.sync(session, syncing.SyncRequest(name=record.name, refresh=False), progress)
        after = _linked(db, record.name)
    judged = {frozenset((each.subject, each.object)) for each in following.marked(db, record.name)}
    added, removed = len(after - before - judged), len(before - after - judged)
    return replace(imported, others_added=added, others_removed=removed, sync=report)


def add_decisions(session: Session, record: AlignmentRecord, source: Path | bytes) -> DecisionImport:
    """Add those of a filled-in queue, or else of an SSSOM file."""
    from flora_store._api.answers import import_answers
    from flora_store._review import answer_sheets
    from flora_store._review.exchange import import_sssom

    answers = answer_sheets.read(source)
    if answers is None:
        return import_sssom(session.db, session.aligner, record.name, source)
    return import_answers(session, record, answers)


def _linked(db: Database, name: str) -> set[frozenset[str]]:
    return {frozenset((one, other)) for one, _, other, _ in links.of_kinds(db, name, get_args(LinkKind))}


def _follow_up(session: Session, name: str, sync: bool) -> None:
    if sync:
        syncing.sync(session, syncing.SyncRequest(name=name, refresh=False), silent)
