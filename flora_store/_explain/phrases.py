"""Words for two values that were compared."""

from itertools import takewhile

from flora_store._results.explanations import Fact


def values_of(one: Fact, other: Fact) -> str:
    names = dict.fromkeys(f"“{fact.relation.label}”" for fact in (one, other))
    return " and ".join(names) if len(names) > 1 else f"their values of {next(iter(names))}"


def slip_between(one: bytes, other: bytes) -> str | None:
    """Name the one slip that parts two codes or words. Their grams would call them unlike."""
    start = _agreeing(one, other)
    end = _agreeing(one[start:][::-1], other[start:][::-1])
    rest, other_rest = one[start : len(one) - end], other[start : len(other) - end]
    unit = "digit" if (rest + other_rest).isdigit() else "character"
    if start + end < 4 or b" " in one + other or not (one + other).isascii():
        return None
    if len(rest) == 2 and rest == other_rest[::-1]:
        return f"the order of two {unit}s"
    return f"one {unit}" if max(len(rest), len(other_rest)) == 1 else None


def _agreeing(one: bytes, other: bytes) -> int:
    """Return the length of their common start."""
    return len(list(takewhile(lambda both: both[0] == both[1], zip(one, other, strict=False))))
