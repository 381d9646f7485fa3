"""How a setting is declared, and what follows from that: its flags and the values that it takes."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from flora_store.errors import SettingsError


@dataclass(frozen=True)
class About:
    """What a field's type and default do not say. It goes into the field's `Annotated`."""

    help: str
    _: KW_ONLY
    within: tuple[float, float] = (-math.inf, math.inf)
    """A number's least and greatest value."""
    flags: tuple[str, ...] = ()
    """In place of the one that the field's name gives."""
    metavar: str | None = None
    from_file: bool = False
    """The value is a query's text. A file may be given for it, and is read again at each sync."""
    takes_mapping: bool = False
    """Its items are `NAME=VALUE`, and Python may give them as a mapping."""
    warm: str | None = None
    """Where a change needs no cold run: the reason that the warm one reports."""


@dataclass(frozen=True)
class Declaration:
    """One setting."""

    name: str
    kind: Any
    """`bool`, `int`, `float`, `str`, a `Literal` of choices, or `tuple[str, ...]` for one that repeats."""
    default: Any
    about: About

    @property
    def flags(self) -> tuple[str, ...]:
        return self.about.flags or (f"--{self.name.replace('_', '-')}",)

    @property
    def label(self) -> str:
        """Its name in messages."""
        return self.flags[0].removeprefix("--")

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def repeats(self) -> bool:
        return get_origin(self.kind) is tuple

    def checked(self, value: Any) -> Any:
        """Return a value in the form in which it is kept. Raises `SettingsError`."""
        if value is None and self.default is None:
            return None
        if self.repeats:
            if isinstance(value, Mapping) and self.about.takes_mapping:
                value = [f"{key}={each}" for key, each in value.items()]
            items = tuple(value) if isinstance(value, list | tuple) else (value,)
            if not all(isinstance(item, str) for item in items):
                raise self._refusal("a string or a list of strings", value)
            return items
        if self.choices and value not in self.choices:
            raise self._refusal(" or ".join(self.choices), value)
        if self.kind in (int, float):
            least, most = self.about.within
            is_number = isinstance(value, int | self.kind) and math.isfinite(value)
            if not (is_number and least <= value <= most):
                number = "a whole number" if self.kind is int else "a number"
                bounds = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
                raise self._refusal(f"{number} {bounds}", value)
        return value

    def _refusal(self, wanted: str, value: object) -> SettingsError:
        return SettingsError(f"{self.label} must be {wanted}, not {value!r}.")


@cache
def declared_in(settings: type) -> dict[str, Declaration]:
    """Return the declarations of a dataclass, by name."""
    annotations = get_type_hints(settings, include_extras=True)
    declared = {}
    for field in fields(settings):
        kind, about = get_args(annotations[field.name])
        if get_origin(kind) in (Union, UnionType):
            [kind] = (member for member in get_args(kind) if member is not NoneType)
        declared[field.name] = Declaration(field.name, kind, field.default, about)
    return declared
