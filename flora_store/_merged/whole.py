"""Works out a merged graph from all of its sources, as text."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from flora_store._clusters.membership import Clusters
from flora_store._merged.implications import SAME_AS, Implications, Triple
from flora_store._store import staging
from flora_store._store.database import Database


class _Representatives(dict[str, str]):
    def __missing__(self, term: str) -> str:
        return term


def pages(
    db: Database, graphs: Iterable[str], clusters: Clusters, implications: Implications
) -> Iterator[bytes]:
    """Yield the merged graph as pages of N-Triples. A triple may come more than once."""
    with ExitStack() as spools, ThreadPoolExecutor(2) as pool:
        dumps = [pool.submit(spools.enter_context, staging.dumped(db, graph)) for graph in graphs]
        merged = _Representatives(
            (f"<{other}>", f"<{first}>") for first, *others in clusters.values() for other in others
        )
        yield _page((first, SAME_AS, other) for other, first in merged.items())
        for dump in dumps:
            for page in dump.result().pages():
                yield _page(implications.images(_triples(page), merged.__getitem__))


def difference(db: Database, graph: str, wanted: Iterable[bytes]) -> tuple[set[bytes], list[bytes], int]:
    """Return the lines to add to a graph and to remove from it, and how many it should have."""
    lacking = {line for page in wanted for line in page.split(b"\n")[:-1]}
    size, surplus = len(lacking), []
    with staging.dumped(db, graph) as held:
        for line in held.each_line():
            if line in lacking:
                lacking.remove(line)
            else:
                surplus.append(line)
    return lacking, surplus, size


def _triples(page: bytes) -> list[Triple]:
    return [line.split(" ", 2) for line in page.decode().split(" .\n")[:-1]]  # type: ignore[misc]


def _page(triples: Iterable[Triple]) -> bytes:
    return " .\n".join([*map(" ".join, triples), ""]).encode()
