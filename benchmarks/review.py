"""What review gains, and how quickly the page answers.

python benchmarks/review.py gain PAIR...     F1 after decisions in the queue's order, and at random
python benchmarks/review.py speed PAIR...    each view over HTTP, and a decision with its effects
"""

import argparse
import random
import statistics
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import harness
import httpx
from service import FLORA, listening

import flora_store
from flora_store._api.session import Session

NAME = "left-right"
Pair = tuple[str, str]


class Gold:
    """Answers in place of a person."""

    def __init__(self, tools: harness.Tools, folder: Path) -> None:
        self._scorer = tools.scorer
        self.pairs = tools.scorer.read(folder / "gold.tsv")
        self._lefts, self._rights = ({pair[side] for pair in self.pairs} for side in (0, 1))

    def knows(self, pair: Pair) -> bool:
        return pair[0] in self._lefts or pair[1] in self._rights

    def f1(self, store: flora_store.FloraStore) -> float:
        return self._scorer.score(harness.equivalences(store.links()), self.pairs)[2]


def published(store: flora_store.FloraStore) -> list[Pair]:
    return sorted(harness.equivalences(store.links()))


def from_the_queue(session: Session) -> Iterator[Pair]:
    offset = 0
    while True:
        with session.aligner.reader(NAME) as reader:
            candidates = reader.queue(100, offset)
        if not candidates:
            return
        yield from ((each.left.value, each.right.value) for each in candidates)
        offset += len(candidates)


def at_random(store: flora_store.FloraStore, chance: random.Random) -> Iterator[Pair]:
    links = published(store)
    return iter(chance.sample(links, len(links)))


def review(
    store: flora_store.FloraStore, gold: Gold, pairs: Callable[[], Iterator[Pair]], budget: int, batch: int
) -> tuple[float, Counter[str]]:
    """Answer pairs by the gold, with a sync after each batch. Return the F1 reached, and undo it all."""
    verdicts: Counter[str] = Counter()
    asked: set[Pair] = set()

    def answered(pair: Pair) -> bool:
        if pair in asked or not gold.knows(pair):
            return False
        asked.add(pair)
        verdict = "accept" if pair in gold.pairs else "reject"
        try:
            getattr(store, verdict)(*pair, sync=False)
        except flora_store.errors.ConflictError:
            return False  # A seed is not open to review.
        verdicts[verdict] += 1
        return True

    while list(islice(filter(answered, pairs()), min(batch, budget - verdicts.total()))):
        store.sync(name=NAME, refresh=False)
    reached = gold.f1(store)
    for decision in store.decisions():
        store.undo(decision.subject, decision.object, sync=False)
    store.sync(name=NAME, refresh=False)
    return reached, verdicts


def gain(folder: Path, scratch: Path, options: argparse.Namespace) -> None:
    gold, session, chance = Gold(options.tools, folder), Session.open(scratch), random.Random(0)
    with flora_store.FloraStore(session) as store:
        store.sync(*harness.sources(folder), name=NAME, seeds=harness.seeds(folder))
        before = gold.f1(store)
        print(f"{folder.name}: F1 {before:.4f} before any decision")

        def arm(title: str, pairs: Callable[[], Iterator[Pair]]) -> float:
            start = gold.f1(store)
            reached, verdicts = review(store, gold, pairs, options.decisions, options.batch)
            counts = f"{verdicts['accept']} accepted, {verdicts['reject']} rejected"
            print(f"  {title:<8} F1 {reached:.4f}  gain {reached - start:+.4f}  ({counts})", flush=True)
            return reached - start

        ordered = arm("queue", lambda: from_the_queue(session))
        picked = statistics.mean(
            arm("random", lambda: at_random(store, chance)) for _ in range(options.draws)
        )
    ratio = f"{ordered / picked:.1f}" if picked > 0 else "undefined, as random decisions gained nothing"
    print(f"  queue's gain over the mean random gain: {ratio} (must reach 3)")


