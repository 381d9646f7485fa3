"""Short ways to write and look at small stores."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

import pyoxigraph as ox

from flora_store._results.links import Link, SyncReport
from flora_store._sources import source_specs
from flora_store._sources.refresh import refresh_sources
from flora_store._store import catalog, journal, links
from flora_store._store.names import graph_node

EX = "http://example.org/"
LEFT, RIGHT = "urn:flora:graph:left", "urn:flora:graph:right"


@dataclass
class Spec:
    text: str
    name: str | None = None
    kind: str = "any"
    directory: str = "/"


def quad(subject, value="x", graph=LEFT):
    return ox.Quad(
        ox.NamedNode(f"{EX}{subject}"), ox.NamedNode(f"{EX}p"), ox.Literal(value), graph_node(graph)
    )


def ntriples(numbers):
    return "".join(f'<{EX}{number}> <{EX}p> "x" .\n' for number in numbers)


def content(db, graph=LEFT):
    return set(db.oxigraph.quads_for_pattern(None, None, None, graph_node(graph)))


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def touched(db, since, graph=LEFT):
    subjects = journal.changes(db, graph, since).subjects
    return None if subjects is None else {subject.value.removeprefix(EX) for subject in subjects}


def refresh(db, *paths, options=None, **more):
    sources = source_specs.resolve(db, [Spec(str(path)) for path in paths])
    return refresh_sources(db, [replace(each, options=options or each.options) for each in sources], **more)


def same_as(number, score=0.9):
    return Link(f"{EX}left/{number}", "sameAs", f"{EX}right/{number}", score)


def align(db, name="pair"):
    catalog.save(db, catalog.AlignmentRecord(name=name, left=LEFT, right=RIGHT))


def commit(db, added=(), removed=(), rescored=(), name="pair", mode="warm", state=None):
    report = SyncReport(name=name, mode=mode, reason="test", started=datetime.now(UTC), seconds=1.0)
    position = journal.position(db)
    return links.commit(
        db,
        name,
        added=added,
        removed=removed,
        rescored=rescored,
        position=position,
        state=state or {},
        report=report,
    )
