"""Tells numbers that a database gave out from those that mean something outside it."""

import re
from collections.abc import Collection

_SERIAL = re.compile(r"(\D*)(\d{1,18})")
_WIDEST_GAP = 10
_YEARS = range(1800, 2101)


def numbers_in(keys: Collection[str]) -> list[int]:
    """Return the keys as sorted numbers if all are numbers, or all a number after one prefix, as `C001` is."""
    numbers, prefixes = [], set()
    for key in keys:
        if not (parts := _SERIAL.fullmatch(key)):
            return []
        prefixes.add(parts[1])
        numbers.append(int(parts[2]))
    return sorted(numbers) if len(prefixes) == 1 else []


def are_serial(keys: Collection[str]) -> bool:
    """Whether they lie as close together as numbers do that were counted off. Years do too, but are none."""
    numbers = numbers_in(keys)
    if not numbers or (numbers[0] in _YEARS and numbers[-1] in _YEARS):
        return False
    return numbers[-1] - numbers[0] < _WIDEST_GAP * len(numbers)


def are_small(keys: Collection[str]) -> bool:
    """Whether another database that counts from 1 would have many of them too."""
    numbers = numbers_in(keys)
    return bool(numbers) and (numbers[-1] < 10_000 or are_serial(keys))
