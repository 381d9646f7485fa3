"""Tables whose rows name their own fields: JSON Lines, a JSON array of objects, and Parquet."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from flora_store._formats.encodings import text_of
from flora_store._formats.nesting import MAX_NESTING, too_deep
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import SEVERAL, Grid, Number, cell_text
from flora_store.errors import InputError

_SPACE_OR_COMMA = re.compile(r"\s*,?\s*")


def read_json(data: bytes, name: str) -> Grid:
    text = text_of(iter([data]), name)
    try:
        records = list(_json_values(text, name))
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "cut off. Get a whole copy" if is_cut else f"malformed ({error.msg}). Correct the row"
        raise InputError(f"{name}, line {error.lineno}: the JSON is {cause}.") from None
    warnings = []
    if len(records) == 1 and isinstance(only := records[0][1], dict) and "id" not in only:
        lists = [
            key
            for key, value in only.items()
            if isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict)
        ]
        if len(lists) > 1:
            raise InputError(f"{name} holds several lists of rows: {', '.join(lists)}. Save one on its own.")
        if lists:
            records = list(enumerate(only[lists[0]], 1))
            warnings = [f"{name}: the rows are those of {lists[0]!r}, and each counts as a line."]
    return _grid(records, name, warnings)


def read_parquet(data: bytes, name: str) -> Grid:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{name} is Parquet, which needs pyarrow. Install flora-store with its [parquet] extra."
        ) from None
    try:
        table = parquet.ParquetFile(io.BytesIO(data)).read()
        for place, column in enumerate(table.columns):
            if column.type == pyarrow.float32():
                # By way of text: cast straight to 64 bits, 1.72 would become 1.7200000286.
                table = table.set_column(
                    place, table.column_names[place], column.cast("string").cast("double")
                )
        records = table.to_pylist()
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{name} is cut off, or is not readable Parquet ({error}). Get a whole copy."
        ) from None
    return _grid(enumerate(records, 1), name, [])


def _json_values(text: str, name: str) -> Iterator[tuple[int, Any]]:
    """Yield the values of a sequence or of one array, each with its line. Numbers keep their digits."""
    decoder = json.JSONDecoder(parse_int=Number, parse_float=lambda number: Number(number.removesuffix(".0")))
    in_array = text.lstrip().startswith("[")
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


def _grid(records: Iterable[tuple[int, Any]], name: str, warnings: list[str]) -> Grid:
    places: dict[str, int] = {}
    rows = []
    for line, record in records:
        if not isinstance(record, dict):
            raise InputError(
                f'{name}, line {line}: a row must be an object, as in {{"id": 1}}. Correct or delete it.'
            )
        if "@context" in record:
            raise InputError(f"{name}, line {line}: this is JSON-LD. Give --input-format jsonld.")
        cells = [""] * len(places)
        for field, text in _fields(record, name, line):
            place = places.setdefault(field, len(places))
            if place == len(cells):
                cells.append(text)
            elif text:
                cells[place] = cells[place] + SEVERAL + text if cells[place] else text
        if any(cells):
            rows.append(Row(line, cells))
    return Grid(name, rows, header=list(places), warnings=warnings)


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
