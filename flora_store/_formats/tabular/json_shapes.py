"""Finds the rows in one JSON value: within wrappers, under their keys, or column by column."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from flora_store._formats.nesting import MAX_NESTING
from flora_store._formats.tabular.headings import is_usual_heading
from flora_store.errors import InputError

_KEYS_LOOKED_AT = 200


def rows_in(document: dict[str, Any], name: str, warnings: list[str]) -> list[Any] | None:
    """Return the rows that an object holds, or `None` where it is a row itself.

    Raises `InputError` where it holds several lists of rows.
    """
    if (rows := _by_column(document) or _under_keys(document)) is not None:
        return rows
    if isinstance(document.get("id"), str | int):
        if lists := [key for key, value in document.items() if _listed(value)]:
            warnings.append(
                f"{name} has an id, and was read as one row. If the rows are those of {lists[0]!r}, "
                "save that list on its own."
            )
        return None
    level = dict(document)
    for _ in range(MAX_NESTING):
        found = {path: rows for path, value in level.items() if (rows := _listed(value))} or {
            path: rows for path, value in level.items() if (rows := _otherwise(value, len(level) == 1))
        }
        if len(found) > 1:
            raise InputError(f"{name} holds several lists of rows: {', '.join(found)}. Save one on its own.")
        for path, rows in found.items():
            warnings.append(f"{name}: the rows are those of {path!r}, and each counts as a line.")
            return rows
        level = {
            f"{path}.{key}": each
            for path, value in level.items()
            if isinstance(value, dict)
            for key, each in value.items()
        }
    return None


def _listed(value: Any) -> list[Any] | None:
    return value if isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict) else None


def _otherwise(value: Any, is_alone: bool) -> list[Any] | None:
    """Return rows in the shapes that a field of one row could have too, and which so rank below a list."""
    if isinstance(value, dict):
        return _by_column(value) or _under_keys(value)
    if not (isinstance(value, list) and value):
        return None
    is_record = isinstance(value[0], dict) and "id" in value[0]
    has_header = isinstance(value[0], list) and len(value) > 1 and all(type(each) is str for each in value[0])
    return value if is_alone or is_record or has_header else None


def _by_column(value: dict[str, Any]) -> list[Any] | None:
    """Read `{"name": ["Ada", "Ben"], …}`, and names apart from their rows, as in pandas' `split`."""
    names, rows = value.get("columns"), value.get("data", value.get("rows"))
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(each, str) for each in names):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return None
        records = [dict(zip(names, row, strict=True)) for row in rows]
        keys = value.get("index")
        has_keys = isinstance(keys, list) and len({*map(str, keys)}) == len(keys) == len(rows)
        return _with_keys(dict(zip(map(str, value["index"]), records, strict=True))) if has_keys else records
    columns = list(value.values())
    if not all(isinstance(each, list) and len(each) == len(columns[0]) > 1 for each in columns):
        return None
    if not columns or any(isinstance(each[0], dict) for each in columns) or isinstance(columns[0][0], list):
        return None
    return [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]


def _under_keys(value: dict[str, Any]) -> list[Any] | None:
    """Read objects that are alike: each a row under its key, or a column as pandas writes it by default."""
    if not (value and all(isinstance(each, dict) for each in value.values())):
        return None
    inner = Counter(key for each in value.values() for key in each)
    are_columns = _likeness_to_headings(value) > _likeness_to_headings(inner)
    if are_columns and all(len(each) == len(inner) for each in value.values()):
        is_numbered = all(map(str.isdecimal, inner))
        if len(value) > 1 or is_numbered:
            return _with_keys({key: {name: each[key] for name, each in value.items()} for key in inner})
    is_alike = len(value) > 1 and 2 * max(inner.values(), default=0) > len(value)
    return _with_keys(value) if is_alike else None


def _likeness_to_headings(keys: Iterable[str]) -> float:
    """Run from -1, where each key has digits as ids do, to 1, where each is a usual heading."""
    sample = list(keys)[:_KEYS_LOOKED_AT]
    marks = [
        -1 if key.isdecimal() else -0.5 if any(map(str.isdecimal, key)) else is_usual_heading(key)
        for key in sample
    ]
    return sum(marks) / max(len(sample), 1)


def _with_keys(records: dict[str, dict[str, Any]]) -> list[Any]:
    """A row's key is its id, unless it has one, or the keys only number the rows."""
    are_numbers = all(map(str.isdecimal, records))
    if not any("id" in record for record in records.values()) and not (are_numbers and "0" in records):
        return [{"id": key} | record for key, record in records.items()]
    if are_numbers or all(record.get("id") == key for key, record in records.items()):
        return list(records.values())
    return [record | {"key": record.get("key", key)} for key, record in records.items()]
