"""An alignment's links graph and scores graph.

The score of a one-to-one link is on its left end. Every other link has a node that names its ends.
"""

import hashlib
import time
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pyoxigraph as ox

from flora_store._results.links import ONE_TO_ONE, Link, LinkKind, SyncReport
from flora_store._results.runs import Run
from flora_store._store import catalog, journal, layers, recovery, runs
from flora_store._store.database import Database
from flora_store._store.lines import as_quads
from flora_store._store.names import stored_node
from flora_store._store.selecting import select
from flora_store._store.transaction import Transaction, statement
from flora_store._vocabulary import (
    FLORA,
    LINK_KINDS,
    LINK_PREDICATES,
    OWL,
    XSD,
    links_graph,
    scores_graph,
    whole_of,
)

_SAME_AS, _INVERSE_OF = ox.NamedNode(LINK_PREDICATES["sameAs"]), ox.NamedNode(f"{OWL}inverseOf")
_SCORE, _SUPPORT = ox.NamedNode(f"{FLORA}score"), ox.NamedNode(f"{FLORA}support")

# From here on, a first write of scores is quicker by bulk load.
_MANY_SCORES = 3000


def read(db: Database, name: str) -> list[Link]:
    """Return the published links, sorted, from one snapshot. One whose score is lost has score 0."""
    scores: dict[str, float] = {}
    supports: dict[str, int] = {}
    found = []
    query = statement("links.rq", links=f"<{links_graph(name)}>", scores=f"<{scores_graph(name)}>")
    for subject, predicate, target, inverse, score, support in select(db.oxigraph, query):
        with suppress(ValueError):
            if score is not None:
                scores[subject.value] = float(score.value)
            elif support is not None:
                supports[subject.value] = int(support.value)
            elif kind := LINK_KINDS.get(predicate.value):
                found.append((subject.value, kind, target.value, inverse is not None))
    links = []
    for subject, kind, target, inverse in sorted(found):
        is_on_end = kind in ONE_TO_ONE and subject in scores
        holder = subject if is_on_end else _link_node(name, subject, kind, target, inverse)
        links.append(Link(subject, kind, target, scores.get(holder, 0.0), inverse, supports.get(holder)))
    return links


def touching(db: Database, names: Collection[str], entity: str) -> Iterator[tuple[str, str, str]]:
    """Yield the alignment, subject and object of each `owl:sameAs` link of an entity in these alignments."""
    by_graph, node = {ox.NamedNode(links_graph(name)): name for name in names}, stored_node(entity)
    only = next(iter(by_graph)) if len(by_graph) == 1 else None
    for subject, target in ((node, None), (None, node)):
        for one, _, other, graph in db.oxigraph.quads_for_pattern(subject, _SAME_AS, target, only):
            if graph in by_graph and isinstance(one, ox.NamedNode) and isinstance(other, ox.NamedNode):
                yield by_graph[graph], one.value, other.value


def scored(db: Database, name: str, subject: str, kind: LinkKind, target: str, inverse: bool = False) -> Link:
    """Return a published link with its figures."""
    graph = ox.NamedNode(scores_graph(name))
    figures = {}
    for holder in (*[subject] * (kind in ONE_TO_ONE), _link_node(name, subject, kind, target, inverse)):
        for quad in db.oxigraph.quads_for_pattern(stored_node(holder), None, None, graph):
            if quad.predicate in (_SCORE, _SUPPORT) and isinstance(quad.object, ox.Literal):
                with suppress(ValueError):
                    figures[quad.predicate] = float(quad.object.value)
        if figures:
            break
    support = int(figures[_SUPPORT]) if _SUPPORT in figures else None
    return Link(subject, kind, target, figures.get(_SCORE, 0.0), inverse, support)


