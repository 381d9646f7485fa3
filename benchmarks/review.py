"""What review gains, and how quickly the page answers.

python benchmarks/review.py gain SET...      F1 after each batch of the queue, answered from the gold
python benchmarks/review.py speed PAIR...    each view over HTTP, and a decision with its effects

Questions that the gold cannot answer are skipped.
"""

import argparse
import random
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import harness
import httpx
import scorer
from service import FLORA, listening
from sets import measured

import flora_store

NAME = "left-right"
Pair = tuple[str, str]


def published(store: flora_store.FloraStore) -> list[Pair]:
    return sorted(harness.equivalences(store.links()))


def oracle(folder: Path) -> Callable[[str, str], bool | None]:
    """Return what answers in place of a person."""
    complete = scorer.is_complete(folder)
    if (folder / "clusters.tsv").exists():
        home = {each: members[0] for members in scorer.lines_of(folder / "clusters.tsv") for each in members}
        return lambda a, b: home.get(a, a) == home.get(b, b) if complete or {a, b} <= home.keys() else None
    gold = scorer.read(folder / "gold.tsv")
    lefts, rights = ({pair[side] for pair in gold} for side in (0, 1))
    return lambda a, b: (a, b) in gold if complete or a in lefts or b in rights else None


def gain(folder: Path, options: argparse.Namespace) -> None:
    answer, scores = oracle(folder), []
    with harness.aligned(folder, duplicates=options.duplicates) as store:
        for batch in range(options.batches + 1):
            if batch and (questions := store.queue(20 * options.batch)):
                frame = questions.to_frame()
                frame["decision"] = [{True: "yes", False: "no"}.get(answer(q.a, q.b)) for q in questions]
                if len(frame := frame.dropna(subset="decision").head(options.batch)):
                    store.import_decisions(frame)
            scores.append(measured(store, folder, with_properties=False)[0].figures[2])
    harness.row(folder.name, *scores, f"{(scores[-1] - scores[0]) / max(1 - scores[0], 1e-9):.0%}")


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
    parser.add_argument("--batch", type=int, default=10, help="answers between two readings of the queue")
    parser.add_argument("--batches", type=int, default=4)
    parser.add_argument("--duplicates", metavar="SIDE", help="as for sync")
    parser.add_argument("--repeats", type=int, default=10, help="requests for each view")
    options = parser.parse_args()
    for folder in options.pairs:
        if options.mode == "gain":
            gain(folder, options)
        else:
            with harness.scratch() as scratch:
                speed(folder, scratch / "store", options)


if __name__ == "__main__":
    main()
