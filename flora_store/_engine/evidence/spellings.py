"""One spelling for the ways in which a name is romanised: `Alexei` and `Aleksey` are `aleksei`."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, subkernel

SPACE, ZERO, NINE = b" 09"
_SHORTEST = 5
"""Shorter words are often numerals, units or acronyms, in which each letter counts."""
_SOUNDS = np.frombuffer(bytes(range(256)).translate(bytes.maketrans(b"yjwqc", b"iivkk")), np.uint8)
_F, _H, _K, _P, _S, _T, _X = b"fhkpstx"


@subkernel
def respell(text: Array, start: int, end: int, into: Array, size: int) -> int:
    """Append a text, which may grow to twice its length, and return the new size. Codes stay as they are."""
    while start < end:
        stop, is_code = start, False
        while stop < end and text[np.uint64(stop)] != SPACE:
            into[np.uint64(size + stop - start)] = character = text[np.uint64(stop)]
            is_code, stop = is_code | (character <= NINE), stop + 1
        if is_code | (stop - start < _SHORTEST):
            size += stop - start
        else:
            size = _by_sound(text, start, stop, into, size)
        if stop < end:
            into[np.uint64(size)], size = SPACE, size + 1
        start = stop + 1
    return size


@inlined
def _by_sound(text: Array, start: int, end: int, into: Array, size: int) -> int:
    last = 0
    for position in range(start, end):
        letter = _SOUNDS[text[np.uint64(position)]]
        if letter == _X:
            into[size], size, letter, last = _K, size + (last != _K), _S, _K
        if letter == _H and last == _P:
            into[size - 1] = last = _F
        elif letter != _H or (last != _K and last != _T):
            into[np.uint64(size)], size, last = letter, size + (letter != last), letter
    return size
