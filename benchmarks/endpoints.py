"""Align a pair from its files, and from a real server on loopback, and compare the links.

The links are published to that server, and again after some linked entities were deleted there.
"""

import argparse
import gzip
import os
import sys
from contextlib import AbstractContextManager
from pathlib import Path

import servers
from harness import SIDES, aligned, row, scratch, seeds, sources

import flora_store
from flora_store._vocabulary import OWL, links_graph

_PAGE = 5000
_DELETED = 20


def start(name: str, folder: Path) -> AbstractContextManager[servers.Server]:
    if name == "virtuoso":
        os.environ["FLORA_AUTH_127_0_0_1"] = f"{servers.Virtuoso.USER}:{servers.Virtuoso.PASSWORD}"
        return servers.virtuoso(folder)
    return servers.oxigraph()


def same_as(store: flora_store.FloraStore) -> set[tuple[str, ...]]:
    return {(link.subject, link.object) for link in store.links() if link.kind == "sameAs"}


def published(server: servers.Server, name: str) -> set[tuple[str, ...]]:
    query = f"SELECT ?a ?b {{ GRAPH <{links_graph(name)}> {{ ?a <{OWL}sameAs> ?b }} }} ORDER BY ?a ?b"
    rows: list[tuple[str, ...]] = []
    while page := server.select(f"SELECT * {{ {{ {query} }} }} LIMIT {_PAGE} OFFSET {len(rows)}"):
        rows += page
    return set(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pair", type=Path, help="a folder with left.nt.gz and right.nt.gz")
    parser.add_argument("--server", choices=("virtuoso", "oxigraph"), default="virtuoso")
    arguments = parser.parse_args()
    pair = arguments.pair
    with aligned(pair) as store:
        from_files = set(store.links())
    with (
        scratch() as folder,
        start(arguments.server, folder) as server,
        flora_store.open(folder / "store") as store,
    ):
        for side, file in zip(SIDES, sources(pair), strict=True):
            server.load(gzip.decompress(file.read_bytes()), f"urn:example:{side}")
        first = store.sync(
            *(f"{side}=sparql+{server.url}{server.query_path}#graph=urn:example:{side}" for side in SIDES),
            seeds=seeds(pair),
            publish=server.url + server.update_path,
        )
        faults = [from_files ^ set(store.links()), same_as(store) ^ published(server, first.name)]
        for entity, _ in sorted(same_as(store))[:_DELETED]:
            server.update(f"DELETE WHERE {{ GRAPH <urn:example:left> {{ <{entity}> ?p ?o }} }}")
        second = store.sync()
        faults.append(same_as(store) ^ published(server, first.name))
    row("step", "links changed", "unlike the files'", "wrong on the server", "s, reading", "s, publishing")
    row(*["---"] * 6)
    for step, report, wrong in (
        ("first sync", first, map(len, faults[:2])),
        ("after a change", second, ("", len(faults[2]))),
    ):
        seconds = (report.stages[stage] for stage in ("reading sources", "publishing"))
        row(step, report.added + report.removed, *wrong, *seconds)
    sys.exit(1 if any(faults) or not (from_files and second.removed) else 0)


if __name__ == "__main__":
    main()
