"""F1 after a pair has been given the faults and the shapes of people's own data."""

import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import harness
import scorer
from harness import row
from pairs import SIDES, Fact, Graph, Pair, described, without
from pyoxigraph import Literal, NamedNode

COPY = "/copy"
ROWS_IN_A_BATCH = 8
KEPT_IN_A_COPY = 0.75


def _extra(side: str, name: str) -> NamedNode:
    return NamedNode(f"http://{side}.example.org/added/{name}")


def bookkeeping(pair: Pair, chance: random.Random) -> Pair:
    def stamped(side: str, graph: Graph) -> Graph:
        rows, added = described(graph), []
        chance.shuffle(rows)
        for start in range(0, len(rows), ROWS_IN_A_BATCH):
            time = datetime(2020, 1, 1) + timedelta(minutes=chance.randrange(500_000))
            batch = {"imported": f"{time.isoformat()}Z", "batch": f"import-{chance.randrange(10**6)}.csv"}
            batch["desk"] = chance.choice(("north", "south", "mail"))
            for number, iri in enumerate(rows[start : start + ROWS_IN_A_BATCH], start):
                values = batch | {"counter": str(number)}
                added += (Fact(NamedNode(iri), _extra(side, name), Literal(values[name])) for name in values)
        return graph + added

    return replace(pair, **{side: stamped(side, getattr(pair, side)) for side in SIDES})


def with_copies(share: float, pair: Pair, chance: random.Random) -> Pair:
    rows = described(pair.right)
    copies = {NamedNode(iri): NamedNode(iri + COPY) for iri in chance.sample(rows, int(share * len(rows)))}
    facts = (fact._replace(subject=copies[fact.subject]) for fact in pair.right if fact.subject in copies)
    return replace(pair, right=pair.right + [fact for fact in facts if chance.random() < KEPT_IN_A_COPY])


def in_one_text(pair: Pair, _: random.Random) -> Pair:
    values, graph = defaultdict(list), []
    for fact in pair.right:
        if isinstance(fact.object, Literal):
            values[fact.subject].append(fact.object.value)
        else:
            graph.append(fact)
    graph += (Fact(node, _extra("right", "text"), Literal(", ".join(values[node]))) for node in values)
    return replace(pair, right=graph)


def two_lists(size: int, pair: Pair, chance: random.Random) -> Pair:
    """They have half of their rows in common."""
    lefts, rights = zip(*chance.sample(sorted(pair.gold), size + size // 2), strict=True)
    return _what_is_left(pair, _only(pair.left, lefts[:size]), _only(pair.right, rights[size // 2 :]))


def few_rows(size: int, pair: Pair, chance: random.Random) -> Pair:
    """Half of them have a partner."""
    lefts, rights = zip(*chance.sample(sorted(pair.gold), size), strict=True)
    return _what_is_left(pair, _only(pair.left, lefts), without(pair.right, rights[: size // 2]))


def _only(graph: Graph, iris: tuple[str, ...]) -> Graph:
    return without(graph, set(described(graph)).difference(iris))


def _what_is_left(pair: Pair, left: Graph, right: Graph) -> Pair:
    lefts, rights = set(described(left)), set(described(right))
    return Pair(left, right, {each for each in pair.gold if each[0] in lefts and each[1] in rights}, True)


class Disturbance(NamedTuple):
    apply: Callable[[Pair, random.Random], Pair]
    draws: int = 1
    """Few rows give a noisy figure, so several draws are pooled."""
    duplicates: str | None = None


DISTURBANCES = {
    "none": Disturbance(lambda pair, _: pair),
    "bookkeeping": Disturbance(bookkeeping),
    "copies": Disturbance(partial(with_copies, 0.3)),
    "one-text": Disturbance(in_one_text),
    "two-lists-of-20": Disturbance(partial(two_lists, 20), draws=5),
    "20-rows": Disturbance(partial(few_rows, 20), draws=5),
    "6-rows": Disturbance(partial(few_rows, 6), draws=5, duplicates="right"),
}
ONE_TABLE = "one-table"


def disturbed(pair: Pair, how: Disturbance, chance: random.Random) -> scorer.Tally:
    """A link to a copy counts as one to its original."""
    total = scorer.Tally()
    for changed in (how.apply(pair, chance) for _ in range(how.draws)):
        with (
            harness.scratch() as folder,
            harness.aligned(changed.write(folder), duplicates=how.duplicates) as store,
        ):
            links = {(one, other.removesuffix(COPY)) for one, other in harness.equivalences(store.links())}
        total += scorer.tally(links, changed.gold, changed.complete)
    return total


def as_one_table(pair: Pair, columns: scorer.Pairs) -> scorer.Tally:
    headings = {NamedNode(other): NamedNode(one) for one, other in columns}
    rows = pair.left + [Fact(s, headings.get(p, p), o) for s, p, o in pair.right]
    with harness.scratch() as folder:
        (Pair(rows, [], set()).write(folder) / "right.nt.gz").unlink()
        with harness.aligned(folder) as store:
            clusters = [sorted(member.iri for member in cluster.members) for cluster in store.clusters()]
    links = {each for members in clusters for each in combinations(members, 2)}
    return scorer.tally(links, {(min(each), max(each)) for each in pair.gold}, pair.complete)


def main() -> None:
    parser, names = harness.parser(__doc__), [*DISTURBANCES, ONE_TABLE]
    parser.add_argument("pairs", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    row("pair", "disturbance", "precision", "recall", "F1")
    for folder in arguments.pairs:
        pair = Pair.read(folder)
        for name in arguments.only:
            if name != ONE_TABLE:
                row(
                    folder.name,
                    name,
                    *disturbed(pair, DISTURBANCES[name], random.Random(arguments.seed)).figures,
                )
            elif (folder / "properties.tsv").exists():
                row(folder.name, name, *as_one_table(pair, scorer.read(folder / "properties.tsv")).figures)


if __name__ == "__main__":
    main()
