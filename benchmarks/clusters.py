"""Pairwise F1 of clusters, and how far warm ones agree with cold ones after a tenth of the triples came.

A set is a folder with `clusters.tsv`, and a `.nt.gz` file for each source.
"""

import gzip
import random
from pathlib import Path

import harness
import scorer
from harness import row

import flora_store

Pairs = set[tuple[str, str]]


def pairs_of(store: flora_store.FloraStore, folder: Path) -> Pairs:
    store.export_clusters(folder / "found.tsv")
    return scorer.read_clusters(folder / "found.tsv")


def f1(one: Pairs, other: Pairs) -> float:
    return 2 * len(one & other) / max(len(one) + len(other), 1)


def warm(sources: list[Path], folder: Path, batches: int) -> tuple[Pairs, Pairs, int]:
    """Return the pairs before the batches and after them, and how many of the syncs ran cold."""
    rest = {}
    for source in sources:
        lines = gzip.decompress(source.read_bytes()).splitlines(keepends=True)
        random.Random(0).shuffle(lines)
        graph, tenth = source.name.partition(".")[0], len(lines) // 10
        rest[graph] = lines[:tenth]
        (folder / f"{graph}.nt").write_bytes(b"".join(lines[tenth:]))
    with flora_store.open(folder / "warm") as store:
        store.sync(*(folder / f"{graph}.nt" for graph in rest))
        before, cold_runs = pairs_of(store, folder), 0
        for number in range(batches):
            for graph, lines in rest.items():
                (folder / "batch.nt").write_bytes(b"".join(lines[number::batches]))
                store.load(graph, folder / "batch.nt")
            cold_runs += store.sync().mode == "cold"
        return before, pairs_of(store, folder), cold_runs


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--batches", type=int, default=20, help="0 leaves the warm syncs out")
    arguments = parser.parse_args()
    row("set", "P", "R", "F1", "held back", "warm agreement", "doing nothing", "cold runs")
    for data in arguments.sets:
        sources = sorted(data.glob("*.nt.gz"))
        with harness.scratch() as folder:
            with flora_store.open(folder / "cold") as store:
                report, cold = store.sync(*sources), pairs_of(store, folder)
            gold = scorer.read_clusters(data / "clusters.tsv")
            cells = [*scorer.score(cold, gold, (data / "complete").exists()), report.held_back]
            if arguments.batches:
                before, after, cold_runs = warm(sources, folder, arguments.batches)
                cells += [f"{f1(after, cold):.4f}", f"{f1(before, cold):.4f}", cold_runs]
            row(data.name, *cells)


if __name__ == "__main__":
    main()
