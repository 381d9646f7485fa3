"""Splits delimited text into cells, however its writer dealt with quotes."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import (
    MAX_CELL_CHARACTERS,
    QUANTITY,
    ROWS_LOOKED_AT,
    lines_named,
    trimmed,
)
from flora_store.errors import InputError

_END_MARK = "\uffff"


def reader_of(text: str, delimiter: str, **dialect: Any) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, **dialect)


def split(text: str, name: str, delimiter: str, warnings: list[str]) -> list[Row]:
    """Raises `InputError` for a quote that is never closed."""
    rows = _split(text, name, delimiter)
    has_a_row_a_line = not rows or (rows[-1].line == len(rows) and not _runs_on(rows[-1]))
    return rows if has_a_row_a_line else _with_swallowed_rows(rows, text, name, delimiter, warnings)


def _rows(reader: Any) -> Iterator[Row]:
    line = 1
    for cells in reader:
        yield Row(line, trimmed(cells))
        line = reader.line_num + 1


def _split(text: str, name: str, delimiter: str) -> list[Row]:
    readings: list[tuple[str, dict[str, Any]]] = [(text, {})]
    if '\\"' in text:
        readings.append((_with_backslashes_escaped(text, delimiter), {"escapechar": "\\"}))
    for written, dialect in readings:
        try:
            return list(_rows(reader_of(written, delimiter, strict=True, **dialect)))
        except csv.Error:
            continue
    if delimiter == "\t" and not re.search(r'" +[\t\r\n]', text):
        # Most writers of TSV quote nothing, so a quote is part of its cell.
        return _split_leniently(text, name, delimiter, quoting=csv.QUOTE_NONE)
    return _split_leniently(text, name, delimiter)


def _with_backslashes_escaped(text: str, delimiter: str) -> str:
    r"""Some writers put a backslash before quotes alone, as `C:\new` shows. MySQL's `\N` shows nothing."""
    escaped = set(re.findall(r"\\(.)", text, re.DOTALL))
    if escaped <= {*"\\\"'\r\nN", delimiter}:
        return re.sub(r"\\(.)", lambda escape: r"\\N" if escape[1] == "N" else escape[0], text)
    return re.sub(r'\\(?!")', r"\\\\", text)


def _split_leniently(text: str, name: str, delimiter: str, **dialect: Any) -> list[Row]:
    """Allow text after a closing quote, but not where a stray quote may have swallowed the next rows."""
    lines = [*io.StringIO(text, newline=""), _END_MARK]
    reader = reader_of(f"{text.rstrip()}\n{_END_MARK}", delimiter, **dialect)
    rows: list[Row] = []
    line = 1
    try:
        for row in _rows(reader):
            if reader.line_num > line:
                whole = re.sub(
                    f'" +(?=[{re.escape(delimiter)}\r\n])', '"', "".join(lines[line - 1 : reader.line_num])
                )
                if row.cells[-1].endswith(_END_MARK):
                    raise csv.Error("unexpected end")
                list(reader_of(whole, delimiter, strict=True))
            rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        is_long = "field larger" in str(error)
        cause = f"a cell has over {MAX_CELL_CHARACTERS:,} characters, or a quote" if is_long else "a quote"
        raise InputError(
            f"{name}, line {line}: {cause} is never closed. Correct the row, or get a whole copy."
        ) from None
    return rows[:-1]


def _runs_on(row: Row) -> bool:
    return any("\n" in cell or "\r" in cell for cell in row.cells)


def _with_swallowed_rows(
    rows: list[Row], text: str, name: str, delimiter: str, warnings: list[str]
) -> list[Row]:
    """Part the rows that two stray quotes have joined, as those of `"Heroes` and `12"` do."""
    lines = [line.rstrip("\r\n") for line in io.StringIO(text, newline="")]
    sound = list(islice((row.cells for row in rows if any(row.cells) and not _runs_on(row)), ROWS_LOOKED_AT))
    width = max(map(len, sound), default=0)
    columns = zip(*[cells for cells in sound if len(cells) == width][1:], strict=True)
    of_numbers = [place for place, cells in enumerate(columns) if all(map(QUANTITY.fullmatch, cells))]
    # Cells seldom hold tabs, and most writers of TSV quote nothing.
    is_bare_tsv = (
        delimiter == "\t" and len(sound) > 1 and not re.search(r'""|(?<![^\t\r\n])"[^"\r\n]*"', text)
    )
    mended, parted, doubtful = [], [], []
    for row, end in zip(rows, [*(row.line for row in rows[1:]), len(lines) + 1], strict=True):
        own = [
            Row(line, _cells_of_one_line(lines[line - 1], delimiter))
            for line in range(row.line, end)
            if end > row.line + 1 and lines[line - 1].strip()
        ]
        are_rows = width > 1 < len(own) and all(
            len(cells) == width and all(QUANTITY.fullmatch(cells[place]) for place in of_numbers)
            for _, cells in own
        )
        # Lines of an address can have as many commas as a row, so there it takes numbers in their places.
        if are_rows and (of_numbers or is_bare_tsv):
            parted.append(row)
            mended += own
        else:
            doubtful += [row] * are_rows
            mended.append(row)
    if parted:
        warnings.append(
            f"{lines_named(name, parted)}: a quote was read as part of its cell, since the lines up to the "
            "next quote are rows of their own."
        )
    if doubtful:
        warnings.append(
            f"{lines_named(name, doubtful)}: a cell in quotes runs over lines that could be rows of their "
            "own. If they are, delete the quotes."
        )
    return mended


def _cells_of_one_line(line: str, delimiter: str) -> list[str]:
    mark = re.escape(delimiter)
    cells = re.findall(rf' *"((?:[^"]|"")*+)" *{mark}|([^{mark}]*){mark}', line + delimiter)
    return trimmed([quoted.replace('""', '"') or bare for quoted, bare in cells])
