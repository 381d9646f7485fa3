"""Precision, recall and F1 of both methods, and precision by band of score."""

import shutil
from itertools import pairwise
from pathlib import Path

import harness
from harness import Tools, aligned, equivalences, row

BANDS = (0.0, 0.25, 0.5, 0.7, 0.9, 0.97, 1.0)


def by_method(
    tools: Tools, pairs: list[Path], literals: str, methods: list[str], complete: bool = False
) -> None:
    row("pair", *(f"{method} {figure}" for method in methods for figure in ("P", "R", "F1")))
    for pair in pairs:
        figures: list[float] = []
        for method in methods:
            with aligned(pair, method=method, literals=literals) as store:
                figures += tools.score(equivalences(store.links()), pair, complete)
        row(pair.name, *figures)


def by_band(tools: Tools, pairs: list[Path], complete: bool = False) -> None:
    row("pair", *(f"over {low} to {high}" for low, high in pairwise(BANDS)))
    for pair in pairs:
        with aligned(pair, threshold=0) as store:
            links = store.links()
        bands = [
            equivalences(link for link in links if low < link.score <= high) for low, high in pairwise(BANDS)
        ]
        row(pair.name, *(f"{tools.score(band, pair, complete)[0]:.3f} ({len(band)})" for band in bands))


def relations(tools: Tools, pair: Path) -> None:
    row("sub-properties", "P", "R", "F1")
    for method in ("paper", "default"):
        with aligned(pair, method=method) as store:
            links = [link for link in store.links() if link.kind == "subPropertyOf"]
        found = {(link.subject, "^" * link.inverse + link.object) for link in links}
        row(method, *tools.scorer.score_relations(found, pair / "relations.tsv"))


def unrelated(left: Path, right: Path, folder: Path) -> None:
    for side, pair in zip(harness.SIDES, (left, right), strict=True):
        shutil.copyfile(pair / f"{side}.nt.gz", folder / f"{side}.nt.gz")
    with aligned(folder) as store:
        row(f"left of {left.name}, right of {right.name}", f"{len(store.links())} links")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", nargs="*", type=Path, help="pairs, or folders of pairs")
    parser.add_argument("--methods", nargs="+", default=["paper", "default"])
    parser.add_argument("--literals", default="lexical", help="the matcher")
    parser.add_argument("--bands", action="store_true", help="precision by band of score, in place of F1")
    parser.add_argument(
        "--dangling", type=Path, help="a pair with a complete gold, to derive dangling entities from"
    )
    parser.add_argument("--relations", type=Path, help="a pair to derive known sub-properties from")
    parser.add_argument(
        "--unrelated", type=Path, nargs=2, action="append", default=[], help="two pairs to cross"
    )
    arguments = parser.parse_args()
    tools = arguments.tools
    with harness.scratch() as folder:
        dangling = [tools.derive("dangling", arguments.dangling, folder)] if arguments.dangling else []
        for pairs, complete in ((harness.pairs_in(arguments.data), False), (dangling, True)):
            if pairs and arguments.bands:
                by_band(tools, pairs, complete)
            elif pairs:
                by_method(tools, pairs, arguments.literals, arguments.methods, complete)
        if arguments.relations:
            relations(tools, tools.derive("relations", arguments.relations, folder))
        for left, right in arguments.unrelated:
            unrelated(left, right, folder)


if __name__ == "__main__":
    main()
