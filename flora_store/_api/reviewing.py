"""A person's decisions."""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

from flora_store._api import members, naming, syncing
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._progress import silent
from flora_store._results.decisions import Decision
from flora_store._results.imports import DecisionImport
from flora_store._results.links import LinkKind
from flora_store._review import following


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
def import_decisions(session: Session, name: str | None, path: str, sync: bool) -> DecisionImport:
    from flora_store._review.exchange import import_sssom

    name = session.resolve(name).name
    imported = import_sssom(session.db, session.aligner, name, Path(path))
    _follow_up(session, name, sync)
    return imported


def _follow_up(session: Session, name: str, sync: bool) -> None:
    if sync:
        syncing.sync(session, syncing.SyncRequest(name=name, refresh=False), silent)
