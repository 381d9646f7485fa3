"""Arguments and results as JSON. Only an operation's own annotations decide what is built from it."""

import base64
import dataclasses
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints


def encode(value: object) -> Any:
    """Return a value as plain lists, dicts, strings and numbers."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, dict):
        return {key: encode(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    raise TypeError(f"A value of type {type(value).__name__} cannot be sent to the service.")


def decode(plain: Any, annotation: Any) -> Any:
    """Rebuild what `encode` was given. Of a union, the first member that fits is taken."""
    if plain is None or (annotation in (str, float, int, bool, Any)):
        return plain
    origin, members = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return decode(plain, next((member for member in members if _fits(plain, member)), Any))
    if origin is tuple and members[-1] is not Ellipsis:
        return tuple(decode(item, member) for item, member in zip(plain, members, strict=True))
    if origin in (tuple, list, Sequence):
        items = [decode(item, members[0]) for item in plain]
        return tuple(items) if origin is tuple else items
    if origin in (dict, Mapping):
        return {key: decode(item, members[1]) for key, item in plain.items()}
    if isinstance(annotation, type) and dataclasses.is_dataclass(annotation):
        fields = annotations(annotation)
        return annotation(**{name: decode(item, fields[name]) for name, item in plain.items()})
    return _FROM_TEXT[annotation](plain) if annotation in _FROM_TEXT else plain


@cache
def annotations(owner: Any) -> dict[str, Any]:
    """Return the types of a dataclass's fields, or of an operation's arguments and `return`."""
    # Operations may name the session's class without importing it.
    return get_type_hints(owner, localns={"Session": object})


_FROM_TEXT: dict[Any, Any] = {datetime: datetime.fromisoformat, Path: Path, bytes: base64.b64decode}


def _fits(plain: Any, annotation: Any) -> bool:
    origin = get_origin(annotation)
    if origin in (tuple, list, Sequence):
        return isinstance(plain, list)
    if origin in (dict, Mapping):
        return isinstance(plain, dict)
    if dataclasses.is_dataclass(annotation):
        return isinstance(plain, dict) and set(plain) == {
            field.name for field in dataclasses.fields(annotation)
        }
    return annotation is not NoneType and not isinstance(plain, list | dict)
