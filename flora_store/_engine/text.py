"""How alike two texts are, with rare words and grams counting for more than common ones."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel
from flora_store._engine.tokens import (
    LONG_GRAMS,
    SHORT_GRAMS,
    WORDS,
    Corpus,
    TokenSet,
    holds_token,
    read_tokens,
)

_STEPS = 16
"""A rarity is a whole number of these to the nat, so that sums do not depend on their order."""


class Lexicon(NamedTuple):
    corpus: Corpus
    rarity: Array
    """By the leading bits of a token."""


def count_tokens(shared: tuple[Corpus, int], entities: Array) -> Array:
    """Return, by the leading bits of a token, how many of the entities have it."""
    corpus, size = shared
    counts = np.zeros(size, np.int32)
    _count(corpus, entities, TokenSet.empty(), counts)
    return counts


def table_size(facts: int) -> int:
    return 1 << (16 if facts < 2000 else 20 if facts < 1 << 21 else 22)


def rarities(counts: Array, texts: int) -> Array:
    """`1 + ln(texts / those with the token)`. A token that two texts share is as rare as any."""
    by_count = 1 + np.log(max(texts, 2) / np.maximum(np.arange(counts.max() + 1), 2))
    return np.clip(np.rint(_STEPS * by_count), 1, 255).astype(np.uint8)[counts]


def cosines(lexicon: Lexicon, ones: Array, others: Array, *, short_grams: bool) -> Array:
    """Return a row for each pair of nodes: the cosine of their grams, and of their words.

    It is NaN where either has no text. Pairs are quickest grouped by their first node.
    """
    found = np.empty((len(ones), 2))
    wanted = LONG_GRAMS | (SHORT_GRAMS if short_grams else WORDS)
    sums = np.zeros((3, 2), np.int64)
    _compare(lexicon, ones, others, wanted, TokenSet.empty(), TokenSet.empty(), sums, found)
    return found


@inlined
def rarity_of(rarity: Array, token: int) -> int:
    return np.int64(rarity[token * len(rarity) >> 32])  # type: ignore[return-value]


@kernel
def _count(corpus: Corpus, entities: Array, found: TokenSet, counts: Array) -> None:
    for index in range(len(entities)):
        for place in range(
            read_tokens(corpus, entities[index], WORDS | LONG_GRAMS | SHORT_GRAMS, found, index + 1)
        ):
            counts[found.tokens[place] * len(counts) >> 32] += 1


@kernel
def _compare(
    lexicon: Lexicon,
    ones: Array,
    others: Array,
    wanted: int,
    own: TokenSet,
    other: TokenSet,
    sums: Array,
    found: Array,
) -> None:
    corpus, rarity = lexicon
    stamp = 0
    for index in range(len(ones)):
        if index == 0 or ones[index] != ones[index - 1]:
            stamp, sums[0, 0], sums[0, 1] = index + 1, 0, 0
            for place in range(read_tokens(corpus, ones[index], wanted, own, stamp)):
                sums[0, own.tokens[place] & 1] += rarity_of(rarity, own.tokens[place]) ** 2
        sums[1, 0] = sums[1, 1] = sums[2, 0] = sums[2, 1] = 0
        for place in range(read_tokens(corpus, others[index], wanted, other, index + 1)):
            token = other.tokens[place]
            weight = rarity_of(rarity, token) ** 2
            sums[1, token & 1] += weight
            sums[2, token & 1] += weight * holds_token(own, token, stamp)
        for is_word in range(2):
            found[index, is_word] = sums[2, is_word] / (float(sums[0, is_word]) * sums[1, is_word]) ** 0.5
