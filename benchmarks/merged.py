"""What the merged graph costs: to make, to keep current, and to query.

Syncs are timed as whole processes, and warm ones also within a process that has the store open.
"""

import gzip
import random
import statistics
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import harness
from harness import command, row

import flora_store

BATCH = 100


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def cold(pair: Path, stores: dict[bool, Path], floor: harness.Measured) -> None:
    without = command(stores[False], "sync", *harness.sources(pair), "--json")
    merging = command(stores[True], "sync", *harness.sources(pair), "--merge", "--json")
    layers = sum(merging.report["stages"][stage] for stage in ("joining clusters", "merging"))
    for unit, field in (("s", "seconds"), ("CPU s", "cpu_seconds")):
        plain, merged, one_floor = (getattr(each, field) for each in (without, merging, floor))
        row(
            f"cold sync, {unit}",
            plain,
            merged,
            f"{(merged - plain) / one_floor:.2f} floors of {one_floor:.1f} more",
        )
    row("in the two layers, s", "", layers, f"{layers / floor.seconds:.2f} floors")
    row("peak memory, GiB", without.gibibytes, merging.gibibytes, "")


def warm(lines: list[bytes], stores: dict[bool, Path], folder: Path, repeats: int) -> None:
    """Each batch is removed and added again, in both stores by turns."""
    batches = [folder / f"batch-{number}.nt" for number in range(repeats)]
    for number, batch in enumerate(batches):
        batch.write_bytes(b"".join(random.Random(number).sample(lines, BATCH)))
    steps = [(batch, remove) for batch in batches for remove in (True, False)]
    processes: dict[bool, list[float]] = {False: [], True: []}
    calls: dict[bool, list[float]] = {False: [], True: []}
    for batch, remove in steps[:4]:
        for merges, store in stores.items():
            command(store, "load", "right", batch, *["--remove"] * remove)
            processes[merges].append(command(store, "sync").seconds)
    with flora_store.open(stores[False]) as plain, flora_store.open(stores[True]) as merging:
        for batch, remove in steps:
            for merges, opened in ((False, plain), (True, merging)):
                opened.load("right", batch, remove=remove)
                calls[merges].append(timed(opened.sync))
    for what, times in (("as a process", processes), ("as a call", calls)):
        without, with_it = (statistics.median(times[merges]) for merges in (False, True))
        row(f"warm sync of {BATCH} triples {what}, s", without, with_it, f"{with_it / without:.2f} times")


def join(lines: list[bytes], store: Path, repeats: int) -> None:
    """Join the commonest relations of the left graph with its labels."""
    facts = (line.decode().split(" ", 2) for line in lines)
    common = [each for each, _ in Counter(p for _, p, o in facts if o[0] == "<").most_common(2)]
    label = Counter(line.split(b" ", 2)[1] for line in lines if b'> "' in line).most_common(1)[0][0].decode()
    queries = {
        "star": f"?a {common[0]} ?b . ?a {label} ?name . ?b {label} ?other",
        "chain": f"?a {common[0]} ?b . ?a {common[1]} ?c . ?c {label} ?name",
    }
    with flora_store.open(store) as opened:
        for shape, pattern in queries.items():
            runs = [
                partial(
                    opened.query, f"SELECT (COUNT(*) AS ?n) {dataset} {{ {pattern} }}", merged=not dataset
                )
                for dataset in ("FROM <urn:flora:graph:left>", "")
            ]
            source, merged = map(
                min, zip(*([timed(run) for run in runs] for _ in range(repeats)), strict=True)
            )
            found = " and ".join(next(run())[0].value for run in runs)
            row(f"{shape} of three patterns, s", source, merged, f"{merged / source:.2f} times; {found} rows")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("pair", type=Path)
    parser.add_argument("--times", type=int, default=10, help="how many copies of the pair to align")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with harness.scratch() as folder:
        pair = harness.derive("times", arguments.pair, folder, arguments.times)
        left, right = (gzip.decompress(each.read_bytes()).splitlines(True) for each in harness.sources(pair))
        stores = {False: folder / "plain", True: folder / "merging"}
        command(folder / "compiled", "sync", *harness.sources(arguments.pair))
        row("", "without, or one source", "merged", "")
        cold(pair, stores, harness.floor(pair))
        warm(right, stores, folder, arguments.repeats)
        join(left, stores[True], arguments.repeats)


if __name__ == "__main__":
    main()
