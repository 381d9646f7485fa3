"""One spelling for the ways in which a name is romanised: `Alexei` and `Aleksey` are `aleksei`."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import subkernel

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
        while stop < end and text[stop] != SPACE:
            is_code |= text[stop] <= NINE
            stop += 1
        is_code, last = is_code or stop - start < _SHORTEST, 0
        for position in range(start, min(stop + 1, end)):
            letter = text[position] if is_code else _SOUNDS[text[position]]
            if not is_code and letter == _X:
                into[size], size, letter, last = _K, size + (last != _K), _S, _K
            if not is_code and letter == _H and last == _P:
                into[size - 1] = last = _F
            elif is_code or not (letter == last or (letter == _H and (last == _K) | (last == _T))):
                into[size], size, last = letter, size + 1, letter
        start = stop + 1
    return size
