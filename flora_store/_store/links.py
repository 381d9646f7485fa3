"""An alignment's links graph and scores graph."""

import hashlib
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._results.links import Link, LinkKind, SyncReport
from flora_store._store import catalog, journal, recovery, runs
from flora_store._store.database import Database
from flora_store._store.transaction import Transaction
from flora_store._vocabulary import FLORA, LINK_PREDICATES, OWL, XSD, links_graph, scores_graph

_PREDICATES = {kind: ox.NamedNode(iri) for kind, iri in LINK_PREDICATES.items()}
_KINDS = {iri: kind for kind, iri in LINK_PREDICATES.items()}
_ONE_TO_ONE = ("sameAs", "equivalentClass")
_INVERSE_OF = ox.NamedNode(f"{OWL}inverseOf")
_SCORE = ox.NamedNode(f"{FLORA}score")
_SUPPORT = ox.NamedNode(f"{FLORA}support")
_DECIMAL = ox.NamedNode(f"{XSD}decimal")

# From here on, a first write of scores is quicker by bulk load.
_MANY_SCORES = 3000


def read(db: Database, name: str) -> list[Link]:
    """Return the published links, sorted, from one snapshot. One whose score is lost has score 0."""
    scores: dict[str, float] = {}
    supports: dict[str, int] = {}
    found = []
    text = query_text("store/links.rq")
    text = text.replace("$links", f"<{links_graph(name)}>").replace("$scores", f"<{scores_graph(name)}>")
    rows = db.oxigraph.query(text)
    assert isinstance(rows, ox.QuerySolutions)
    for subject, predicate, target, inverse, score, support in rows:
        with suppress(ValueError):
            if score is not None:
                scores[subject.value] = float(score.value)
            elif support is not None:
                supports[subject.value] = int(support.value)
            elif kind := _KINDS.get(predicate.value):
                found.append((subject.value, kind, target.value, inverse is not None))
    links = []
    for subject, kind, target, inverse in sorted(found):
        holder = subject if kind in _ONE_TO_ONE else _link_node(name, subject, kind, target, inverse)
        links.append(Link(subject, kind, target, scores.get(holder, 0.0), inverse, supports.get(holder)))
    return links


def suspect(db: Database, name: str) -> bool:
    """Return whether another program may have changed the links or scores since the last commit."""
    return journal.unknown_since(db, catalog.get(db, name).position)


def commit(
    db: Database,
    name: str,
    *,
    added: Sequence[Link],
    removed: Sequence[Link],
    rescored: Sequence[tuple[Link, Link]],
    position: int,
    state: dict[str, Any],
    report: SyncReport,
) -> SyncReport:
    """Write a run's difference, its cursor and its history, atomically. `rescored` holds (old, new).

    The report that is returned has the counts of the difference and the time of the whole write. The
    stored one cannot include the transaction that stores it, unless that is long enough to correct it.

    Raises:
        NotFoundError: the alignment was dropped meanwhile.
        StoreError.
    """
    began = time.perf_counter()
    report = replace(report, added=len(added), removed=len(removed), rescored=len(rescored))

    def timed() -> runs.Run:
        seconds = time.perf_counter() - began
        stages = report.stages | {"writing links": seconds}
        whole = replace(report, seconds=report.seconds + seconds, stages=stages)
        return runs.Run(id=run, started=whole.started, seconds=whole.seconds, report=whole)

    def record(transaction: Transaction) -> None:
        journal.trim(transaction, catalog.move_cursor(transaction, name, position, state))
        runs.put_changes(transaction, name, run, added, removed, rescored)
        runs.put(transaction, name, timed())

    with db.writing():
        repair, run = suspect(db, name), runs.next_id(db, name)
        graphs = links_graph(name), scores_graph(name)
        if len(added) >= _MANY_SCORES and all(recovery.is_empty(db, graph) for graph in graphs):
            with recovery.guarded(Transaction(db), recovery.Marker(drop=[scores_graph(name)])) as transaction:
                db.oxigraph.bulk_extend(_score_quads(name, added))
                transaction.added += _link_quads(name, added)
                record(transaction)
        else:
            transaction = Transaction(db)
            old, new = [*removed, *(pair[0] for pair in rescored)], [*added, *(pair[1] for pair in rescored)]
            before, after = _repair(db, name, old, new) if repair else (_quads(name, old), _quads(name, new))
            transaction.removed += before - after
            transaction.added += after - before
            record(transaction)
            transaction.commit()
        finished = timed()
        if len(added) + len(removed) + len(rescored) >= _MANY_SCORES:
            runs.correct_time(db, name, finished)
    assert finished.report
    return finished.report


