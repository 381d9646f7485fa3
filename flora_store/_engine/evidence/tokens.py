"""Cuts text into words and character grams, each known by a hash.

The text of a literal is its spelling. The text of an entity is that of all its literals together.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.hashing import MIX, wrapped
from flora_store._arrays.kernels import inlined, subkernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.core.search import run_end
from flora_store._engine.evidence.spellings import NINE, SPACE, ZERO, respell

WORDS, LONG_GRAMS, SHORT_GRAMS, PHRASES = 1, 2, 4, 8
"""What can be asked for: words, grams of four and of three characters, and two words run together."""

LONGEST_TEXT = 2400
"""The bytes of an entity's text. Where it has more, each of its literals is cut short."""

_LONGEST_LIST = 48
"""A relation with more values than this adds nothing to the entity's text."""

_OPENING = 80
"""Only so many bytes of a literal give phrases. They help to find names, and prose has words enough."""

MOST_TOKENS = 12 * LONGEST_TEXT
_SLOTS = 1 << 15
_PRIME = 0x01000193


class Corpus(NamedTuple):
    facts: RowsView
    """By relation."""
    slot: Array
    spelling: Texts
    is_silent: Array
    """By relation: its values are no part of an entity's text."""


class TokenSet(NamedTuple):
    """The distinct tokens of one text. A word is odd, and a gram even."""

    tokens: Array
    slots: Array
    """A hash table of `stamp << 32 | token`. A new stamp empties it."""
    letters: Array
    """Room for one text, respelled."""

    @classmethod
    def empty(cls) -> "TokenSet":
        return cls(
            np.empty(MOST_TOKENS, np.int64), np.zeros(_SLOTS, np.int64), np.empty(2 * LONGEST_TEXT, np.uint8)
        )


@subkernel
def read_tokens(corpus: Corpus, node: int, wanted: int, into: TokenSet, stamp: int) -> int:
    """Fill a set with a node's tokens, and return their number. No two calls may share a stamp."""
    facts, spelling, count = corpus.facts, corpus.spelling, 0
    if corpus.slot[node] == 0:
        count = _cut(spelling.data, spelling.start[node], spelling.end[node], wanted, into, 0)
    size = literals = 0
    for is_cutting in range(2 if corpus.slot[node] else 0):
        share = LONGEST_TEXT if size <= LONGEST_TEXT else LONGEST_TEXT // literals
        first, end = facts.start[node], facts.start[node] + facts.size[node]
        while first < end:
            last = run_end(facts.values, first, end)
            relation = facts.values[first] >> 32
            is_text = relation & 1 == 0 and last - first <= _LONGEST_LIST and not corpus.is_silent[relation]
            for position in range(first, last if is_text else first):
                start, stop = (
                    spelling.start[facts.values[position] & LOW],
                    spelling.end[facts.values[position] & LOW],
                )
                if is_cutting:
                    count = _cut(spelling.data, start, min(stop, start + share), wanted, into, count)
                elif stop > start:
                    size, literals = size + stop - start, literals + 1
            first = last
    kept = 0
    for index in range(count):
        token = into.tokens[index]
        place = _place(into.slots, token, stamp)
        is_new = into.slots[place] >> 32 != stamp
        into.slots[place], into.tokens[np.uint64(kept)] = stamp << 32 | token, token
        kept += is_new
    return kept


@inlined
def holds_token(within: TokenSet, token: int, stamp: int) -> bool:
    return within.slots[_place(within.slots, token, stamp)] >> 32 == stamp


@inlined
def _place(slots: Array, token: int, stamp: int) -> np.uint64:
    """One test tells that another token has the slot. That is rare, so the branch is foreseen."""
    place = (token >> 1) & (_SLOTS - 1)
    while np.uint64((slots[np.uint64(place)] ^ (stamp << 32 | token)) - 1) < np.uint64(LOW):
        place = (place + 1) & (_SLOTS - 1)
    return np.uint64(place)


@inlined
def _token(state: int, is_word: int) -> int:
    return wrapped(state, MIX, 0) >> 32 & 0xFFFFFFFE | is_word


@subkernel
def _cut(text: Array, start: int, end: int, wanted: int, into: TokenSet, count: int) -> int:
    """Append the tokens of one text. Grams also span the gaps within a code, as in `PS-LX350H`."""
    data, tokens = into.letters, into.tokens
    start, end = 0, respell(text, start, end, data, 0)
    word = tail = last_size = 0
    had_digit = False
    while start < end:
        stop, has_digit, phrase, word, window = start, False, word, 0, SPACE
        while stop < end and data[stop] != SPACE:
            has_digit |= ZERO <= data[stop] <= NINE
            stop += 1
        size = stop - start
        is_joined = last_size > 0 and (has_digit or had_digit) and min(size, last_size) <= 5
        for offset in range(size + 1):
            character = data[start + offset] if offset < size else SPACE
            window = window << 8 | character
            if wanted & LONG_GRAMS and (offset >= 2 or offset == size):
                tokens[count] = _token(window & LOW, 0)
                count += 1
            if wanted & SHORT_GRAMS and offset >= 1 and size > 1:
                tokens[count] = _token(window & 0xFFFFFF, 0)
                count += 1
            if offset < size:
                word, phrase = wrapped(word, _PRIME, character), wrapped(phrase, _PRIME, character)
                tail = tail << 8 | character
                if wanted & LONG_GRAMS and is_joined and 3 - last_size <= offset < 3:
                    tokens[count] = _token(tail & LOW, 0)
                    count += 1
        if wanted & WORDS:
            tokens[count] = _token(word, 1)
            count += 1
        if wanted & PHRASES and last_size and start < _OPENING:
            tokens[count] = _token(phrase, 1)
            count += 1
        start, last_size, had_digit = stop + 1, size, has_digit
    return count
