"""Measures literal matching alone, on any folder of pairs.

python benchmarks/literals.py DATA                 the lexical matcher: time and quality
python benchmarks/literals.py DATA --model MODEL   a model: recall against exact search too
"""

import argparse
import gzip
import re
import statistics
import time
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyoxigraph as ox
from harness import pairs_in, sources
from scipy import sparse

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.executor import ThreadExecutor
from flora_store._arrays.rows import LOW
from flora_store._literals.folding import romanise
from flora_store._literals.index import LiteralIndex
from flora_store._literals.matchers import load_matcher
from flora_store._literals.search import EQUAL, NO_NODES, Matcher, Workspace
from flora_store._literals.values import STRING, value_keys

NAMING = re.compile(r"(label|name|title)$")
SAMPLE = 2000
UPDATE = 50


class Literals(NamedTuple):
    dictionary: Dictionary
    strings: tuple[Array, Array]
    """The nodes that are strings, on each side."""
    gold: Array
    """A sample of the gold links, as the nodes of their two names."""


def read(pair: Path, matcher: Matcher) -> Literals:
    dictionary, strings, names = Dictionary(Arrays()), [], [{}, {}]
    for side, file in enumerate(sources(pair)):
        with gzip.open(file) as content:
            quads = ox.parse(content, ox.RdfFormat.N_TRIPLES, lenient=True)
            facts = [quad for quad in quads if isinstance(quad.object, ox.Literal)]
        keys = value_keys([str(fact.object).encode() for fact in facts], matcher)
        nodes = dictionary.add(side, Texts.of([key for key in keys if key]))
        facts = [fact for fact, key in zip(facts, keys, strict=True) if key]
        strings.append(np.unique(nodes[dictionary.texts(nodes).starts_with(STRING)]))
        for fact, node in zip(facts, nodes.tolist(), strict=True):
            if NAMING.search(fact.predicate.value):
                names[side].setdefault(fact.subject.value, node)
    links = (line.split() for line in (pair / "gold.tsv").read_text(encoding="utf-8").splitlines())
    gold = np.array([(names[0].get(left, 0), names[1].get(right, 0)) for left, right in links])
    gold = gold[np.isin(gold[:, 0], strings[0]) & np.isin(gold[:, 1], strings[1])]
    return Literals(dictionary, (strings[0], strings[1]), np.random.default_rng(0).permutation(gold)[:SAMPLE])


def quality(ranks: list[float]) -> str:
    """A rank counts the candidates that are at least as good as the gold one."""
    return f"listed {np.mean(np.isfinite(ranks)):.3f}, first {np.mean(np.equal(ranks, 1)):.3f}"


def index_ranks(index: LiteralIndex, gold: Array) -> list[float]:
    ranks = []
    for left, right in gold:
        row = index.matches.view.row(left)
        own = row[row >> 32 == right] & LOW
        ranks.append((row & LOW >= own[0]).sum() if len(own) else np.inf)
    return ranks


def tfidf_ranks(literals: Literals, best: int, floor: float) -> list[float]:
    """The yardstick: exact cosine search over trigrams, weighted by their rarity in this very pair."""
    dictionary, columns = literals.dictionary, defaultdict(lambda: len(columns))
    texts = (
        b" %s " % romanise(key[1:]) for key in dictionary.texts(np.arange(1, len(dictionary))).as_bytes()
    )
    rows = [
        [],
        *([columns[gram] for gram in {text[at : at + 3] for at in range(len(text) - 2)}] for text in texts),
    ]
    grams = np.array([gram for row in rows for gram in row])
    weights = np.log(len(rows) / np.bincount(grams))[grams] + 1
    matrix = sparse.csr_array((weights, grams, np.cumsum([0, *map(len, rows)])))
    matrix = sparse.diags_array(np.maximum((matrix * matrix).sum(axis=1), 1e-9) ** -0.5) @ matrix
    rights, ranks = matrix[literals.strings[1]].T.tocsr(), []
    for left, right in literals.gold:
        scores = (matrix[[left]] @ rights).toarray()[0]
        own = scores[np.searchsorted(literals.strings[1], right)]
        rank = (scores >= own).sum()
        ranks.append(rank if rank <= best and own >= floor else np.inf)
    return ranks


def neighbour_recall(matcher: Matcher, workspace: Workspace, literals: Literals) -> str:
    """Return the shares of the exact nearest, and of the exact `best`, that the search finds."""
    lefts, rights = literals.strings
    lefts = np.sort(np.random.default_rng(0).permutation(lefts)[:SAMPLE])
    found = matcher.search(workspace).similar(lefts, workspace.best)
    own, others = (
        matcher.embed(workspace.texts(nodes).as_bytes(), workspace.executor).astype(np.float32)
        for nodes in (lefts, rights)
    )
    own, others = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True) for vectors in (own, others))
    nearest, hits = [], []
    for left, vector in zip(lefts, own, strict=True):
        cosines = others @ vector
        exact = np.argsort(-cosines)[: workspace.best]
        is_found = np.isin(
            rights[exact[cosines[exact] * EQUAL > workspace.floor]], found.other[found.node == left]
        )
        nearest.extend(is_found[:1])
        hits.extend(is_found)
    return f"recall@1 {np.mean(nearest):.3f}, recall@{workspace.best} {np.mean(hits):.3f}"


def update_milliseconds(index: LiteralIndex, nodes: Array) -> float:
    chance, times = np.random.default_rng(0), []
    for _ in range(10):
        some = np.sort(chance.choice(nodes, min(UPDATE, len(nodes)), replace=False))
        for added, removed in ((NO_NODES, some), (some, NO_NODES)):
            started = time.perf_counter()
            index.update(added, removed)
            times.append(1000 * (time.perf_counter() - started))
    return statistics.median(times)


def measure(pair: Path, matcher: Matcher, options: argparse.Namespace) -> None:
    literals, executor = read(pair, matcher), ThreadExecutor()
    if not len(literals.gold):
        return
    nodes = np.arange(1, len(literals.dictionary))
    # The second pass is the one that counts: kernels are loaded by then, and strings encoded.
    seconds = []
    for _ in range(2):
        arrays, started = Arrays(), time.perf_counter()
        index = LiteralIndex(
            arrays, literals.dictionary, matcher, best=options.best, floor=options.floor, executor=executor
        )
        index.update(nodes, NO_NODES)
        seconds.append(time.perf_counter() - started)
    megabytes = sum(array.nbytes for array in arrays.arrays.values()) / 1e6
    report = [f"{len(nodes):,} values", f"cold {seconds[1]:.2f} s", f"index {megabytes:.0f} MB"]
    report.append(quality(index_ranks(index, literals.gold)))
    if options.model:
        floor = round(options.floor * EQUAL)
        workspace = Workspace(arrays.scope("strings"), literals.dictionary, executor, options.best, floor)
        report += [
            f"encoding {seconds[0] - seconds[1]:.0f} s",
            neighbour_recall(matcher, workspace, literals),
        ]
    else:
        report.append(f"TF-IDF {quality(tfidf_ranks(literals, options.best, options.floor))}")
    report.append(f"update of {UPDATE} {update_milliseconds(index, nodes):.0f} ms")
    print(f"{pair.name}: {'; '.join(report)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="+", help="pairs, or folders of pairs")
    parser.add_argument("--model")
    parser.add_argument("--best", type=int, default=10)
    parser.add_argument("--floor", type=float, default=0.3)
    options = parser.parse_args()
    matcher = load_matcher(options.model or "lexical", None)
    for pair in pairs_in(options.data):
        measure(pair, matcher, options)


if __name__ == "__main__":
    main()
