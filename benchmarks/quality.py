"""The model's own estimate beside the truth, and how often a sample's interval holds the true precision.

Each sample is drawn in a copy of the store, answered from the gold, imported and synced. A link that is
not in the gold counts as wrong, so use sets whose gold is complete.
"""

import shutil
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import harness
import scorer
from harness import row

import flora_store

Judge = Callable[[str, str], bool]


def judge_of(folder: Path) -> tuple[Judge, int | None]:
    """Return the test of a link, and how many links are wanted. Clusters have no such number."""
    if (folder / "clusters.tsv").exists():
        home = {each: members[0] for members in scorer.lines_of(folder / "clusters.tsv") for each in members}
        return lambda one, other: home.get(one, one) == home.get(other, other), None
    gold = scorer.read(folder / "gold.tsv")
    return lambda one, other: (one, other) in gold, len(gold)


def interval(original: Path, is_right: Judge, size: int, seed: int) -> tuple[float, float]:
    with harness.scratch() as folder, flora_store.open(shutil.copytree(original, folder / "store")) as store:
        frame = store.queue(size, sample=True, seed=seed).to_frame()
        frame["decision"] = ["yes" if right else "no" for right in map(is_right, frame["a"], frame["b"])]
        store.import_decisions(frame)
        sample = store.evaluate().sample
    return sample.low, sample.high


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--draws", type=int, default=100, help="0 gives the estimate alone")
    parser.add_argument("--size", type=int, default=100, help="of a sample")
    arguments = parser.parse_args()
    headings = ["set", "links", "wrong, estimated", "wrong", "missed, estimated", "missed", "precision"]
    row(*headings, *["intervals that hold it", "mean width"] * bool(arguments.draws))
    for data in arguments.sets:
        is_right, wanted = judge_of(data)
        with harness.scratch() as folder:
            with flora_store.open(folder / "store") as store:
                store.sync(*harness.sources(data), seeds=harness.seeds(data))
                links = [harness.ids(link) for link in store.links() if harness.equivalences([link])]
                estimate = store.evaluate()
            found = [
                interval(folder / "store", is_right, arguments.size, seed) for seed in range(arguments.draws)
            ]
        right = sum(is_right(*link) for link in links)
        precision, missed = right / len(links), "" if wanted is None else wanted - right
        cells = [len(links), estimate.wrong, len(links) - right, estimate.missed, missed, precision]
        if found:
            holding = sum(low - 1e-9 <= precision <= high + 1e-9 for low, high in found)
            cells += [f"{holding} of {len(found)}", fmean(high - low for low, high in found)]
        row(data.name, *cells)


if __name__ == "__main__":
    main()
