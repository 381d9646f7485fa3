"""F1 with one part of a method taken away: the default method's additions, and the paper's ablations.

The additions are no options of the product, so this reaches into its private parts.
"""

import gzip
from pathlib import Path

import harness
import pyoxigraph as ox
import scorer
from harness import equivalences, row

from flora_store._arrays.bag import Arrays
from flora_store._arrays.executor import ThreadExecutor
from flora_store._literals.matchers import load_matcher
from flora_store._progress import Stages, silent
from flora_store._settings import Settings
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.running.run import align
from flora_store._sync.snapshot.knowledge import Knowledge
from flora_store._sync.snapshot.method import Method, method_for
from flora_store._sync.snapshot.snapshot import Reading, Snapshot

DEFAULT = method_for(Settings())


def default_with(**parameters: float) -> tuple[Method, str]:
    return DEFAULT._replace(parameters=DEFAULT.parameters._replace(**parameters)), "lexical"


def paper_with(**options: object) -> tuple[Method, str]:
    settings = Settings(method="paper", **options)
    return method_for(settings), settings.literals


VARIANTS = {
    "default": default_with(),
    "one match a string, from 0.7": (DEFAULT._replace(literal_candidates=1, theta_s=0.7), "lexical"),
    "two learning rounds, not five": default_with(revisions=2),
    "strings only where equal": (DEFAULT, "exact"),
    "no threshold": (DEFAULT._replace(threshold=0.0), "lexical"),
    "paper": paper_with(),
    "`--literals exact`": paper_with(literals="exact"),
    "`--max-list 1`": paper_with(max_list=1),
    "`--aggregation min`": paper_with(aggregation="min"),
    "`--alpha 100`": paper_with(alpha=100),
}


def ablate(pair: Path) -> list[float]:
    store, graphs = ox.Store(), [ox.NamedNode(f"urn:side:{side}") for side in harness.SIDES]
    for source, graph in zip(harness.sources(pair), graphs, strict=True):
        store.bulk_load(gzip.decompress(source.read_bytes()), ox.RdfFormat.N_TRIPLES, to_graph=graph)
    seeds = sorted(scorer.read(harness.seeds(pair))) if harness.seeds(pair) else []
    figures, executor = [], ThreadExecutor()
    for method, literals in VARIANTS.values():
        snapshot = Snapshot(Arrays(), method, load_matcher(literals, None), executor)
        readings = [Reading(Extraction(store, graph), None) for graph in graphs]
        outcome = align(snapshot, readings, Knowledge(seeds, [], True), Stages(silent))
        figures.append(scorer.score_on(equivalences(outcome.difference.added), pair)[2])
    return figures


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("data", nargs="+", type=Path, help="pairs, or folders of pairs")
    parser.add_argument(
        "--dangling", type=Path, help="a pair with a complete gold, to derive dangling entities from"
    )
    arguments = parser.parse_args()
    columns = {pair.name: ablate(pair) for pair in harness.pairs_in(arguments.data)}
    if arguments.dangling:
        with harness.scratch() as folder:
            pair = harness.derive("dangling", arguments.dangling, folder)
            columns["dangling"] = ablate(pair)
    row("variant", *columns)
    for cells in zip(VARIANTS, *columns.values(), strict=True):
        row(*cells)


if __name__ == "__main__":
    main()
