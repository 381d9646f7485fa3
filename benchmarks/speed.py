"""Time by stage and peak memory of whole processes, as ratios to the floor in the same run.

For each size: a cold sync, then syncs after 100 triples were removed and after they came back, both
as whole processes and in a running one.
"""

import gzip
import os
import random
import statistics
import time
from pathlib import Path

import harness
import scorer
from harness import Measured, command, row

import flora_store

CHANGE = 100


def cold(pair: Path, store: Path, method: str) -> Measured:
    floor = harness.floor(pair)
    seeds = ["--seeds", harness.seeds(pair)] if harness.seeds(pair) else []
    sync = command(store, "sync", *harness.sources(pair), *seeds, "--method", method, "--json")
    links = {
        tuple(line.split("\t")[:2])
        for line in command(store, "export", "--format", "tsv").output.splitlines()
    }
    row(pair.name, "seconds", "floors")
    row(f"floor, in {floor.gibibytes:.2f} GiB", floor.seconds, 1.0)
    stages = sync.report["stages"]
    for stage, seconds in {
        "start-up, loading and exit": sync.seconds - sum(stages.values()),
        **stages,
    }.items():
        row(stage, seconds, seconds / floor.seconds)
    memory = f"{sync.gibibytes:.2f} GiB ({sync.gibibytes / floor.gibibytes:.1f} floors)"
    row(
        f"cold sync, in {memory}, F1 {scorer.score_on(links, pair)[2]:.3f}",
        sync.seconds,
        sync.seconds / floor.seconds,
    )
    triples = sum(int(line.split()[1]) for line in floor.output.splitlines())
    cache = sum(file.stat().st_size for file in store.rglob("arrays.bin"))
    row(f"cache, in bytes for each of {triples:,} triples", round(cache / triples), "")
    return sync


def ratios(pair: Path, repeats: int, options: list[str]) -> None:
    """The floor and the sync take turns, so that both see the same machine."""
    times = []
    for _ in range(repeats):
        with harness.scratch() as folder:
            floor, sync = (
                harness.floor(pair),
                command(folder / "store", "sync", *harness.sources(pair), *options),
            )
            times.append((floor.seconds, sync.seconds, sync.seconds / floor.seconds))
    floors, syncs, each = zip(*times, strict=True)
    row(f"{pair.name}, median of {repeats}", "floor", "sync", "floors", "least", "most")
    row(" ".join(options), *map(statistics.median, (floors, syncs, each)), min(each), max(each))


def batches(pair: Path, folder: Path, count: int) -> list[dict[str, Path]]:
    """Write random batches of the pair's triples, half of each from either side."""
    rng, files = random.Random(0), [{} for _ in range(count)]
    for side, source in zip(harness.SIDES, harness.sources(pair), strict=True):
        with gzip.open(source) as lines:
            wanted = set(rng.sample(range(sum(1 for _ in lines)), count * CHANGE // 2))
        with gzip.open(source) as lines:
            picked = [line for number, line in enumerate(lines) if number in wanted]
        rng.shuffle(picked)
        for number, batch in enumerate(files):
            batch[side] = folder / f"{side}-{number}.nt"
            batch[side].write_bytes(b"".join(line for line in picked[number::count] if b"_:" not in line))
    return files


def warm(pair: Path, store: Path, cold_seconds: float, repeats: int) -> None:
    changes, seconds = batches(pair, store.parent, 2 * repeats), {}
    for batch in changes[:repeats]:
        for verb, flags in (("removed", ["--remove"]), ("added", [])):
            for side, file in batch.items():
                command(store, "load", side, file, *flags)
            sync = command(store, "sync", "--json")
            assert sync.report["mode"] == "warm", sync.report
            seconds.setdefault(f"{CHANGE} {verb}, whole process", []).append(sync.seconds)
    seconds["nothing to do, whole process"] = [command(store, "sync").seconds for _ in range(repeats)]
    with flora_store.open(store) as opened:
        for batch in changes[repeats:]:
            for verb in ("removed", "added"):
                for side, file in batch.items():
                    opened.load(side, file, remove=verb == "removed")
                started = time.perf_counter()
                opened.sync()
                seconds.setdefault(f"{CHANGE} {verb}, running process", []).append(
                    time.perf_counter() - started
                )
    row(f"warm sync, median of {repeats}", "seconds", "of the cold sync")
    for name, times in seconds.items():
        row(name, statistics.median(times), f"1/{cold_seconds / statistics.median(times):.0f}")


def steady(pair: Path, store: Path, cold_seconds: float, count: int) -> None:
    """A median would hide the syncs that learn anew."""
    seconds = []
    with flora_store.open(store) as opened:
        for batch in batches(pair, store.parent, count // 2):
            for remove in (True, False):
                for side, file in batch.items():
                    opened.load(side, file, remove=remove)
                started = time.perf_counter()
                opened.sync()
                seconds.append(time.perf_counter() - started)
    row(f"{len(seconds)} changes of {CHANGE} triples, running process", "seconds", "of the cold sync")
    for name, measure in (("median", statistics.median), ("mean", statistics.mean), ("longest", max)):
        row(name, measure(seconds), f"1/{cold_seconds / measure(seconds):.0f}")


def cores(store: Path) -> None:
    seconds = []
    for threads in ("1", "2"):
        os.environ["NUMBA_NUM_THREADS"] = threads
        seconds.append(command(store, "sync", "--full", "--json").report["stages"]["applying the rules"])
    del os.environ["NUMBA_NUM_THREADS"]
    row("the rounds: seconds on one core, on two, and their ratio", *seconds, seconds[0] / seconds[1])


def compilation(folder: Path) -> None:
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    examples = sorted((Path(__file__).parent.parent / "examples").glob("*.ttl"))[:2]
    first, second = (command(folder / name, "sync", *examples).seconds for name in ("first", "second"))
    row("compiling the kernels: a first sync less a second", first - second)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", nargs="+", type=Path, help="pairs, or folders of pairs")
    parser.add_argument("--times", type=int, nargs="+", default=[1], help="sizes, as copies of the pair")
    parser.add_argument("--method", default="default")
    parser.add_argument("--warm", type=int, default=0, metavar="REPEATS", help="time warm syncs too")
    parser.add_argument("--steady", type=int, default=0, metavar="CHANGES", help="and so many in a row")
    parser.add_argument("--cold", type=int, metavar="REPEATS", help="only time cold syncs, so many of them")
    parser.add_argument("--duplicates", choices=harness.SIDES, help="with --cold")
    parser.add_argument("--cores", action="store_true", help="time the rounds on one core and on two")
    parser.add_argument("--derived", type=Path, help="a folder that keeps derived pairs between runs")
    arguments = parser.parse_args()
    if arguments.cold:
        options = ["--duplicates", arguments.duplicates] if arguments.duplicates else []
        for pair in harness.pairs_in(arguments.data):
            ratios(pair, arguments.cold, ["--method", arguments.method, *options])
        return
    with harness.scratch() as folder:
        compilation(folder)
        for pair in harness.pairs_in(arguments.data):
            for copies in arguments.times:
                derived = arguments.derived or folder
                sized = pair if copies == 1 else harness.derive("times", pair, derived, copies)
                with harness.scratch() as work:
                    sync = cold(sized, work / "store", arguments.method)
                    if arguments.warm:
                        warm(sized, work / "store", sync.seconds, arguments.warm)
                    if arguments.steady:
                        steady(sized, work / "store", sync.seconds, arguments.steady)
                    if arguments.cores:
                        cores(work / "store")


if __name__ == "__main__":
    main()
