"""Precision, recall and F1 on any kind of set: graphs, tables or databases, with links or with clusters.

A set is a folder with `gold.tsv` or `clusters.tsv`. Its sources are its `.nt.gz` files, or else its `.csv`
files, or else the folders `left` and `right`. A folder of sets is pooled.
"""

from pathlib import Path
from statistics import fmean

import harness
import scorer
from harness import row
from scorer import Tally

import flora_store


def measured(store: flora_store.FloraStore, folder: Path, with_properties: bool) -> tuple[Tally, list[float]]:
    """Return the tally, and each judged link's score less 1 if it is right."""
    complete = scorer.is_complete(folder)
    if (folder / "clusters.tsv").exists():
        found = ([member.id for member in cluster.members] for cluster in store.clusters())
        return scorer.tally_clusters(found, list(scorer.lines_of(folder / "clusters.tsv")), complete), []
    kinds, gold = {"sameAs", "equivalentClass"}, scorer.read(folder / "gold.tsv")
    if with_properties:
        kinds.add("equivalentProperty")
        gold = gold.union(*map(scorer.read, folder.glob("properties.tsv")))
    links = (link for link in store.links() if link.kind in kinds and not link.inverse)
    scores = {harness.ids(link): link.score for link in links}
    gaps = [scores[each] - (each in gold) for each in scorer.judged(set(scores), gold, complete)]
    return scorer.tally(set(scores), gold, complete), gaps


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("sets", nargs="+", type=Path)
    parser.add_argument("--duplicates", metavar="SIDE", help="as for sync")
    parser.add_argument("--properties", action="store_true", help="count those of properties.tsv too")
    arguments = parser.parse_args()
    row("set", "precision", "recall", "F1", "off by")
    for given in arguments.sets:
        total, gaps = Tally(), []
        golds = [*given.rglob("gold.tsv"), *given.rglob("clusters.tsv")]
        if not golds:
            parser.error(f"{given} has no gold.tsv or clusters.tsv")
        for folder in sorted({gold.parent for gold in golds}):
            with harness.aligned(folder, duplicates=arguments.duplicates) as store:
                tally, own_gaps = measured(store, folder, arguments.properties)
            total, gaps = total + tally, gaps + own_gaps
        row(given.name, *total.figures, f"{fmean(gaps):+.2f}" if gaps else "")


if __name__ == "__main__":
    main()