def of_kinds(db: Database, name: str, kinds: Iterable[LinkKind]) -> Iterator[tuple[str, LinkKind, str, bool]]:
    """Yield the subject, kind, object and inversion of the published links of these kinds."""
    store, graph = db.oxigraph, ox.NamedNode(links_graph(name))
    inverted = {quad.subject: quad.object for quad in store.quads_for_pattern(None, _INVERSE_OF, None, graph)}
    for kind in kinds:
        for subject, _, stated, _ in store.quads_for_pattern(
            None, ox.NamedNode(LINK_PREDICATES[kind]), None, graph
        ):
            target = inverted.get(stated) if isinstance(stated, ox.BlankNode) else stated
            if isinstance(subject, ox.NamedNode) and isinstance(target, ox.NamedNode):
                yield subject.value, kind, target.value, target is not stated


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

    The report that is stored and returned gets the counts of the difference, and the time of the write.

    Raises:
        NotFoundError: the alignment was dropped meanwhile.
        StoreError.
    """
    began = time.perf_counter()
    # A link whose support alone has changed is written, and is no news.
    reported = [(old, new) for old, new in rescored if old.score != new.score]
    report = replace(report, added=len(added), removed=len(removed), rescored=len(reported))

    def timed() -> Run:
        seconds = time.perf_counter() - began
        stages = report.stages | {"writing links": seconds}
        whole = replace(report, seconds=report.seconds + seconds, stages=stages)
        return Run(id=run, started=whole.started, seconds=whole.seconds, report=whole)

    def record(transaction: Transaction) -> None:
        cursor = state | ({"link_nodes": True} if with_nodes else {})
        journal.trim(transaction, catalog.move_cursor(transaction, name, position, cursor))
        if not alignment.is_whole and layers.get(transaction, "clusters", whole_of(name)):
            # Scores decide nothing where no entity has two links.
            matter = with_nodes or name != whole_of(name)
            changed = (*added, *removed, *(new for _, new in rescored if matter))
            ends = {end for link in changed if link.kind == "sameAs" for end in (link.subject, link.object)}
            layers.defer(transaction, "clusters", whole_of(name), ends)
        runs.put_changes(transaction, name, run, added, removed, reported)
        runs.put(transaction, name, timed())

    with db.writing():
        alignment, run = catalog.get(db, name), runs.next_id(db, name)
        with_nodes = not alignment.is_one_to_one
        repair = suspect(db, name) or with_nodes != alignment.state.get("link_nodes", False)
        graphs = links_graph(name), scores_graph(name)
        if len(added) >= _MANY_SCORES and all(recovery.is_empty(db, graph) for graph in graphs):
            marker = recovery.Marker(drop=[scores_graph(name)])
            with recovery.guarded(Transaction(db), marker) as transaction, ThreadPoolExecutor(1) as pool:
                scores = b"\n".join(_score_lines(name, added, with_nodes))
                load = pool.submit(_bulk_load, db, scores, scores_graph(name))
                transaction.added += as_quads(_link_lines(name, added), links_graph(name))
                record(transaction)
                load.result()
        else:
            transaction = Transaction(db)
            old, new = [*removed, *(pair[0] for pair in rescored)], [*added, *(pair[1] for pair in rescored)]
            if repair:
                before, after = _held(db, name), _quads(name, _kept(db, name, old + new) + new, with_nodes)
            else:
                before, after = _quads(name, old, with_nodes), _quads(name, new, with_nodes)
            transaction.removed += before - after
            transaction.added += after - before
            record(transaction)
            transaction.commit()
        finished = timed().report
        assert finished
        if len(added) + len(removed) + len(rescored) >= _MANY_SCORES:
            runs.correct_time(db, finished, run)
    return finished


def _kept(db: Database, name: str, changed: list[Link]) -> list[Link]:
    def identity(link: Link) -> tuple[object, ...]:
        return link.subject, link.kind, link.object, link.inverse

    replaced = set(map(identity, changed))
    return [link for link in read(db, name) if identity(link) not in replaced]


def _held(db: Database, name: str) -> set[ox.Quad]:
    """Return all that the two graphs hold, so that stray triples go too."""
    graphs = ox.NamedNode(links_graph(name)), ox.NamedNode(scores_graph(name))
    return {quad for graph in graphs for quad in db.oxigraph.quads_for_pattern(None, None, None, graph)}


def _bulk_load(db: Database, text: bytes, graph: str) -> None:
    db.oxigraph.bulk_load(text, ox.RdfFormat.N_TRIPLES, to_graph=ox.NamedNode(graph), lenient=True)


def _quads(name: str, links: list[Link], with_nodes: bool) -> set[ox.Quad]:
    linking = as_quads(_link_lines(name, links), links_graph(name))
    return {*linking, *as_quads(_score_lines(name, links, with_nodes), scores_graph(name))}


def _link_lines(name: str, links: Iterable[Link]) -> Iterator[bytes]:
    for link in links:
        target = f"<{link.object}>"
        if link.inverse:
            node = _link_node(name, link.subject, link.kind, link.object, True)
            target = f"_:inverse{node.rpartition(':')[2]}"
            yield f"{target} <{OWL}inverseOf> <{link.object}> .".encode()
        yield f"<{link.subject}> <{LINK_PREDICATES[link.kind]}> {target} .".encode()


def _score_lines(name: str, links: Iterable[Link], with_nodes: bool) -> Iterator[bytes]:
    """Literals are spelled as Oxigraph gives them back."""
    for link in links:
        node, digits = link.subject, f"{link.score:.15f}".rstrip("0").rstrip(".")
        values = {"score": f'"{digits}"^^<{XSD}decimal>'}
        if link.support is not None:
            values["support"] = f'"{int(link.support)}"^^<{XSD}integer>'
        if with_nodes or link.kind not in ONE_TO_ONE:
            node = _link_node(name, link.subject, link.kind, link.object, link.inverse)
            ends = {"subject": link.subject, "predicate": LINK_PREDICATES[link.kind], "object": link.object}
            values |= {term: f"<{iri}>" for term, iri in ends.items()}
            if link.inverse:
                values["inverse"] = f'"true"^^<{XSD}boolean>'
        for term, value in values.items():
            yield f"<{node}> <{FLORA}{term}> {value} .".encode()


def _link_node(name: str, subject: str, kind: LinkKind, target: str, inverse: bool) -> str:
    digest = hashlib.sha256(f"{name} {subject} {kind} {target} {int(inverse)}".encode()).hexdigest()
    return f"urn:flora:link:{digest[:24]}"
