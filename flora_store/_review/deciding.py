"""Accept, reject and undo. Their effects on the links show with the next sync."""

from datetime import UTC, datetime
from typing import Literal

from flora_store._aligner import Aligner
from flora_store._results.decisions import Decision
from flora_store._results.links import ONE_TO_ONE, LinkKind
from flora_store._review import claims, following
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.ledger import Ledger
from flora_store._store import decisions
from flora_store._store.database import Database
from flora_store.errors import NotFoundError, SettingsError


def decide(
    db: Database,
    aligner: Aligner,
    name: str,
    a: str,
    b: str,
    verdict: Literal["accept", "reject"],
    *,
    kind: LinkKind | None = None,
    inverse: bool = False,
    author: str | None = None,
    comment: str | None = None,
) -> Decision:
    """Record a decision on the link between two terms, atomically. Repeating one changes nothing.

    Raises:
        NotFoundError: the terms are not one of each graph.
        SettingsError: there can be no such link between them.
        ConflictError: an earlier decision or a seed is in the way.
    """
    graphs = AlignedGraphs(db, name).part_for(a, b)
    claim = claims.find(graphs, aligner, a, b, kind, inverse, claims.likely(graphs, a, b))
    if verdict == "accept":
        claims.check_publishable(graphs, claim)
    author, comment = checked_text("author", author), checked_text("comment", comment)
    made = Decision(
        **claim._asdict(), verdict=verdict, time=datetime.now(UTC), author=author, comment=comment
    )
    with db.write_lock:
        ledger = Ledger(graphs)
        decision = ledger.add(made)
        ledger.commit()
    return decision


def undo(
    db: Database, name: str, a: str, b: str, *, kind: LinkKind | None = None, inverse: bool = False
) -> Decision:
    """Take back the latest decision on two terms, or that of one kind, atomically, and return it.

    Raises:
        NotFoundError: there is none.
    """
    claims.check_kind(kind)

    def is_meant(decision: Decision) -> bool:
        if kind is None:
            return decision.inverse or not inverse
        same_kind = decision.kind == kind or {decision.kind, kind} == set(ONE_TO_ONE)
        return (
            same_kind
            and decision.inverse == inverse
            and (kind not in claims.DIRECTED or decision.subject == a)
        )

    with db.write_lock:
        following.catch_up(db, [name])
        made = decisions.between(db, name, a, b)
        meant = next(filter(is_meant, made), None)
        if meant is None:
            instead = f" There is one on {claims.Claim.of(made[0])}." if made else ""
            raise NotFoundError(
                f"{name} has no {'such ' * bool(made)}decision on <{a}> and <{b}> to undo.{instead}"
            )
        following.write(db, name, remove=[meant])
    return meant


def checked_text(what: str, value: str | None) -> str | None:
    try:
        return (value or "").encode().decode().strip() or None
    except UnicodeEncodeError:
        raise SettingsError(f"The {what} is not valid Unicode text. Give it in UTF-8.") from None
