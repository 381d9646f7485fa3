"""What the benchmarks share: folders of data, aligned stores, and timed processes.

A pair is a folder with `left.nt.gz`, `right.nt.gz`, `gold.tsv` and perhaps `seeds.tsv`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from pairs import SIDES

import flora_store
from flora_store._formats.tabular.names import own_id

_HERE = Path(__file__).parent


class Measured(NamedTuple):
    seconds: float
    gibibytes: float
    output: str
    cpu_seconds: float

    @property
    def report(self) -> dict:
        return json.loads(self.output)


def derive(kind: str, pair: Path, folder: Path, *amount: float) -> Path:
    """In a process of its own, whose memory no later measure then counts."""
    derived = folder / "-".join(map(str, (pair.name, kind, *amount)))
    if not (derived / "gold.tsv").exists():
        measure(_HERE / "derive.py", kind, pair, derived, *amount)
    return derived


def floor(pair: Path) -> Measured:
    return measure(_HERE / "floor.py", pair)


def parser(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)


def pairs_in(folders: Iterable[Path]) -> list[Path]:
    """Return the folders that are pairs, and the pairs within the others."""
    golds = (
        gold for folder in folders for pattern in ("gold.tsv", "*/gold.tsv") for gold in folder.glob(pattern)
    )
    return sorted(gold.parent for gold in golds)


def sources(pair: Path) -> list[Path]:
    """Return a set's graphs, or else its tables, or else its two databases."""
    return sorted(pair.glob("*.nt.gz")) or sorted(pair.glob("*.csv")) or [pair / side for side in SIDES]


def seeds(pair: Path) -> Path | None:
    return pair / "seeds.tsv" if (pair / "seeds.tsv").exists() else None


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def aligned(pair: Path, **options: object) -> Iterator[flora_store.FloraStore]:
    """Give a temporary store in which the pair is aligned."""
    with scratch() as folder, flora_store.open(folder / "store") as store:
        store.sync(*sources(pair), seeds=seeds(pair), **options)
        yield store


def equivalences(links: Iterable[flora_store.Link]) -> set[tuple[str, str]]:
    return {(link.subject, link.object) for link in links if link.kind in ("sameAs", "equivalentClass")}


def ids(link: flora_store.Link) -> tuple[str, str]:
    """Return the ends as a gold has them: rows by their ids."""
    return own_id(link.subject), own_id(link.object)


def command(store: Path, *arguments: object) -> Measured:
    """With `-P`, a checkout in the current folder cannot stand in for the installed package."""
    return measure("-P", "-m", "flora_store", *arguments, "--store", store)


def measure(*arguments: object, python: str | Path = sys.executable) -> Measured:
    """Run Python with these arguments, and return the whole process's time and peak memory."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen([python, *map(str, arguments)], stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{arguments} failed:\n{errors.read()}")
        return Measured(
            seconds,
            usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20),
            output.read(),
            usage.ru_utime + usage.ru_stime,
        )


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    print(
        "|",
        " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )
