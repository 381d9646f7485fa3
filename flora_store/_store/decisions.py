"""People's decisions, as RDF in `urn:flora:decisions:NAME`.

A decision is a node that names the ends of its link with terms of its own, so that a rejected link
never matches a query for links. The parts of an alignment share its decisions.
"""

import hashlib
import uuid
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from weakref import WeakKeyDictionary

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._results.decisions import Decision
from flora_store._store.database import Database
from flora_store._store.selecting import select
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import FLORA, XSD, whole_of

Key = tuple[str, str, str, bool]

_REVISION = ox.NamedNode(f"{FLORA}revision")
_DATE_TIME = ox.NamedNode(f"{XSD}dateTime")

# Every sync and every decision reads them all, so they are kept until their digest changes.
_held: WeakKeyDictionary[Database, dict[str, tuple[str, list[Decision]]]] = WeakKeyDictionary()


def graph(name: str) -> ox.NamedNode:
    return ox.NamedNode(f"urn:flora:decisions:{whole_of(name)}")


def key(link: Decision | Key) -> Key:
    """Identify the link decided on. Two entities are the same pair after they become classes."""
    if isinstance(link, Decision):
        link = link.subject, link.kind, link.object, link.inverse
    return (link[0], "sameAs", *link[2:]) if link[1] == "equivalentClass" else link


def digest(db: Database, name: str) -> str:
    """Return a text that changes with every decision and undo, and is empty before the first."""
    quads = list(db.oxigraph.quads_for_pattern(graph(name), _REVISION, None, graph(name)))
    return "".join(quad.object.value for quad in quads if isinstance(quad.object, ox.Literal))


def read(db: Database, name: str) -> list[Decision]:
    """Return the decisions in force, oldest first."""
    held, current = _held.setdefault(db, {}), digest(db, name)
    known, decisions = held.get(name, (None, []))
    if known != current:
        rows = list(select(db.oxigraph, query_text("review/decisions.rq"), default_graph=graph(name)))
        decisions = _in_order(map(_decision, rows))
        held[name] = current, decisions
    return list(decisions)


def between(db: Database, name: str, a: str, b: str) -> list[Decision]:
    """Return the decisions on any link between two terms, the latest first."""
    pairs = ((a, b), (b, a))
    return [each for each in reversed(read(db, name)) if (each.subject, each.object) in pairs]


def write(
    db: Database,
    name: str,
    *,
    add: Sequence[Decision] = (),
    remove: Sequence[Decision] = (),
    within: Transaction | None = None,
) -> None:
    """Add and remove decisions in one transaction. A decision replaces an earlier one on its link."""
    with db.writing():
        changed, revision = {key(each) for each in (*add, *remove)}, uuid.uuid4().hex
        kept = [each for each in read(db, name) if key(each) not in changed]
        transaction = within or Transaction(db)
        for node in (graph(name), *(_node(name, each) for each in changed)):
            transaction.removed += db.oxigraph.quads_for_pattern(node, None, None, graph(name))
        transaction.added.append(ox.Quad(graph(name), _REVISION, ox.Literal(revision), graph(name)))
        transaction.added += (quad for each in add for quad in _quads(name, each))
        transaction.commit()
        _held[db][name] = revision, _in_order([*kept, *add])
        db.announce_write()


def _in_order(decisions: Iterable[Decision]) -> list[Decision]:
    return sorted(decisions, key=lambda each: (each.time, key(each)))


def _node(name: str, link: Key) -> ox.NamedNode:
    digest = hashlib.sha256(repr(link).encode()).hexdigest()
    return ox.NamedNode(f"urn:flora:decision:{whole_of(name)}:{digest[:24]}")


def _quads(name: str, decision: Decision) -> Iterator[ox.Quad]:
    values: dict[str, ox.NamedNode | ox.Literal | None] = {
        "verdict": ox.Literal(decision.verdict),
        "onSubject": ox.NamedNode(decision.subject),
        "onKind": ox.Literal(decision.kind),
        "onObject": ox.NamedNode(decision.object),
        "onInverse": ox.Literal(True) if decision.inverse else None,
        "decidedAt": ox.Literal(decision.time.isoformat(), datatype=_DATE_TIME),
        "author": None if decision.author is None else ox.Literal(decision.author),
        "comment": None if decision.comment is None else ox.Literal(decision.comment),
    }
    node = _node(name, key(decision))
    for term, value in values.items():
        if value is not None:
            yield ox.Quad(node, ox.NamedNode(FLORA + term), value, graph(name))


def _decision(row: ox.QuerySolution) -> Decision:
    return Decision(
        subject=row["subject"].value,
        kind=row["kind"].value,
        object=row["object"].value,
        inverse=row["inverse"] is not None,
        verdict=row["verdict"].value,
        time=datetime.fromisoformat(row["time"].value),
        author=row["author"] and row["author"].value,
        comment=row["comment"] and row["comment"].value,
    )
