"""Sorts 64-bit integers by radix. Packed numbers leave many bits alike, and those cost nothing here.

NumPy's sort is about as quick with AVX2, but takes four times as long on AMD's Zen 4, where it uses AVX-512.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import kernel

_FEW = 1000
"""Below this, setting up the passes costs more than NumPy's sort."""
_BITS = 11
"""The counts of one pass then take 16 KiB, and stay in the nearest cache."""
_DIGITS = 1 << _BITS


def sort(values: Array) -> Array:
    """Return the values in order. The array that is given may be overwritten."""
    if len(values) < _FEW:
        values.sort()
        return values
    return _sorted_with(values, np.zeros(0, np.int64))[0]


def order_of(keys: Array) -> Array:
    """Return the places of the keys in order. Equal ones keep theirs."""
    if len(keys) < _FEW:
        return np.argsort(keys, kind="stable")
    return _sorted_with(keys.astype(np.int64), np.arange(len(keys)))[1]


def _sorted_with(keys: Array, places: Array) -> tuple[Array, Array]:
    if (keys[1:] >= keys[:-1]).all():
        return keys, places
    least = min(int(keys.min()), 0)
    keys -= least
    varying = int(np.bitwise_or.reduce(keys) ^ np.bitwise_and.reduce(keys)) % (1 << 64)
    source, target = (keys, places), (np.empty_like(keys), np.empty_like(places))
    while varying:
        shift = min((varying & -varying).bit_length() - 1, 64 - _BITS)
        _distribute(*source, shift, np.zeros(_DIGITS, np.int64), *target)
        source, target, varying = target, source, varying >> shift + _BITS << shift + _BITS
    return np.add(source[0], least, out=source[0]), source[1]


@kernel
def _distribute(keys: Array, places: Array, shift: int, ends: Array, keys2: Array, places2: Array) -> None:
    """Order by one digit. Unsigned indexes spare Numba its test for negative ones."""
    for key in keys:
        ends[np.uint64(key >> shift & _DIGITS - 1)] += 1
    total = 0
    for value in range(_DIGITS):
        ends[value], total = total, total + ends[value]
    for index in range(len(keys)):
        digit = np.uint64(keys[index] >> shift & _DIGITS - 1)
        place = np.uint64(ends[digit])
        ends[digit] += 1
        keys2[place] = keys[index]
        if len(places):
            places2[place] = places[index]
