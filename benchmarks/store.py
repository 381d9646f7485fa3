"""What the store alone costs: first loads, refreshes, link writes, small updates and opening."""

import argparse
import gzip
import statistics
import time
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import harness
import pyoxigraph as ox
from harness import row

from flora_store import Link, SyncReport
from flora_store._sources import registry
from flora_store._sources.refresh import refresh_sources
from flora_store._sparql import updates
from flora_store._store import catalog, journal, links
from flora_store._store.database import Database
from flora_store._store.opening import open_database

GRAPHS = [f"urn:flora:graph:{side}" for side in harness.SIDES]
ROUNDS = 200


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def bare_load(files: list[Path], folder: Path) -> None:
    store = ox.Store(folder)
    for file, graph in zip(files, GRAPHS, strict=True):
        with gzip.open(file) as text:
            store.bulk_load(text, ox.RdfFormat.N_TRIPLES, to_graph=ox.NamedNode(graph))


def commit(db: Database, added: list[Link], removed: list[Link]) -> None:
    report = SyncReport(name="pair", mode="warm", reason="", started=datetime.now(UTC), seconds=0)
    position = journal.position(db)
    links.commit(
        db, "pair", added=added, removed=removed, rescored=[], position=position, state={}, report=report
    )


def small_round(db: Database, number: int, some: list[Link]) -> None:
    """One update, the journal's answer, and a commit that takes 100 links out or puts them back."""
    pattern = f"GRAPH <{GRAPHS[0]}> {{ <urn:new> rdfs:label ?label }}"
    updates.update(
        db, f"DELETE WHERE {{ {pattern} }} ; INSERT DATA {{ {pattern.replace('?label', str(number))} }}"
    )
    assert journal.changes(db, GRAPHS[0], catalog.get(db, "pair").position).subjects
    commit(db, *((some, []) if number % 2 else ([], some)))


def measure(pair: Path, folder: Path) -> None:
    files = [folder / file.name for file in harness.sources(pair)]
    for file in files:
        file.write_bytes((pair / file.name).read_bytes())
    given = [registry.Source(graph, str(file)) for graph, file in zip(GRAPHS, files, strict=True)]
    gold = [
        Link(left, "sameAs", right, 0.9) for left, right, *_ in map(str.split, (pair / "gold.tsv").open())
    ]
    row(pair.name, "seconds")
    row("---", "---")
    row("bare `bulk_load` of both files", seconds(lambda: bare_load(files, folder / "bare")))
    with open_database(folder / "store") as db:
        row("first load of both files", seconds(lambda: refresh_sources(db, given)))
        catalog.save(db, catalog.AlignmentRecord(name="pair", left=GRAPHS[0], right=GRAPHS[1]))
        row(f"first write of {len(gold):,} links", seconds(lambda: commit(db, gold, [])))
        row("closing after these", seconds(db.close))
    for number in range(6):
        started = time.perf_counter()
        with open_database(folder / "store") as db:
            small_round(db, number, gold[:100])
        row(f"open, small round, close ({number + 1})", time.perf_counter() - started)
    with open_database(folder / "store") as db:
        rounds = [
            seconds(lambda number=number: small_round(db, number, gold[:100])) for number in range(ROUNDS)
        ]
        row(f"small round, median of {ROUNDS}", statistics.median(rounds))
        row("refresh with nothing to do", seconds(lambda: refresh_sources(db, given)))
        with gzip.open(files[0], "ab") as file:
            file.write(b"<urn:new> <urn:new> <urn:new> .\n")
        row("refresh after one new line in the left file", seconds(lambda: refresh_sources(db, given)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pair", type=Path)
    with harness.scratch() as scratch:
        measure(parser.parse_args().pair, scratch)
