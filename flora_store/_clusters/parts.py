"""Which sources of an alignment have a term, and which of its parts is about two terms."""

from flora_store._clusters.network import describes
from flora_store._store import catalog, links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.graphs import mentions
from flora_store._store.names import stored_node


def sources_of(db: Database, record: AlignmentRecord, iri: str) -> list[str]:
    """Return the graphs that describe a term, or failing that, those that mention it."""
    describing = [graph for graph in record.graphs if describes(db, graph, iri)]
    return describing or [graph for graph in record.graphs if mentions(db, graph, stored_node(iri))]


def part_for(db: Database, record: AlignmentRecord, a: str, b: str) -> AlignmentRecord:
    """Return the part that links two terms, or else the one that has most of them."""
    if not record.is_whole:
        return record
    parts = {part.name: part for part in catalog.parts(db, record)}
    try:
        of_a, of_b = sources_of(db, record, a), sources_of(db, record, b)
    except SyntaxError:  # The part's own checks say that it is no IRI.
        return next(iter(parts.values()))
    linking = (name for name, *ends in links.touching(db, parts, a) if b in ends)

    def fit(part: AlignmentRecord) -> tuple[int, int]:
        across = max((x in of_a) + (y in of_b) for x, y in (part.graphs, part.graphs[::-1]))
        return across, len({*of_a, *of_b}.intersection(part.graphs))

    return parts.get(next(linking, "")) or max(parts.values(), key=fit)
