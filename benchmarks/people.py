"""From CSV to clusters, for a generated list of customers with households, copies and people who moved."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duplicates
import harness
from harness import row

sys.path.append(str(Path(__file__).parents[1]))
from tests.roles.customers import customers


def write(rows: int, table: Path) -> list[list[str]]:
    """Return the pairs of ids that are one person."""
    known = customers(rows, seed=rows)
    known.write(table)
    return list(map(list, known.copies | known.movers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    row("rows", "s", "CPU s", "peak GiB", "store MiB", "F1")
    for rows in parser.parse_args().rows:
        # In a process of its own, whose memory the sync's measure then does not count.
        with harness.scratch() as folder, ProcessPoolExecutor(1) as pool:
            right = pool.submit(write, rows, folder / "customers.csv").result()
            pool.shutdown()
            run = duplicates.ours(folder / "customers.csv")
        row(f"{rows:,}", *duplicates.costs(run), duplicates.f1(run.groups, right))


if __name__ == "__main__":
    main()
