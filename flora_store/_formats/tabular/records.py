"""Tables whose rows name their own fields: JSON and JSON Lines."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from flora_store._formats.encodings import text_of
from flora_store._formats.nesting import MAX_NESTING, too_deep
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import ROWS_LOOKED_AT, SEVERAL, Grid, Number, cell_text, filled_out
from flora_store._formats.tabular.json_shapes import rows_in
from flora_store.errors import InputError

_SPACE_OR_COMMA = re.compile(r"\s*,?\s*")
_AN_ARRAY_A_LINE = re.compile(r"\s*\[[^\n]*\][ \t\r]*\n\s*\[(?!\s*\{)")


def read_json(data: bytes, name: str) -> Grid:
    text = text_of(iter([data]), name)
    try:
        records = list(_json_values(text, name))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "cut off. Get a whole copy" if is_cut else f"malformed ({error.msg}). Correct the row"
        raise InputError(f"{name}, line {error.lineno}: the JSON is {cause}.") from None
    warnings: list[str] = []
    if len(records) == 1 and isinstance(only := records[0][1], dict) and "@context" not in only:
        records = list(enumerate(rows_in(only, name, warnings) or [], 1)) or records
    values = [value for _, value in records]
    if values and all(isinstance(value, list) for value in values):
        rows = (Row(line, [_joined(cell, name, line) for cell in row]) for line, row in enumerate(values, 1))
        return Grid(name, [row for row in rows if any(row.cells)], warnings=warnings)
    if not any(isinstance(value, dict | list) for value in values):
        records = [(line, {"column 1": value}) for line, value in enumerate(values, 1)]
    return grid_of(records, name, warnings)


def _json_values(text: str, name: str) -> Iterator[tuple[int, Any]]:
    """Yield the values of a sequence or of one array, each with its line. Numbers keep their digits."""
    decoder = json.JSONDecoder(parse_int=Number, parse_float=lambda number: Number(number.removesuffix(".0")))
    in_array = text.lstrip().startswith("[") and not _AN_ARRAY_A_LINE.match(text)
    position, line, counted = text.index("[") + 1 if in_array else 0, 1, 0
    while True:
        position = _SPACE_OR_COMMA.match(text, position).end()  # type: ignore[union-attr]
        if text[position : position + 1] == ("]" if in_array else ""):
            break
        line, counted = line + text.count("\n", counted, position), position
        try:
            value, position = decoder.raw_decode(text, position)
        except RecursionError:
            raise too_deep(name, line) from None
        yield line, value
    if text[position + 1 :].strip():
        raise json.JSONDecodeError("there is more after the array", text, position)


def grid_of(records: Iterable[tuple[int, Any]], name: str, warnings: list[str]) -> Grid:
    """Return objects, each with its line, as rows. A column is any field that one of them has."""
    places: dict[str, int] = {}
    texts: set[str] = set()
    rows = []
    for line, record in records:
        if not isinstance(record, dict):
            raise InputError(
                f'{name}, line {line}: a row must be an object, as in {{"id": 1}}. Correct or delete it.'
            )
        if "@context" in record:
            raise InputError(f"{name}, line {line}: this is JSON-LD. Give --input-format jsonld.")
        if len(rows) < ROWS_LOOKED_AT:
            texts.update(key for key, value in record.items() if type(value) is str)
        cells: dict[int, str] = {}
        several: dict[int, list[str]] = {}
        for field, text in _fields(record, name, line):
            place = places.setdefault(field, len(places))
            if text and place in cells:
                several.setdefault(place, [cells[place]]).append(text)
            elif text:
                cells[place] = text
        rows.append((line, cells | {place: SEVERAL.join(texts) for place, texts in several.items()}))
    return Grid(name, filled_out(name, rows), header=list(places), warnings=warnings, texts=frozenset(texts))


def _joined(value: Any, name: str, line: int) -> str:
    if not isinstance(value, dict | list):
        return cell_text(value)
    return SEVERAL.join(text for _, text in _fields({"": value}, name, line) if text)


def _fields(record: dict[str, Any], name: str, line: int) -> Iterator[tuple[str, str]]:
    """Yield each value under a name such as `address.city`. Each member of a list is a value."""
    waiting: list[tuple[str, Any, int]] = [(key.strip(), value, 0) for key, value in reversed(record.items())]
    while waiting:
        field, value, depth = waiting.pop()
        if depth > MAX_NESTING:
            raise too_deep(name, line)
        if isinstance(value, dict):
            waiting += [(f"{field}.{key}", each, depth + 1) for key, each in reversed(value.items())]
        elif isinstance(value, list | tuple):
            waiting += [(field, each, depth + 1) for each in reversed(value)]
        else:
            yield field, cell_text(value)
