"""What a comparison is, what it reads, and what it gives."""

from typing import Literal, NamedTuple

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, RowsView, find_runs, spans
from flora_store._engine.core.context import Heads
from flora_store._engine.evidence.text import Lexicon
from flora_store._engine.evidence.traits import Profiles
from flora_store._engine.evidence.values import Readings

Role = Literal["value", "name", "made up"]

_MOST_VALUES = 32
"""An entity with more values under a relation is not compared by it."""


class Scale(NamedTuple):
    spread: float = 1.0
    """The usual gap between the values of two entities that have nothing to do with each other."""
    factor: float = 1.0
    """What a left number is multiplied by, to be in the right one's unit."""
    is_relative: bool = False
    """Numbers are compared by their ratio, not their difference."""
    is_month_first: tuple[bool, bool] = (False, False)
    """By side, how `5/1/2001` is read."""


class Comparison(NamedTuple):
    """A relation of the left graph, one of the right, and how their values are compared."""

    left: int
    right: int
    mode: str
    scale: Scale = Scale()
    by_chance: float = 0
    """How often the values of two entities agree that have nothing to do with each other."""
    uniqueness: float = 1
    """The paper's inverse functionality: 1 where no two entities have the same value."""
    role: Role = "value"
    """A name that was made up from an IRI may be no name at all, so it never counts against a pair."""
    equivalents: tuple[int, ...] = ()
    """For a table, the values that go together."""

    @property
    def has_wording(self) -> bool:
        return self.mode == "text" and self.role != "made up"


class Material(NamedTuple):
    """All that comparisons read."""

    lexicon: Lexicon
    readings: Readings
    heads: Heads
    made_up: Array
    """By side, the relation of the names that were read from IRIs."""
    naming: Array
    """By side, the relation that gives most entities their name."""
    by_spelling: bool
    by_matcher: bool
    """Whether texts are as alike as their grams are, as the string matcher says, or the greater of both."""
    profiles: Profiles
    shares: Array
    """By token of the profiles, the share of the things that have it."""

    @property
    def facts(self) -> RowsView:
        return self.lexicon.corpus.facts


class Outcomes(NamedTuple):
    """By pair of entities, for the two values that are most alike."""

    degree: Array
    wording: Array
    """How two texts differ, as `words` has it."""
    left: Array
    right: Array


class Held(NamedTuple):
    """The values of each of some entities: `sizes[i]` of them from `values[starts[i]]` on."""

    starts: Array
    sizes: Array
    values: Array

    def pick(self, which: Array) -> "Held":
        return Held(self.starts[which], self.sizes[which], self.values)

    def listed(self) -> Array:
        return self.values[spans(self.starts, self.sizes)] & LOW


def held_by(facts: RowsView, entities: Array, relation: int) -> Held:
    starts, sizes = find_runs(facts, entities, relation)
    return Held(starts, sizes * (sizes <= _MOST_VALUES), facts.values)


class Field(NamedTuple):
    """A relation, as the ends of some links have it."""

    relation: int
    kind: int
    """That of most of its values."""
    is_code: bool
    """Its numbers are whole and long, and so may be misspelled as words are."""
    holders: Array
    """Marks the links whose end has it."""