def _repair(db: Database, name: str, old: list[Link], new: list[Link]) -> tuple[set[ox.Quad], set[ox.Quad]]:
    """Return what the two graphs hold, and what they should, so that stray triples go too."""

    def identity(link: Link) -> tuple[object, ...]:
        return link.subject, link.kind, link.object, link.inverse

    replaced = set(map(identity, old + new))
    kept = [link for link in read(db, name) if identity(link) not in replaced]
    graphs = ox.NamedNode(links_graph(name)), ox.NamedNode(scores_graph(name))
    held = {quad for graph in graphs for quad in db.oxigraph.quads_for_pattern(None, None, None, graph)}
    return held, _quads(name, kept + new)


def _quads(name: str, links: list[Link]) -> set[ox.Quad]:
    return {*_link_quads(name, links), *_score_quads(name, links)}


def _link_quads(name: str, links: Iterable[Link]) -> Iterator[ox.Quad]:
    graph = ox.NamedNode(links_graph(name))
    for link in links:
        subject, predicate = ox.NamedNode(link.subject), _PREDICATES[link.kind]
        if link.inverse:
            node = _link_node(name, link.subject, link.kind, link.object, True)
            inverse = ox.BlankNode(f"inverse{node.rpartition(':')[2]}")
            yield ox.Quad(subject, predicate, inverse, graph)
            yield ox.Quad(inverse, _INVERSE_OF, ox.NamedNode(link.object), graph)
        else:
            yield ox.Quad(subject, predicate, ox.NamedNode(link.object), graph)


def _score_quads(name: str, links: Iterable[Link]) -> Iterator[ox.Quad]:
    graph = ox.NamedNode(scores_graph(name))
    for link in links:
        if link.kind in _ONE_TO_ONE:
            node = ox.NamedNode(link.subject)
        else:
            node = ox.NamedNode(_link_node(name, link.subject, link.kind, link.object, link.inverse))
            yield ox.Quad(node, ox.NamedNode(f"{FLORA}subject"), ox.NamedNode(link.subject), graph)
            yield ox.Quad(node, ox.NamedNode(f"{FLORA}predicate"), _PREDICATES[link.kind], graph)
            yield ox.Quad(node, ox.NamedNode(f"{FLORA}object"), ox.NamedNode(link.object), graph)
            if link.inverse:
                yield ox.Quad(node, ox.NamedNode(f"{FLORA}inverse"), ox.Literal(True), graph)
        yield ox.Quad(node, _SCORE, _decimal(link.score), graph)
        if link.support is not None:
            yield ox.Quad(node, _SUPPORT, ox.Literal(int(link.support)), graph)


def _link_node(name: str, subject: str, kind: LinkKind, target: str, inverse: bool) -> str:
    digest = hashlib.sha256(f"{name} {subject} {kind} {target} {int(inverse)}".encode()).hexdigest()
    return f"urn:flora:link:{digest[:24]}"


@lru_cache(maxsize=16_384)
def _decimal(score: float) -> ox.Literal:
    """Spell a score as Oxigraph gives it back."""
    return ox.Literal(f"{score:.15f}".rstrip("0").rstrip("."), datatype=_DECIMAL)
