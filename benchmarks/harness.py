"""What the benchmarks share: pairs, the scorer and the other tools beside the data, and timed processes.

A pair is a folder with `left.nt.gz`, `right.nt.gz`, `gold.tsv` and perhaps `seeds.tsv`.
"""

import argparse
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import flora_store

SIDES = ("left", "right")


class Measured(NamedTuple):
    seconds: float
    gibibytes: float
    output: str
    cpu_seconds: float

    @property
    def report(self) -> dict:
        return json.loads(self.output)


class Tools:
    """The folder with `score.py`, `derive.py` and `floor.py`."""

    def __init__(self, folder: str | Path) -> None:
        self._folder = Path(folder)
        self.scorer = self._module("score")

    def score(self, links: set[tuple[str, str]], pair: Path) -> tuple[float, float, float]:
        """Return precision, recall and F1."""
        return self.scorer.score(links, self.scorer.read(pair / "gold.tsv"), (pair / "complete").exists())

    def judged(
        self, links: set[tuple[str, str]], gold: set[tuple[str, str]], pair: Path
    ) -> set[tuple[str, str]]:
        """A gold that is not complete only judges the links of which it has an end."""
        lefts, rights = {left for left, _ in gold}, {right for _, right in gold}
        is_complete = (pair / "complete").exists()
        return {(left, right) for left, right in links if is_complete or left in lefts or right in rights}

    def derive(self, kind: str, pair: Path, folder: Path, *amount: float) -> Path:
        derived = folder / "-".join(map(str, (pair.name, kind, *amount)))
        if not (derived / "gold.tsv").exists():
            measure(self._folder / "derive.py", kind, pair, derived, *amount)
        return derived

    def floor(self, pair: Path) -> Measured:
        return measure(self._folder / "floor.py", pair)

    def _module(self, name: str) -> ModuleType:
        spec = importlib.util.spec_from_file_location(name, self._folder / f"{name}.py")
        assert spec and spec.loader
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module


def parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--tools", type=Tools, required=True, help=Tools.__doc__)
    return parser


def pairs_in(folders: Iterable[Path]) -> list[Path]:
    """Return the folders that are pairs, and the pairs within the others."""
    golds = (
        gold for folder in folders for pattern in ("gold.tsv", "*/gold.tsv") for gold in folder.glob(pattern)
    )
    return sorted(gold.parent for gold in golds)


def sources(pair: Path) -> list[Path]:
    return [pair / f"{side}.nt.gz" for side in SIDES]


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


def command(store: Path, *arguments: object) -> Measured:
    return measure("-m", "flora_store", *arguments, "--store", store)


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
