"""Works out a merged graph from all of its sources, as text."""

from collections.abc import Callable, Iterable

import pyoxigraph as ox

from flora_store._clusters.membership import Clusters
from flora_store._merged.implications import SAME_AS, Implications, Triple
from flora_store._sync.reading.extraction import Extraction
from flora_store._vocabulary import XSD

Write = Callable[[bytes], object]
"""Takes a page of N-Triples."""


class _Representatives(dict[str, str]):
    def __missing__(self, term: str) -> str:
        return term


def write(sources: Iterable[Extraction], clusters: Clusters, implications: Implications, to: Write) -> None:
    """Write the merged graph. A triple may come more than once."""
    merged = _Representatives(
        (f"<{other}>", f"<{first}>") for first, *others in clusters.values() for other in others
    )
    to(_page((first, SAME_AS, other) for other, first in merged.items()))
    for source in sources:
        _read(source, lambda triples: to(_page(implications.images(triples, merged.__getitem__))))


def difference(stored: Extraction, wanted: Callable[[Write], None]) -> tuple[set[bytes], list[bytes], int]:
    """Return the lines to add to a graph and to remove from it, and how many it should have."""
    lacking: set[bytes] = set()
    wanted(lambda page: lacking.update(page.splitlines()))
    size, surplus = len(lacking), list[bytes]()

    def compare(triples: Iterable[Triple]) -> None:
        lines = _page(triples).splitlines()
        surplus.extend(line for line in lines if line not in lacking)
        lacking.difference_update(lines)

    _read(stored, compare)
    return lacking, surplus, size


def _read(graph: Extraction, receive: Callable[[Iterable[Triple]], object]) -> None:
    """Use the engine's query, so that a cold sync need not read the graph a second time."""

    def take(rows: bytearray) -> None:
        cells = rows.decode().replace("\n", "\t").split("\t")[:-1]
        values = [each if each[0] in '<"_' and each[:2] != "<<" else _in_full(each) for each in cells[2::3]]
        receive(zip(cells[::3], cells[1::3], values, strict=True))

    graph.read(["facts"], None, take)


def _in_full(value: str) -> str:
    """Spell as N-Triples does what SPARQL TSV may abbreviate: numbers and booleans, also in triple terms."""
    if value[0] != "<":
        kind = "double" if "e" in value.lower() else "decimal" if "." in value else "integer"
        return f'"{value}"^^<{XSD}{"boolean" if value.isalpha() else kind}>'
    [quad] = ox.parse(f"<urn:s> <urn:p> {value} .", ox.RdfFormat.TURTLE, lenient=True)
    return str(quad.triple).removeprefix("<urn:s> <urn:p> ")


def _page(triples: Iterable[Triple]) -> bytes:
    return " .\n".join([*map(" ".join, triples), ""]).encode()
