"""What is declared of a role: how it is recognised, which tokens its values give, and what follows."""

import re
from collections.abc import Callable
from typing import NamedTuple

from flora_store._roles import tokens
from flora_store._roles.columns import Column
from flora_store._roles.tokens import Tokens


class Role(NamedTuple):
    name: str
    tokens: Callable[[str], Tokens] = tokens.none
    """Of a value's key, in the record of a person."""
    headings: str = "(?!)"
    """A pattern for some of a heading's words, which are romanised, in lower case and a space apart."""
    allows: Callable[[Column], bool] = lambda column: True
    """Whether the values fit, where the heading suggests the role."""
    shows: Callable[[Column], bool] = lambda column: False
    """Whether the values show the role, whatever the heading."""

    is_personal: bool = False
    """It tells namesakes apart. Two sources of people are compared as such only if they share one."""
    is_contact: bool = False
    """It is a way to reach someone, so rows that have it and a person's name are of people."""
    marks_variants: bool = False
    """Things that differ in it are two, however alike the rest is."""

    is_one_column: bool = False
    """The clean table puts two sources' columns of this role together, whatever their headings."""
    is_code: bool = False
    """Its digits are no quantity, so two values may differ by a slip."""
    is_never_zero: bool = False
    """A 0 or a -1 stands for a missing value."""

    def is_named_in(self, title: str) -> bool:
        return re.search(rf"\b(?:{self.headings})\b", title) is not None

    def is_suggested_by(self, column: Column) -> bool:
        return self.is_named_in(column.title) and self.allows(column)
