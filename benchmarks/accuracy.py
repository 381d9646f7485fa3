"""Precision, recall and F1 with the defaults, and how far the scores are true chances."""

import shutil
from pathlib import Path

import harness
import numpy as np
import scorer
from harness import aligned, equivalences, row

import flora_store

LOWEST, BANDS = 0.2, 5


def of_pair(pair: Path, methods: list[str], literals: str) -> None:
    with aligned(pair, literals=literals) as store:
        figures = scorer.score_on(equivalences(store.links()), pair)
        store.sync(threshold=LOWEST)
        gap = calibration_gap(store.links(), pair)
    others = []
    for method in methods:
        with aligned(pair, method=method, literals=literals) as store:
            others.append(scorer.score_on(equivalences(store.links()), pair)[2])
    row(pair.name, *figures[:2], f"{figures[2]:.4f}", gap, *others)


def calibration_gap(links: list[flora_store.Link], pair: Path) -> float:
    """The mean score less the share of right links, over bands of score weighted by their size."""
    gold = scorer.read(pair / "gold.tsv")
    judged = scorer.judged(equivalences(links), gold, scorer.is_complete(pair))
    scores = {(link.subject, link.object): link.score for link in links if equivalences([link])}
    found = np.array([(scores[each], each in gold) for each in judged]).reshape(-1, 2)
    bands = np.minimum((found[:, 0] - LOWEST) / (1 - LOWEST) * BANDS, BANDS - 1).astype(int)
    return float(np.abs(np.bincount(bands, found[:, 0] - found[:, 1])).sum() / max(len(found), 1))


def properties(links: list[flora_store.Link]) -> set[tuple[str, str]]:
    return {
        (each.subject, each.object)
        for each in links
        if each.kind == "equivalentProperty" and not each.inverse
    }


def pooled(group: Path) -> None:
    """Count the classes and the properties of a folder's pairs together."""
    right = judged = wanted = 0
    for pair in harness.pairs_in([group]):
        with aligned(pair) as store:
            found = equivalences(store.links()) | properties(store.links())
        gold = set().union(*(scorer.read(each) for each in pair.glob("*.tsv")))
        right, wanted = right + len(found & gold), wanted + len(gold)
        judged += len(scorer.judged(found, gold, scorer.is_complete(pair)))
    row(group.name, right / judged, right / wanted, 2 * right / (judged + wanted))


def of_properties(pair: Path) -> None:
    with aligned(pair) as store:
        found = properties(store.links())
    row(f"properties of {pair.name}", *scorer.score(found, scorer.read(pair / "properties.tsv")))


def sub_properties(pair: Path) -> None:
    with aligned(pair) as store:
        links = [link for link in store.links() if link.kind == "subPropertyOf"]
    found = {(link.subject, "^" * link.inverse + link.object) for link in links}
    row(pair.name, *scorer.score_relations(found, pair / "relations.tsv"))


def unrelated(left: Path, right: Path, folder: Path) -> None:
    for side, pair in zip(harness.SIDES, (left, right), strict=True):
        shutil.copyfile(pair / f"{side}.nt.gz", folder / f"{side}.nt.gz")
    with aligned(folder) as store:
        row(f"left of {left.name}, right of {right.name}", f"{len(store.links())} links")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", nargs="*", type=Path, help="pairs, or folders of pairs")
    parser.add_argument("--also", nargs="+", default=[], metavar="METHOD", help="the F1 of other methods")
    parser.add_argument("--literals", default="lexical", help="the matcher")
    repeated = {"action": "append", "default": []}
    parser.add_argument(
        "--dangling", nargs=2, metavar=("PAIR", "SHARE"), help="each side loses a share", **repeated
    )
    parser.add_argument("--pooled", type=Path, help="a folder of pairs of ontologies", **repeated)
    parser.add_argument("--properties", type=Path, help="a pair with a properties.tsv", **repeated)
    parser.add_argument(
        "--relations", type=Path, help="a pair to derive known sub-properties from", **repeated
    )
    parser.add_argument("--unrelated", type=Path, nargs=2, help="two pairs to cross", **repeated)
    arguments = parser.parse_args()
    row("pair", "precision", "recall", "F1", "score off by", *arguments.also)
    with harness.scratch() as folder:
        dangling = [
            harness.derive("dangling", Path(pair), folder, share) for pair, share in arguments.dangling
        ]
        for pair in harness.pairs_in(arguments.data) + dangling:
            of_pair(pair, arguments.also, arguments.literals)
        for group in arguments.pooled:
            pooled(group)
        for pair in arguments.properties:
            of_properties(pair)
        for pair in arguments.relations:
            sub_properties(harness.derive("relations", pair, folder))
        for left, right in arguments.unrelated:
            unrelated(left, right, folder)


if __name__ == "__main__":
    main()
