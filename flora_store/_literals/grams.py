"""Character n-grams: as keys to search by, and as the measure of how alike two strings are."""

import math
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.hardware import prefetch
from flora_store._arrays.hashing import MIX, wrapped
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._literals.postings import Keys
from flora_store._literals.search import EQUAL, ValueMatches

IGNORED_BITS = (0, 3, 6, 10, 14)
"""A key's leading bits stand for 3 characters, and its further bits for the first 4, 5, 7 and 12."""

HEAD, TAIL = 300, 100
"""Of a longer string, only so many bytes of its start and its end are read."""

_BITS_AT_LENGTH = (0, 0, 18, 4, 4, 0, 3, 0, 0, 0, 0, 3)
_KEYS_OF_A_LONG_STRING = 64
_SPACE, _ZERO, _NINE = b" 09"
_SLOT_BITS = 14
_SHORT, _MEDIUM = 48, 160
_STEM_WEIGHT, _NUMERAL_WEIGHT = 2, 4
_STEM = 4
"""So many first letters stand for a word, whatever its ending."""


def gram_keys(texts: Texts) -> Keys:
    """Return a key for each position of each string, or of a long string's sample, and one for its words."""
    room = int(np.minimum(texts.end - texts.start, HEAD + TAIL).sum()) + len(texts.start)
    keys = Keys(np.empty(room, np.int64), np.empty(room, np.int64))
    count = _write_keys(texts, np.full(HEAD + TAIL + len(_BITS_AT_LENGTH) + 1, _SPACE, np.uint8), keys)
    return Keys(keys.owner[:count], keys.key[:count])


def similarities(texts: Texts, pairs: ValueMatches) -> Array:
    """Return each pair's cosine: the features that they share, over the geometric mean of all their features.

    Pairs index `texts`, and are quickest grouped by node.
    """
    scores = np.empty(len(pairs.node), np.int32)
    room = (2 + _NUMERAL_WEIGHT) * (HEAD + TAIL + 1)
    scratch = _Scratch(
        np.zeros(1 << _SLOT_BITS, np.int16), np.zeros(room, np.uint32), np.zeros(room, np.uint32)
    )
    _compare(texts, pairs, scratch, scores)
    return scores


class _Scratch(NamedTuple):
    unmatched: Array
    """By feature: how much of it the node's string has."""
    own: Array
    other: Array


@inlined
def _mixed(state: int, value: int) -> int:
    state = wrapped(wrapped(state, 1, value), MIX, 0)
    return state ^ ((state >> 32) & 0xFFFFFFFF)


@inlined
def _slot(feature: int) -> int:
    return wrapped(feature, MIX, 0) >> 64 - _SLOT_BITS & (1 << _SLOT_BITS) - 1


@inlined
def _size(texts: Texts, index: int) -> int:
    return min(texts.end[index] - texts.start[index], HEAD + TAIL)


@inlined
def _character(data: Array, start: int, end: int, place: int) -> int:
    """`place` counts the bytes that are read."""
    skipped = max(end - start - HEAD - TAIL, 0) * (place >= HEAD)
    return data[np.uint64(start + place + skipped)]  # type: ignore[no-any-return]


@kernel
def _write_keys(texts: Texts, padded: Array, keys: Keys) -> int:
    """`padded` is room for one string between spaces."""
    count = 0
    for owner in range(len(texts.start)):
        size, word, words = _size(texts, owner), 0, 0
        for place in range(size + len(_BITS_AT_LENGTH)):
            padded[place + 1] = (
                _character(texts.data, texts.start[owner], texts.end[owner], place)
                if place < size
                else _SPACE
            )
        for first in range(size):
            character, key, state = padded[first + 1], 0, 0
            words, word = (
                (wrapped(words, 1, word), 0) if character == _SPACE else (words, _mixed(word, character))
            )
            for offset in range(len(_BITS_AT_LENGTH)):
                state, bits = _mixed(state, padded[np.uint64(first + offset)]), _BITS_AT_LENGTH[offset]
                key = key << bits | (state >> 40) & ((1 << bits) - 1)
            # Sampling by content picks the same places in two strings.
            keys.owner[np.uint64(count)], keys.key[np.uint64(count)] = owner, key
            count += (key >> IGNORED_BITS[-1] & 255) * size < 256 * _KEYS_OF_A_LONG_STRING
        keys.owner[count], keys.key[count] = owner, wrapped(words, 1, word) & 0xFFFFFFFF
        count += 1
    return count


@subkernel
def _features(texts: Texts, index: int, length: int, features: Array) -> int:
    """List a string's grams of `length` and one more, stems and numerals, each as often as it weighs."""
    shorter, longer = (1 << 8 * length) - 1, (1 << 8 * length + 8) - 1
    window, word, letters, count, is_numeral = _SPACE, 0, 0, 0, False
    start, end, size = texts.start[index], texts.end[index], _size(texts, index)
    for place in range(size + 1):
        character = _character(texts.data, start, end, place) if place < size else _SPACE
        window = window << 8 | character
        features[np.uint64(count)] = _slot(window & shorter)
        features[np.uint64(count + 1)] = _slot(window & longer)
        count += 2
        if character == _SPACE:
            for _ in range(_NUMERAL_WEIGHT if is_numeral else _STEM_WEIGHT):
                features[np.uint64(count)] = _slot(word)
                count += 1
            window, word, letters, is_numeral = _SPACE if length == 2 else window, 0, 0, False
        else:
            is_numeral |= _ZERO <= character <= _NINE
            word = wrapped(word, 31, character + 256) if is_numeral or letters < _STEM else word
            letters += 1
    return count


@kernel
def _compare(texts: Texts, pairs: ValueMatches, scratch: _Scratch, scores: Array) -> None:
    unmatched, own, others = scratch
    loaded, own_count = -1, 0
    for index in range(len(scores)):
        node, other = pairs.node[index], pairs.other[index]
        prefetch(texts.data, texts.start[pairs.other[min(index + 2, len(scores) - 1)]])
        # Any two long texts share most of their bigrams.
        size = min(_size(texts, node), _size(texts, other))
        length = 2 + (size > _SHORT) + 2 * (size > _MEDIUM)
        if loaded != node * 8 + length:
            for feature in range(own_count):
                unmatched[own[feature]] = 0
            loaded, own_count = node * 8 + length, _features(texts, node, length, own)
            for feature in range(own_count):
                unmatched[own[feature]] += 1
        count, shared = _features(texts, other, length, others), 0
        for feature in range(count):
            shared += unmatched[others[feature]] > 0
            unmatched[others[feature]] -= 1
        for feature in range(count):
            unmatched[others[feature]] += 1
        scores[index] = min(int(EQUAL * shared / math.sqrt(own_count * count)), EQUAL - 1)
