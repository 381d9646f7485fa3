"""Cold and warm syncs of two made-up databases, at one size and at ten times the rows."""

import argparse
import csv
import io

import harness
from harness import command, row
from league import league, write_folder, write_sqlite


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--divisions", type=int, default=15, help="each gives a side about 700 rows")
    divisions = parser.parse_args().divisions
    row("rows a side", "seconds", "CPU seconds", "times as long", "GiB", "F1", "seconds after one edit")
    first = None
    for made in (league(divisions), league(10 * divisions)):
        with harness.scratch() as folder:
            store, left = folder / "store", write_folder(made.left, folder / "left")
            cold = command(store, "sync", left, write_sqlite(made.right, folder / "right.sqlite"))
            table = command(store, "export", "--format", "csv").output
            links = {(one, other) for one, other, *_ in list(csv.reader(io.StringIO(table)))[1:]}
            made.left["appearances"][0]["goals"] = 9
            write_folder(made.left, left)
            warm, first = command(store, "sync"), first or cold
        row(
            f"{sum(map(len, made.left.values())):,}",
            *(cold.seconds, cold.cpu_seconds, cold.seconds / first.seconds, cold.gibibytes),
            2 * len(links & made.gold) / (len(links) + len(made.gold)),
            warm.seconds,
        )


if __name__ == "__main__":
    main()
