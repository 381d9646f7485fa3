"""A table of results, as text for a file, or with numbers and lists for a frame."""

import re
from collections import Counter
from typing import Any, NamedTuple

from flora_store._formats.result_tables import Cell
from flora_store._merged.columns import Field, Sheet
from flora_store._merged.things import Things
from flora_store._sources import registry

SEPARATOR = "|"
"""Between the values of one cell."""

# With a zero in front, or too many digits for a float, it is a code.
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_NUMBER = re.compile(r"(?=.{1,17}$)-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?")


class Heading(NamedTuple):
    is_text: bool
    """Its digits are no numbers."""
    is_list: bool = False
    is_score: bool = False


class Table(NamedTuple):
    headings: dict[str, Heading]
    rows: list[dict[str, list[str]]]

    def for_a_file(self) -> list[list[Cell]]:
        def cell(heading: Heading, values: list[str] | None) -> Cell:
            return float(values[0]) if values and heading.is_score else SEPARATOR.join(values or ())

        return [
            [cell(heading, row.get(name)) for name, heading in self.headings.items()] for row in self.rows
        ]

    def for_a_frame(self) -> dict[str, list[Any]]:
        return {
            name: _typed(heading, [row.get(name, []) for row in self.rows])
            for name, heading in self.headings.items()
        }


def _typed(heading: Heading, cells: list[list[str]]) -> list[Any]:
    if not heading.is_list:
        cells = [[SEPARATOR.join(each)] if each else [] for each in cells]
    texts = {text for cell in cells for text in cell}
    read: type = str
    if not heading.is_text and all(map(_WHOLE.fullmatch, texts)):
        read = int
    elif heading.is_score or (not heading.is_text and all(map(_NUMBER.fullmatch, texts))):
        read = float
    if heading.is_list:
        return [list(map(read, cell)) for cell in cells]
    return [read(cell[0]) if cell else None for cell in cells]


def holds_text(sheet: Sheet, field: Field) -> bool:
    return sheet.fields[field] in registry.headings(sheet.source.db, *field.table)["texts"]


def ids_hold_text(things: Things, graph: str, table: str | None) -> bool:
    stored = registry.headings(things.db, graph, table)
    return stored["id"] in stored["texts"]


def unique(name: str, taken: Counter[str]) -> str:
    """Return a heading, with a number after it if it is taken, and take it."""
    taken[name] += 1
    return name if taken[name] == 1 else unique(f"{name} {taken[name]}", taken)
