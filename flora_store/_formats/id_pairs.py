"""Pairs from a table that names rows by their own ids, which only the graphs can tell from other cells."""

import re
from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

from flora_store._formats.mapping import Mapping
from flora_store._formats.pair_tables import read_pairs
from flora_store._formats.tables import Row, Table, number_in

_ROWS_LOOKED_AT = 200


class Side(NamedTuple):
    """One graph of an alignment."""

    names: tuple[str, ...]
    """What a header may call it."""
    find: Callable[[str], str | None]
    """Returns the IRI that an id stands for, if the graph has it."""
    suppose: Callable[[str], str | None]
    """Returns the IRI that it would stand for, if it can be an id of this graph."""


def read_id_pairs(table: Table, left: Side, right: Side) -> list[Mapping]:
    """Return the pairs, left end first, or none where no two columns hold ids of the two graphs."""
    rows = [row for row in table.rows if not row.cells[0].startswith("# ")]
    sample, width = rows[:_ROWS_LOOKED_AT], max((len(row.cells) for row in rows), default=0)
    in_left, in_right = (
        [
            {place for place, row in enumerate(sample) if side.find(_cell(row, column))}
            for column in range(width)
        ]
        for side in (left, right)
    )
    fitting = {(one, two): in_left[one] & in_right[two] for one, two in permutations(range(width), 2)}
    if not any(fitting.values()):
        return []

    def start_of(one: int, two: int) -> int:
        return min(in_left[one] | in_right[two])

    def merit(columns: tuple[int, int]) -> tuple[int, int, bool]:
        """Where both tables count from 1, the columns fit both ways, and their names must decide."""
        start = start_of(*columns)
        one, two = (_cell(sample[start - 1], column) if start else "" for column in columns)
        named = _is_named(one, left) + _is_named(two, right) - _is_named(one, right) - _is_named(two, left)
        variety = len(
            {
                (_cell(sample[place], columns[0]), _cell(sample[place], columns[1]))
                for place in fitting[columns]
            }
        )
        return named, variety, columns[0] < columns[1]

    most = max(map(len, fitting.values()))
    ends = max((columns for columns, places in fitting.items() if 2 * len(places) > most), key=merit)
    start = start_of(*ends)
    header, body = rows[start - 1].cells if start else None, []
    for row in rows[start:]:
        if row.cells == header:
            continue
        iris = [
            side.find(cell) or side.suppose(cell)
            for side, column in zip((left, right), ends, strict=True)
            for cell in [_cell(row, column)]
        ]
        if not (iris[0] and iris[1]):
            held = " and ".join(repr(_cell(row, end)[:200]) for end in ends)
            raise table.fault(
                row,
                f"columns {ends[0] + 1} and {ends[1] + 1} should each hold an id, but hold {held}. "
                "Correct or delete the row.",
            )
        # Of the other cells, a score or a verdict counts. A label could pass for a third IRI.
        rest = [
            _cell(row, column)
            for column in range(width)
            if column not in ends and (column > max(ends) or header)
        ]
        body.append(
            Row(
                row.line,
                [
                    iris[0],
                    iris[1],
                    *(cell if cell.isalpha() or number_in(cell) is not None else "" for cell in rest),
                ],
            )
        )
    return read_pairs(Table(table.name, body, "\t"))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _is_named(column: str, side: Side) -> bool:
    """Whether a column's name, such as `idShop` or `shop_id`, is that of a side."""
    stem = re.sub(r"^id|id$", "", "".join(filter(str.isalnum, column.casefold())))
    names = ("".join(filter(str.isalnum, name.casefold())) for name in side.names)
    return any(
        stem == name or (min(len(stem), len(name)) > 2 and (stem in name or name in stem)) for name in names
    )
