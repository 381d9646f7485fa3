"""Sorts 64-bit integers. NumPy sorts values several times as fast as it finds their order."""

import numpy as np

from flora_store._arrays.bag import Array

_FEW = 1000


def sort(values: Array) -> Array:
    """Return the array that is given, now in order."""
    values.sort()
    return values


def order_of(keys: Array) -> Array:
    """Return the places of the keys in order. Equal ones keep theirs.

    Each pass sorts as many bits of the keys as fit into one number with their place.
    """
    if len(keys) < _FEW:
        return np.argsort(keys, kind="stable")
    order = places = np.arange(len(keys))
    if (keys[1:] >= keys[:-1]).all():
        return order
    keys = keys.astype(np.int64) - min(int(keys.min()), 0)
    varying = int(np.bitwise_or.reduce(keys) ^ np.bitwise_and.reduce(keys)) % (1 << 64)
    place_bits = len(keys).bit_length()
    bits = 63 - place_bits
    while varying:
        shift = min((varying & -varying).bit_length() - 1, 64 - bits)
        digits = (keys if order is places else keys[order]) >> shift & (1 << bits) - 1
        moves = sort(digits << place_bits | places) & (1 << place_bits) - 1
        order, varying = moves if order is places else order[moves], varying >> shift + bits << shift + bits
    return order
