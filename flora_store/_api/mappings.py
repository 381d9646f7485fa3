"""Seeds and gold, turned so that the first of each pair is of the left graph."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import NamedNode

from flora_store._api.arguments import PairsArgument
from flora_store._formats.mapping import Mapping
from flora_store._formats.read_options import ReadOptions
from flora_store._results.links import ONE_TO_ONE
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import graph_node

Pair = tuple[str, str]


class OrientedPairs(NamedTuple):
    present: list[Pair]
    absent: list[Pair]
    """Those with an end that its graph does not have, or not yet."""
    unknown: list[str]
    """The IRIs that neither graph has."""
    warnings: list[str]


def read(given: PairsArgument, encoding: str | None) -> list[Mapping]:
    """Return the rows as they are written. Raises `InputError`."""
    from flora_store._formats.mappings import read_mappings

    if given.path is None:
        return [Mapping(first, "sameAs", second) for first, second in given.pairs]
    return read_mappings(Path(given.path), ReadOptions(encoding=encoding))


def oriented(db: Database, record: AlignmentRecord, rows: list[Mapping]) -> OrientedPairs:
    from flora_store._formats.orientation import orient

    in_left, in_right = mentioned_in(db, record.left), mentioned_in(db, record.right)
    found = orient(rows, in_left, in_right)
    present = set(found.pairs)
    written = dict.fromkeys(
        (row.subject, row.object) for row in rows if row.kind in ONE_TO_ONE and not row.negated
    )
    file_direction = 1 if 2 * len(present.intersection(written)) >= len(present) else -1

    def turned(first: str, second: str) -> Pair:
        direction = (in_left(first) + in_right(second)) - (in_right(first) + in_left(second))
        return (first, second) if (direction or file_direction) > 0 else (second, first)

    absent = [turned(a, b) for a, b in written if (a, b) not in present and (b, a) not in present]
    return OrientedPairs(found.pairs, absent, found.unknown, found.warnings)


def mentioned_in(db: Database, graph: str) -> Callable[[str], bool]:
    """Return a test for whether an IRI is in some triple of a graph."""
    where = graph_node(graph)

    @cache
    def is_mentioned(iri: str) -> bool:
        try:
            node = NamedNode(iri)
        except ValueError:
            return False
        patterns = ((node, None, None), (None, None, node), (None, node, None))
        return any(next(db.oxigraph.quads_for_pattern(s, p, o, where), None) for s, p, o in patterns)

    return is_mentioned
