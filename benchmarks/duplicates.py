"""Tables with duplicates: beside Splink, at ten times the size, and with one thing held many times.

Whole processes are timed. Each of our times is that of `sync` and of the command that writes the result.
"""

import csv
import gzip
import random
import string
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import harness
import pyoxigraph
from harness import row

Rows = list[dict[str, str]]


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    groups: list[list[str]]
    gibibytes: float = 0
    stored_bytes: int = 0


def rows_of(graph: Path) -> Rows:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    with gzip.open(graph) as file:
        for subject, predicate, value, _ in pyoxigraph.parse(file, pyoxigraph.RdfFormat.N_TRIPLES):
            found[own(subject.value)][own(predicate.value)] = value.value
    return [{"id": key} | values for key, values in found.items()]


def own(iri: str) -> str:
    return iri.replace(":", "/").rpartition("/")[2]


def written(path: Path, rows: Rows) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, list(dict.fromkeys(column for each in rows for column in each)))
        table.writeheader()
        table.writerows(rows)
    return path


def groups_in(path: Path) -> list[list[str]]:
    return [list(map(own, line.split("\t"))) for line in path.read_text(encoding="utf-8").splitlines()]


def f1(found: Iterable[list[str]], gold: Iterable[list[str]]) -> float:
    ours, right = (
        {pair for each in side for pair in combinations(sorted(each), 2)} for side in (found, gold)
    )
    return 2 * len(ours & right) / (len(ours) + len(right))


def ours(*tables: Path) -> Run:
    with harness.scratch() as folder:
        store, output = folder / "store", folder / "found.tsv"
        steps = harness.command(store, "sync", *tables), harness.command(store, "clusters", "-o", output)
        return Run(
            sum(step.seconds for step in steps),
            sum(step.cpu_seconds for step in steps),
            groups_in(output),
            steps[0].gibibytes,
            sum(file.stat().st_blocks * 512 for file in store.rglob("*")),
        )


def splink(python: Path, *tables: Path) -> Run:
    with harness.scratch() as folder:
        script, output = Path(__file__).with_name("with_splink.py"), folder / "found.csv"
        measured, groups = harness.measure(script, output, *tables, python=python), defaultdict(list)
        with output.open(encoding="utf-8") as file:
            for number, each in enumerate(csv.DictReader(file)):
                groups[each.get("cluster_id", number)] += (
                    each[key] for key in ("id", "id_l", "id_r") if key in each
                )
    return Run(measured.seconds, measured.cpu_seconds, list(groups.values()))


def quickest(repeats: int, *runs: Callable[[], Run]) -> list[Run]:
    """They run by turns, so that all meet the same load."""
    return [min(each) for each in zip(*([run() for run in runs] for _ in range(repeats)), strict=True)]


def copied(rows: Rows, times: int) -> Rows:
    """Each copy has an alphabet of its own, so values are as alike within it, and differ between copies."""
    copies = []
    for number in range(times):
        shuffled = (
            random.Random(number).sample(each, len(each)) for each in (string.ascii_lowercase, string.digits)
        )
        cipher = str.maketrans(string.ascii_lowercase + string.digits, "".join(map("".join, shuffled)))
        for each in rows:
            values = {key: value.translate(cipher) if number else value for key, value in each.items()}
            copies.append(values | {"id": f"{each['id']}-{number}"})
    return copies


def with_one_held(rows: Rows, times: int) -> Rows:
    """Every other copy has a slip in one of its values."""
    chance, copies = random.Random(0), []
    for number in range(times):
        copy = rows[0] | {"id": f"copy-{number}"}
        if number % 2:
            column = chance.choice([each for each in copy if each != "id"])
            at, value = chance.randrange(len(copy[column])), copy[column]
            copy[column] = value[:at] + chance.choice(value) + value[at + 1 :]
        copies.append(copy)
    return rows + copies


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", type=Path, help="the folder with febrl3, febrl4 and historical")
    parser.add_argument(
        "--splink", type=Path, metavar="PYTHON", help="an interpreter that has Splink and pandas"
    )
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    data, repeats = arguments.data, arguments.repeats
    people, gold = rows_of(data / "febrl3/records.nt.gz"), groups_in(data / "febrl3/clusters.tsv")
    with harness.scratch() as folder:
        one = [data / "febrl3/csv/records.csv"]
        two = [
            written(folder / f"{each.name[:-6]}.csv", rows_of(each))
            for each in harness.sources(data / "febrl4")
        ]
        ours(*one)  # It compiles the kernels.
        row("table", "by", "s", "CPU s", "F1")
        for name, tables, right in (
            ("febrl3", one, gold),
            ("febrl4", two, groups_in(data / "febrl4/gold.tsv")),
            ("historical", [data / "historical/records.csv"], groups_in(data / "historical/clusters.tsv")),
        ):
            runs = [
                partial(ours, *tables),
                *([partial(splink, arguments.splink, *tables)] * bool(arguments.splink)),
            ]
            for by, run in zip(("flora-store", "Splink"), quickest(repeats, *runs), strict=False):
                row(name, by, run.seconds, run.cpu_seconds, f1(run.groups, right))

        row("febrl3", "s", "CPU s", "peak GiB", "store MiB", "")
        for times in (1, 10):
            [run] = quickest(repeats, partial(ours, written(folder / "people.csv", copied(people, times))))
            right = [[f"{each}-{number}" for each in group] for group in gold for number in range(times)]
            row(f"{times} times", *costs(run), f"F1 {f1(run.groups, right):.3f}")
        for times in (1250, 2500, 5000):
            [run] = quickest(
                repeats, partial(ours, written(folder / "people.csv", with_one_held(people, times)))
            )
            row(
                f"and one held {times:,} times", *costs(run), f"largest cluster {max(map(len, run.groups)):,}"
            )


def costs(run: Run) -> tuple[float, ...]:
    return run.seconds, run.cpu_seconds, run.gibibytes, run.stored_bytes / 2**20


if __name__ == "__main__":
    main()
