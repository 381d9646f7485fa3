"""Tells numbers that a database gave out from those that mean something outside it."""

import re
from collections.abc import Collection

_SERIAL = re.compile(r"(\D*)(\d{1,18})")
_WIDEST_GAP, _SMALL = 10, 10_000
_YEARS = range(1800, 2101)


def numbers_in(keys: Collection[str]) -> list[int]:
    """Return the keys as sorted numbers, if that is all that they are but for one prefix, as in `C001`."""
    numbers, prefixes = [], set()
    for key in keys:
        if not (parts := _SERIAL.fullmatch(key)):
            return []
        prefixes.add(parts[1])
        numbers.append(int(parts[2]))
    return sorted(numbers) if len(prefixes) == 1 else []


def are_close(numbers: list[int]) -> bool:
    """Whether sorted numbers lie as close together as those do that were counted off."""
    return bool(numbers) and numbers[-1] - numbers[0] < _WIDEST_GAP * len(numbers)


def are_common(numbers: list[int]) -> bool:
    """Whether any column, or another database's ids, might hold many of these sorted numbers too."""
    return are_close(numbers) or (bool(numbers) and numbers[-1] < _SMALL)


def are_serial(keys: Collection[str]) -> bool:
    numbers = numbers_in(keys)
    return are_close(numbers) and not _are_years(numbers)


def may_be_serial(keys: Collection[str]) -> bool:
    """A column that refers to serial numbers need hold only a few of them."""
    numbers = numbers_in(keys)
    return are_common(numbers) and not _are_years(numbers)


def _are_years(numbers: list[int]) -> bool:
    return numbers[0] in _YEARS and numbers[-1] in _YEARS
