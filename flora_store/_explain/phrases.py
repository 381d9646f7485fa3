"""Words for two values that were compared."""

from flora_store._literals.slips import the_slip
from flora_store._results.explanations import Fact

_FEWEST_ALIKE = 4
"""Shorter texts are a slip apart by chance."""


def values_of(one: Fact, other: Fact) -> str:
    names = dict.fromkeys(f"“{fact.relation.label}”" for fact in (one, other))
    return " and ".join(names) if len(names) > 1 else f"their values of {next(iter(names))}"


def slip_between(one: bytes, other: bytes) -> str | None:
    """Name the one slip that parts two codes or words. Their grams would call them unlike."""
    if (
        one == other
        or b" " in one + other
        or not (one + other).isascii()
        or not (parts := the_slip(one, other))
    ):
        return None
    if len(one) - len(parts[0]) < _FEWEST_ALIKE:
        return None
    unit = "digit" if b"".join(parts).isdigit() else "character"
    return f"the order of two {unit}s" if len(parts[0]) == 2 else f"one {unit}"
