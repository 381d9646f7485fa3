"""How far warm syncs agree with cold ones, after a share of the triples came or went.

Agreement is F1 between two sets of entity and class links.
"""

import random
from pathlib import Path

import harness
import scorer
from harness import aligned, equivalences, row

import flora_store

Links = set[tuple[str, str]]


def agreement(one: Links, other: Links) -> float:
    return 2 * len(one & other) / max(len(one) + len(other), 1)


def apply(store: flora_store.FloraStore, split: Path, remove: bool, batches: int) -> Links:
    """Add or remove the rest of the triples, with a warm sync after each batch."""
    lines = {
        side: (split / f"{side}-rest.nt").read_bytes().splitlines(keepends=True) for side in harness.SIDES
    }
    for side in harness.SIDES:
        random.Random(0).shuffle(lines[side])
    for number in range(batches):
        for side in (side for side in harness.SIDES if lines[side][number::batches]):
            (split / "batch.nt").write_bytes(b"".join(lines[side][number::batches]))
            store.load(side, split / "batch.nt", remove=remove)
        assert store.sync().mode != "cold"
    return equivalences(store.links())


def compare(pair: Path, split: Path, method: str, batches: int) -> None:
    cold, warm = {}, {}
    for start, remove in ((split, False), (pair, True)):
        with aligned(start, method=method) as store:
            cold[not remove] = equivalences(store.links())
            warm[remove] = apply(store, split, remove, batches)
    for remove in (False, True):
        agreements = (agreement(links, cold[remove]) for links in (warm[remove], cold[not remove]))
        scores = (scorer.score_on(links, pair)[2] for links in (warm[remove], cold[remove]))
        row(pair.name, "removed" if remove else "added", *(f"{each:.4f}" for each in (*agreements, *scores)))


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", nargs="+", type=Path, help="pairs, or folders of pairs")
    parser.add_argument("--method", default="default")
    parser.add_argument("--batches", type=int, default=1)
    parser.add_argument("--share", type=float, default=0.1, help="of the triples, in all the batches")
    arguments = parser.parse_args()
    row("pair", "triples", "agreement", "doing nothing", "warm F1", "cold F1")
    for pair in harness.pairs_in(arguments.data):
        with harness.scratch() as folder:
            split = harness.derive("split", pair, folder, arguments.share)
            compare(pair, split, arguments.method, arguments.batches)


if __name__ == "__main__":
    main()