@contextmanager
def serving(store: Path) -> Iterator[httpx.Client]:
    def command(port: int) -> list[str]:
        return [*FLORA, "serve", "--store", str(store), "--port", str(port)]

    with (
        listening(command, store.with_suffix(".log")) as (_, port),
        httpx.Client(base_url=f"http://127.0.0.1:{port}/review/", timeout=600, trust_env=False) as client,
    ):
        yield client


def speed(folder: Path, scratch: Path, options: argparse.Namespace) -> None:
    with flora_store.open(scratch) as store:
        store.sync(*harness.sources(folder), name=NAME, seeds=harness.seeds(folder))
        links, run = published(store), store.changes(limit=1).run.id
        relation = max(store.links(), key=lambda link: link.support or 0)
        busiest = "SELECT ?o { GRAPH <urn:flora:graph:left> { ?s ?p ?o FILTER isIRI(?o) } } GROUP BY ?o"
        [[hub]] = store.query(f"{busiest} ORDER BY DESC(COUNT(*)) LIMIT 1")
    sample = random.Random(0).sample(links, min(options.repeats, len(links)))
    views = {
        "overview": ("overview", {}),
        "first run, last page": ("run", {"id": run, "offset": max(len(links) - 50, 0)}),
        "links": ("links", {}),
        "links, last page": ("links", {"offset": max(len(links) - 50, 0)}),
        "links by score": ("links", {"low": 0.5, "high": 0.8}),
        "search, one letter": ("links", {"search": "a"}),
        "search, an IRI": ("links", {"search": sample[0][0]}),
        "relations and classes": ("schema", {}),
        "their search": ("schema", {"search": "name"}),
        "the biggest hub": ("link", {"a": hub.value}),
        "the biggest relation": ("link", {"a": relation.subject, "b": relation.object}),
        "queue": ("queue", {}),
        "decisions": ("decisions", {}),
    }
    with serving(scratch) as client:

        def timed(method: str, path: str, **request: object) -> float:
            started = time.perf_counter()
            client.request(method, path, **request).raise_for_status()
            return time.perf_counter() - started

        def report(title: str, seconds: list[float], bound: float) -> None:
            figures = f"median {statistics.median(seconds):.3f} s  worst {max(seconds):.3f} s"
            print(f"  {title:<28} {figures}{f'  OVER {bound} s' if max(seconds) > bound else ''}", flush=True)

        print(
            f"{folder.name}: {len(links):,} links; first answer after a start {timed('GET', 'queue'):.2f} s"
        )
        for title, (path, params) in views.items():
            report(title, [timed("GET", path, params=params) for _ in sample], 0.3)
        report("one link", [timed("GET", "link", params={"a": a, "b": b}) for a, b in sample], 0.3)
        # A reply comes after the sync, so its time is the time until the effects show.
        doubts = client.get("queue").json()["rows"][: options.repeats]
        pairs = [{"a": row["left"]["value"], "b": row["right"]["value"]} for row in doubts]
        for verdict in ("accept", "reject"):
            seconds = [[timed("POST", action, json=pair) for action in (verdict, "undo")] for pair in pairs]
            report(f"{verdict}, with effects", [each[0] for each in seconds], 2)
            report("its undo, with effects", [each[1] for each in seconds], 2)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("mode", choices=["gain", "speed"])
    parser.add_argument("pairs", nargs="+", type=Path)
    parser.add_argument("--decisions", type=int, default=200)
    parser.add_argument("--batch", type=int, default=10, help="decisions between two readings of the queue")
    parser.add_argument("--draws", type=int, default=3, help="random arms to average")
    parser.add_argument("--repeats", type=int, default=10, help="requests for each view")
    options = parser.parse_args()
    for folder in harness.pairs_in(options.pairs):
        with harness.scratch() as scratch:
            {"gain": gain, "speed": speed}[options.mode](folder, scratch / "store", options)


if __name__ == "__main__":
    main()
