"""A pair of graphs with its gold, in memory and as a folder."""

import gzip
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox
import scorer

SIDES = ("left", "right")

Node = ox.NamedNode | ox.BlankNode


class Fact(NamedTuple):
    subject: Node
    predicate: ox.NamedNode
    object: Node | ox.Literal


Graph = list[Fact]


@dataclass(frozen=True)
class Pair:
    left: Graph
    right: Graph
    gold: scorer.Pairs
    complete: bool = False
    seeds: scorer.Pairs = field(default_factory=set)
    other_files: dict[str, str] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Pair":
        seeds = scorer.read(folder / "seeds.tsv") if (folder / "seeds.tsv").exists() else set()
        left, right = (_graph(folder / f"{side}.nt.gz") for side in SIDES)
        return cls(left, right, scorer.read(folder / "gold.tsv"), scorer.is_complete(folder), seeds)

    def write(self, folder: Path) -> Path:
        """The gold comes last, so a folder that has it is whole."""
        folder.mkdir(parents=True, exist_ok=True)
        for side, graph in zip(SIDES, (self.left, self.right), strict=True):
            (folder / f"{side}.nt.gz").write_bytes(gzip.compress(n_triples(graph).encode(), compresslevel=1))
        files = self.other_files | ({"complete": ""} if self.complete else {})
        files |= {"seeds.tsv": tsv(self.seeds)} if self.seeds else {}
        for name, text in (*files.items(), ("gold.tsv", tsv(self.gold))):
            (folder / name).write_text(text, encoding="utf-8")
        return folder


def n_triples(graph: Iterable[Fact]) -> str:
    """Sorted, so that the order tells nothing."""
    return "".join(sorted({f"{subject} {predicate} {value} .\n" for subject, predicate, value in graph}))


def tsv(rows: Iterable[Iterable[str]]) -> str:
    return "".join(sorted("\t".join(cells) + "\n" for cells in rows))


def described(graph: Graph) -> list[str]:
    """Return the IRIs that are subjects, sorted."""
    return sorted({fact.subject.value for fact in graph if isinstance(fact.subject, ox.NamedNode)})


def without(graph: Graph, iris: Collection[str]) -> Graph:
    gone = set(map(ox.NamedNode, iris))
    return [fact for fact in graph if gone.isdisjoint((fact.subject, fact.object))]


def _graph(path: Path) -> Graph:
    with gzip.open(path) as file:
        quads = ox.parse(file, ox.RdfFormat.N_TRIPLES, lenient=True)
        return [Fact(quad.subject, quad.predicate, quad.object) for quad in quads]
