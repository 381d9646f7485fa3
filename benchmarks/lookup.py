"""How well records are looked up in a register, and at what cost.

The register is a pair's right graph, less half of the partners. The records are 1,000 of the left graph's
entities, as flat rows under their own headings.
"""

import argparse
import csv
import gzip
import random
import re
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import product
from pathlib import Path
from urllib.parse import quote

import harness
import pyoxigraph as ox
from harness import row

import flora_store

Rows = dict[str, dict[str, list[str]]]
RECORDS, TIMED, TURN = 1000, 60, 10


def rows_in(pair: Path, side: str) -> Rows:
    rows: Rows = defaultdict(lambda: defaultdict(list))
    if (table := pair / f"{side}.csv").exists():
        with table.open(encoding="utf-8-sig") as file:
            return {each.pop("id"): {k: [v] for k, v in each.items() if v} for each in csv.DictReader(file)}
    text = gzip.decompress((pair / f"{side}.nt.gz").read_bytes())
    for subject, predicate, value, _ in ox.parse(text, ox.RdfFormat.N_TRIPLES):
        if isinstance(value, ox.Literal):
            rows[subject.value][re.split("[/#]", predicate.value)[-1]].append(value.value)
    return rows


def triples(rows: Rows, graph: str) -> str:
    return "".join(
        f"<{iri(key, graph)}> <urn:{graph}:{quote(heading)}> {ox.Literal(text)} .\n"
        for key, values in rows.items()
        for heading, texts in values.items()
        for text in texts
    )


def iri(key: str, graph: str = "right") -> str:
    return f"urn:flora:row:{graph}:{quote(key, safe='')}"


@contextmanager
def store_of(right: Rows, left: Rows | None = None) -> Iterator[flora_store.FloraStore]:
    with harness.scratch() as folder, flora_store.open(folder / "store") as store:
        for graph, rows in (("right", right), ("left", left)):
            if rows:
                (folder / "rows.nt").write_text(triples(rows, graph))
                store.load(graph, folder / "rows.nt")
        if left:
            store.sync("left", "right")
        yield store


def accuracy(pair: Path) -> None:
    left, whole, chance = rows_in(pair, "left"), rows_in(pair, "right"), random.Random(0)
    gold = defaultdict(set)
    for one, other in (line.split("\t") for line in (pair / "gold.tsv").read_text().splitlines()):
        gold[one].add(other)
    partners = sorted(set().union(*gold.values()))
    gone = set(chance.sample(partners, len(partners) // 2))
    half = {key: values for key, values in whole.items() if key not in gone}
    asked = chance.sample(sorted(left), min(RECORDS, len(left)))
    others = {key: left[key] for key in sorted(left.keys() - set(asked[: len(left) // 2]))}

    def measured(register: Rows, aligned_with: Rows | None = None) -> tuple[float, ...]:
        keys = [key for key in asked if key not in (aligned_with or ())]
        with store_of(register, aligned_with) as store:
            hits = store.lookup("right", [left[key] for key in keys], limit=1, id_column="none")
        is_right = {hit: hit.iri in map(iri, gold[keys[int(hit.query_id) - 1]]) for hit in hits}
        matches = [is_right[hit] for hit in hits if hit.match]
        known = sum(any(each in register for each in gold[key]) for key in keys)
        precision, recall = sum(matches) / max(len(matches), 1), sum(matches) / known
        return precision, recall, 2 * sum(matches) / (len(matches) + known), sum(is_right.values()) / known

    row(pair.name, *measured(half)[:3], measured(half, others)[2], measured(whole)[3])


def milliseconds(keys: list[str], *works: Callable[[str], object]) -> list[float]:
    """Return the median of the processor's time for each. They take turns, so other load hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for first in range(0, len(keys), TURN):
        for own, work in zip(times, works, strict=True):
            for key in keys[first : first + TURN]:
                started = time.process_time()
                work(key)
                own.append(time.process_time() - started)
    return [1000 * statistics.median(own) for own in times]


def enlarged(rows: Rows, times: int) -> Rows:
    """Add rows that mix the values of others."""
    chance, originals = random.Random(0), list(rows.values())
    more = {
        f"{key} {number}": {
            heading: [
                " ".join(mixed(chance, originals, heading, place) for place in range(len(texts[0].split())))
            ]
            for heading, texts in values.items()
        }
        for number in range(times - 1)
        for key, values in rows.items()
    }
    return rows | more


def mixed(chance: random.Random, originals: list[dict[str, list[str]]], heading: str, place: int) -> str:
    words = chance.choice(originals).get(heading, [""])[0].split()
    return words[place % len(words)] if words else ""


def speed(pair: Path) -> None:
    left, right = rows_in(pair, "left"), rows_in(pair, "right")
    keys = random.Random(0).sample(sorted(left), TIMED)
    others = {key: values for key, values in left.items() if key not in keys}

    def looking_up(store: flora_store.FloraStore) -> Callable[[str], object]:
        store.lookup("right", left[keys[0]])
        return lambda key: store.lookup("right", left[key])

    def add_and_sync(key: str) -> None:
        record = triples({key: left[key]}, "left")
        synced.update(f"INSERT DATA {{ GRAPH <urn:flora:graph:left> {{ {record} }} }}")
        synced.sync()

    with ExitStack() as stack:
        synced, large = stack.enter_context(store_of(right, others)), enlarged(right, 10)
        stores = [stack.enter_context(store_of(*each)) for each in product((right, large), (others, None))]
        syncing, *times = milliseconds(keys, add_and_sync, *map(looking_up, stores))
    for kind, small, tenfold in zip(("aligned", "loaded"), times[:2], times[2:], strict=True):
        row(
            pair.name,
            kind,
            *(f"{each:.1f}" for each in (small, syncing, tenfold)),
            small / syncing,
            tenfold / small,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", nargs="+", type=Path, help="pairs, or folders of pairs")
    parser.add_argument("--speed", action="store_true", help="measure time, and not accuracy")
    arguments = parser.parse_args()
    if arguments.speed:
        row("pair", "register", "look-up, ms", "add and sync, ms", "tenfold, ms", "share of a sync", "growth")
    else:
        row(
            "pair",
            "precision",
            "recall",
            "F1",
            "F1, aligned with other rows",
            "first is right, whole register",
        )
    for pair in harness.pairs_in(arguments.data):
        (speed if arguments.speed else accuracy)(pair)


if __name__ == "__main__":
    main()
