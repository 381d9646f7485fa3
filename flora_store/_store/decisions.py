"""People's decisions, as RDF in `urn:flora:decisions:NAME`.

A decision is a node that names the ends of its link with terms of its own, so that a rejected link
never matches a query for links.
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

Key = tuple[str, str, str, bool]

_VOCABULARY = "urn:flora:vocab:"
_REVISION = ox.NamedNode(f"{_VOCABULARY}revision")
_DATE_TIME = ox.NamedNode("http://www.w3.org/2001/XMLSchema#dateTime")

# Every sync and every decision reads them all, so they are kept until their digest changes.
_held: WeakKeyDictionary[Database, dict[str, tuple[str, list[Decision]]]] = WeakKeyDictionary()


def graph(name: str) -> ox.NamedNode:
    return ox.NamedNode(f"urn:flora:decisions:{name}")


def key(decision: Decision) -> Key:
    """Identify the link decided on. Two entities are the same pair after they become classes."""
    kind = "sameAs" if decision.kind == "equivalentClass" else decision.kind
    return decision.subject, kind, decision.object, decision.inverse


def digest(db: Database, name: str) -> str:
    """Return a text that changes with every decision and undo, and is empty before the first."""
    quads = db.oxigraph.quads_for_pattern(graph(name), _REVISION, None, graph(name))
    return "".join(quad.object.value for quad in quads if isinstance(quad.object, ox.Literal))


def read(db: Database, name: str) -> list[Decision]:
    """Return the decisions in force, oldest first."""
    held, current = _held.setdefault(db, {}), digest(db, name)
    known, decisions = held.get(name, (None, []))
    if known != current:
        rows = db.oxigraph.query(query_text("review/decisions.rq"), default_graph=graph(name))
        assert isinstance(rows, ox.QuerySolutions)
        decisions = _in_order(map(_decision, rows))
        held[name] = current, decisions
    return list(decisions)


def write(db: Database, name: str, *, add: Sequence[Decision] = (), remove: Sequence[Decision] = ()) -> None:
    """Add and remove decisions in one transaction. A decision replaces an earlier one on its link."""
    with db.write_lock:
        changed, revision = {key(each) for each in (*add, *remove)}, uuid.uuid4().hex
        kept = [each for each in read(db, name) if key(each) not in changed]
        nodes = [graph(name), *(_node(name, each) for each in changed)]
        old = [q.triple for node in nodes for q in db.oxigraph.quads_for_pattern(node, None, None, graph(name))]
        new = [ox.Triple(graph(name), _REVISION, ox.Literal(revision))]
        new += [triple for each in add for triple in _triples(name, each)]
        # Split first: a comment may hold the text of a placeholder.
        head, rest = query_text("review/write_decisions.ru").split("{ #REMOVED")
        middle, tail = rest.split("{ #ADDED")
        db.oxigraph.update(f"{head}{{ {_block(name, old)}{middle}{{ {_block(name, new)}{tail}")
        _held[db][name] = revision, _in_order([*kept, *add])


def _in_order(decisions: Iterable[Decision]) -> list[Decision]:
    return sorted(decisions, key=lambda each: (each.time, key(each)))


def _node(name: str, link: Key) -> ox.NamedNode:
    return ox.NamedNode(f"urn:flora:decision:{name}:{hashlib.sha256(repr(link).encode()).hexdigest()[:24]}")


def _triples(name: str, decision: Decision) -> Iterator[ox.Triple]:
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
            yield ox.Triple(node, ox.NamedNode(_VOCABULARY + term), value)


def _block(name: str, triples: Iterable[ox.Triple]) -> str:
    return f"GRAPH {graph(name)} {{ {' . '.join(map(str, triples))} }}"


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
