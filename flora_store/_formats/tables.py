"""Rows of cells, from delimited text that holds IRIs."""

import csv
import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from flora_store.errors import InputError

_DELIMITERS = "\t;,| "
PADDING = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\x1a"
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+._-]*:[^\x00-\x20<>\"|]+")
_SAMPLE_CHARACTERS = 1 << 18


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Trimmed, and without the empty cells at the row's end."""


class Table(NamedTuple):
    name: str
    rows: list[Row]
    delimiter: str

    def fault(self, row: Row, cause: str) -> InputError:
        """Return the error for a row."""
        return InputError(f"{self.name}, line {row.line}: {cause}")


def iri_in(cell: str) -> str | None:
    """Return the IRI or prefixed name that a cell holds, with or without angle brackets or quotes."""
    bare = cell[1:-1] if cell[:1] + cell[-1:] in ("<>", "''", '""', "“”") else cell
    return bare if _IRI.fullmatch(bare) else None


def number_in(cell: str) -> float | None:
    """Return a score as any locale writes it: `0.9`, `0,9` or `90%`."""
    match = re.fullmatch(r"'?([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(%?)", cell)
    return float(match[1].replace(",", ".")) / (100 if match[2] else 1) if match else None


def table_of_text(text: str, name: str) -> Table:
    """Split text at the delimiter that sets the most IRIs apart."""

    def pairs_found(delimiter: str) -> int:
        rows = _split(text[:_SAMPLE_CHARACTERS], name, delimiter, strict=False)
        return sum(sum(iri_in(cell) is not None for cell in row.cells) >= 2 for row in rows)

    delimiter = max(_DELIMITERS, key=pairs_found)
    return Table(name, list(_split(text, name, delimiter, strict=True)), delimiter)


def row_of(line: int, cells: list[str]) -> Row:
    trimmed = [cell.strip(PADDING) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(line, trimmed)


def _split(text: str, name: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    # A strict reader refuses padding after a closing quote, and says nothing else that we need.
    end_mark = "\uffff"
    lines = io.StringIO(f"{text}\n{end_mark}", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [end_mark]:
                return
            if cells and cells[-1].endswith(end_mark):
                raise csv.Error("a quote is never closed")
            if (row := row_of(line, cells)).cells and not row.cells[0].startswith("```"):
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{name}, line {line}: {error}. Correct the row, or get a whole copy.") from None
