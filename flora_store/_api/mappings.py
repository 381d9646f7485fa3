"""Seeds and gold, turned so that the first of each pair is of the left graph."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from flora_store._api.arguments import PairsArgument
from flora_store._api.members import any_side
from flora_store._api.row_ids import is_table, mentioned_in, sides
from flora_store._formats.id_pairs import Side
from flora_store._formats.mapping import Mapping
from flora_store._formats.read_options import ReadOptions
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store.errors import InputError

Pair = tuple[str, str]
Rows = Callable[[Database, AlignmentRecord], list[Mapping]]


class OrientedPairs(NamedTuple):
    present: list[Pair]
    absent: list[Pair]
    """Those with an end that its graph does not have, or not yet."""
    unknown: list[str]
    """The IRIs that neither graph has."""
    warnings: list[str]


def read(given: PairsArgument, encoding: str | None) -> Rows:
    """Read as much as can be without the graphs, and return what gives the rows. Both raise `InputError`."""
    from flora_store._formats.mappings import read_pair_file

    if given.path is None:
        written = [Mapping(first, "sameAs", second) for first, second in given.pairs]
        return lambda db, record: _with_row_iris(db, record, written)
    file = read_pair_file(Path(given.path), ReadOptions(encoding=encoding))

    def rows(db: Database, record: AlignmentRecord) -> list[Mapping]:
        try:
            return _with_row_iris(db, record, file.rows(_sides(db, record)))
        except InputError as error:
            if record.is_whole:
                raise InputError(f"{error} An id that several sources have is written GRAPH:ID.") from None
            raise

    return rows


def _sides(db: Database, record: AlignmentRecord) -> tuple[Side, Side]:
    """In a whole, either end of a pair can be of any source."""
    return (any_side(db, record),) * 2 if record.is_whole else sides(db, record)


def _with_row_iris(db: Database, record: AlignmentRecord, rows: list[Mapping]) -> list[Mapping]:
    """Put IRIs in the place of ids, which may themselves be URLs."""
    if not any(is_table(db, graph) for graph in record.graphs):
        return rows
    left, right = _sides(db, record)

    def fitting(one: Side, other: Side) -> int:
        return sum(bool(one.find(row.subject)) + bool(other.find(row.object)) for row in rows)

    first, second = (left, right) if fitting(left, right) >= fitting(right, left) else (right, left)

    def named(row: Mapping) -> Mapping:
        for one, other in ((first, second), (second, first)):
            if (subject := one.find(row.subject)) and (target := other.find(row.object)):
                return replace(row, subject=subject, object=target)
        subject, target = (
            side.find(end) or side.suppose(end) or end
            for side, end in ((first, row.subject), (second, row.object))
        )
        return replace(row, subject=subject, object=target)

    return list(map(named, rows))


def oriented(db: Database, record: AlignmentRecord, rows: list[Mapping]) -> OrientedPairs:
    from flora_store._formats.orientation import orient

    in_left, in_right = mentioned_in(db, record.left), mentioned_in(db, record.right)
    found = orient(rows, in_left, in_right)
    present = set(found.pairs)
    written = dict.fromkeys((row.subject, row.object) for row in rows if row.equates)
    file_direction = 1 if 2 * len(present.intersection(written)) >= len(present) else -1

    def turned(first: str, second: str) -> Pair:
        direction = (in_left(first) + in_right(second)) - (in_right(first) + in_left(second))
        return (first, second) if (direction or file_direction) > 0 else (second, first)

    absent = [turned(a, b) for a, b in written if (a, b) not in present and (b, a) not in present]
    return OrientedPairs(found.pairs, absent, found.unknown, found.warnings)
