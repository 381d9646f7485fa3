"""A slip of the pen: a character more or less, another one, or two the other way round."""

from typing import AnyStr


def the_slip(one: AnyStr, other: AnyStr) -> tuple[AnyStr, AnyStr] | None:
    """Return the parts in which two texts differ, or `None` where that takes more than one slip."""
    start = _common_start(one, other)
    end = _common_start(one[start:][::-1], other[start:][::-1])
    rest, rest2 = one[start : len(one) - end], other[start : len(other) - end]
    longest = max(len(rest), len(rest2))
    return (rest, rest2) if longest <= 1 or (longest == 2 and rest == rest2[::-1]) else None


def _common_start(one: AnyStr, other: AnyStr) -> int:
    shorter = min(len(one), len(other))
    return next((place for place in range(shorter) if one[place] != other[place]), shorter)
