"""A sample of one predicate's values, and the figures by which its role is guessed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from flora_store._literals.folding import fold
from flora_store._roles.lexicons import words_of

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z0-9])|(?<=[A-Z])(?=[A-Z][a-z])")
_DATE = re.compile(r"d(\d{4})-(\d\d)(?:-(\d\d).*)?|i([12]\d{3})([01]\d)(\d\d)")
_EITHER_WAY = re.compile(r"d(\d\d)/(\d\d)/(\d{4})")


@dataclass(eq=False)
class Column:
    heading: str
    """Or the last part of its predicate's IRI."""
    keys: dict[int, str]
    """By row of the sample: a value in its canonical form, which starts with a letter for its kind."""
    rows: int
    is_counter: bool = False
    is_label: bool = False
    """Its predicate is known to name things."""
    is_borrowed: bool = False
    """Its values are those of a part of the row, or of something that it refers to."""

    @cached_property
    def title(self) -> str:
        return title_of(self.heading)

    @cached_property
    def words(self) -> list[list[str]]:
        return [words_of(key[1:]) or [""] for key in self.keys.values()]

    @property
    def coverage(self) -> float:
        return len(self.keys) / self.rows

    @cached_property
    def variety(self) -> int:
        return len(set(self.keys.values()))

    @property
    def uniqueness(self) -> float:
        return self.variety / len(self.keys)

    @cached_property
    def length(self) -> float:
        """In words."""
        return fmean(map(len, self.words))

    @cached_property
    def years(self) -> list[int]:
        """Sorted, of those values that are dates."""
        return sorted(int(days[0][:4]) for key in self.keys.values() if (days := days_of(key)))

    @cached_property
    def is_text(self) -> bool:
        return self.share_like(r"s.*[^\W\d].*") > 0.8

    def share_like(self, pattern: str) -> float:
        """Return the share of the keys that match in full."""
        return fmean(map(bool, map(re.compile(pattern).fullmatch, self.keys.values())))

    def share_of(self, holds: Callable[[list[str]], object]) -> float:
        """Return the share of the values of whose words this holds."""
        return fmean(bool(holds(words)) for words in self.words)


def title_of(heading: str) -> str:
    """Return its words, romanised."""
    return " ".join(word for word in words_of(fold(_HUMP.sub(" ", heading))) if word != "has")


def days_of(key: str) -> list[str]:
    """Return `YYYYMMDD`, or as much of it as is known. `5/1/2001` has two readings."""
    if found := _DATE.fullmatch(key):
        return ["".join(filter(None, found.groups()))]
    if found := _EITHER_WAY.fullmatch(key):
        return [found.expand(r"\3\2\1"), found.expand(r"\3\1\2")]
    return []
