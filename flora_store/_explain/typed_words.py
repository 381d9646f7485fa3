"""Finds the words that start as a typed one does, but for one slip of the pen."""

import numpy as np

from flora_store._arrays.bag import Array

EXACT, BEGUN, MISSPELT, BEGUN_MISSPELT = 4, 3, 2, 1
"""How well a word fits."""

_SHORTEST_MISSPELT, _LONGEST, _PART = 4, 24, 1 << 22
_LOWER = np.frombuffer(bytes(range(256)).lower(), np.uint8)
_IN_A_WORD = np.array([chr(byte).isalnum() or byte > 127 for byte in range(256)])


def words_like(data: Array, starts: Array, ends: Array, word: bytes) -> tuple[Array, Array]:
    """Return the places of the texts with such a word, with repeats, and how well it fits.

    The texts lie in `data` in their order.
    """
    typed = _LOWER[np.frombuffer(word[:_LONGEST], np.uint8)]
    places, texts = _word_starts(data, starts, ends, typed[:2])
    spots = places[:, None] + np.arange(len(typed) + 2)
    letters = _LOWER[data[np.minimum(spots, len(data) - 1)]] * (spots < ends[texts, None])
    sizes = np.cumprod(_IN_A_WORD[letters], axis=1, dtype=np.bool_).sum(axis=1)
    length, columns = len(typed), np.arange(len(typed))
    agreeing = np.cumprod(letters[:, :length] == typed, axis=1, dtype=np.bool_).sum(axis=1)
    fits = np.where(agreeing == length, np.where(sizes == length, EXACT, BEGUN), 0)
    if length >= _SHORTEST_MISSPELT:
        slip, rows = np.minimum(agreeing, length - 1), np.arange(len(places))
        is_swapped = (letters[rows, slip] == typed[np.minimum(slip + 1, length - 1)]) & (
            letters[rows, slip + 1] == typed[slip]
        )
        # A letter is wrong, missing, too many, or swapped with the next.
        for shift, skipped, holds in ((0, 1, True), (1, 0, True), (-1, 1, True), (0, 2, is_swapped)):
            is_same = letters[:, np.maximum(columns + shift, 0)] == typed
            goes_on = (is_same | (columns < (slip + skipped)[:, None])).all(axis=1) & holds
            fit = np.where(sizes == length + shift, MISSPELT, BEGUN_MISSPELT * (length > _SHORTEST_MISSPELT))
            fits = np.maximum(fits, fit * goes_on * (sizes >= length + shift))
    return texts[fits > 0], fits[fits > 0]


def _word_starts(data: Array, starts: Array, ends: Array, first_letters: Array) -> tuple[Array, Array]:
    """Return where words start that have one of these letters first or second, and in which text."""
    is_wanted, found = np.isin(_LOWER, first_letters), [starts]
    for first in range(0, int(ends.max(initial=0)), _PART):
        part = data[first : first + _PART + 2]
        within, wanted = _IN_A_WORD[part], is_wanted[part]
        found.append(first + 1 + np.flatnonzero(~within[:-2] & within[1:-1] & (wanted[1:-1] | wanted[2:])))
    places = np.concatenate(found)
    texts = np.searchsorted(starts, places, "right") - 1
    is_kept = (texts >= 0) & (places < ends[texts])
    places, texts = places[is_kept], texts[is_kept]
    is_kept = is_wanted[data[places]] | is_wanted[data[np.minimum(places + 1, len(data) - 1)]]
    return places[is_kept], texts[is_kept]
