"""How alike two texts are, with rare words and grams counting for more than common ones."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.kernels import inlined, kernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.search import find_run
from flora_store._engine.evidence.tokens import (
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

_MOST_FACTS, _LONGEST_THAT_COUNTS = 256, 40

_OWN = 10
"""A token is a pair's own in full if a third entity has it too, and not at all if more than five have."""

_SHORT_TEXT, _ONE_IN_A_THOUSAND = 200, 7 * _STEPS
"""Texts of more tokens share rare ones by accident, and so do any texts among few."""

_COPY = (0.85, 1.5)
"""A copy is so far contained in its original, and shares so many times the words that single one out."""


class Lexicon(NamedTuple):
    corpus: Corpus
    rarity: Array
    """By the leading bits of a token."""
    rarest: int
    """The rarity of a token that just two entities have."""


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


def rarity_when_held_by(rarity: Array, texts: int) -> int:
    return round(int(rarity.max()) - _STEPS * float(np.log(texts / 2)))


class Likeness(NamedTuple):
    """By pair of nodes. The first three are NaN where either has no text."""

    grams: Array
    words: Array
    """Both are cosines."""
    contained: Array
    """The share of the shorter one's grams that the other has."""
    own: Array
    """How many of the tokens that they share hardly any other entity has."""
    surprise: Array
    """Of the words that they share, in steps."""
    length: Array
    """Of the two together, where 1 is that of a short text."""


def likeness_of(lexicon: Lexicon, ones: Array, others: Array, wanted: int = LONG_GRAMS | WORDS) -> Likeness:
    """Pairs are quickest grouped by their first node."""
    found, sums = np.empty((len(ones), len(Likeness._fields))), np.zeros((3, 2), np.int64)
    _compare(lexicon, ones, others, wanted, TokenSet.empty(), TokenSet.empty(), sums, found)
    return Likeness(*found.T)


def are_copies(lexicon: Lexicon, ones: Array, others: Array) -> Array:
    """Mark the entities of one graph that read like one thing. It takes nothing that was learnt."""
    found = likeness_of(lexicon, ones, others)
    return (found.contained > _COPY[0]) & (found.surprise > _COPY[1] * max(lexicon.rarest - _STEPS, 1))


def matched_shares(corpus: Corpus, matches: RowsView, pairs: Array) -> Array:
    """Return how much of each pair's text the string matcher has paired up, literal by literal."""
    shares = np.ones(len(pairs))
    for ones, others in ((pairs >> 32, pairs & LOW), (pairs & LOW, pairs >> 32)):
        _scale_by_matches(corpus, matches, ones, others, shares)
    return np.sqrt(shares)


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
    corpus, rarity, rarest = lexicon
    stamp, size, telling = 0, 0, max(rarest - _STEPS, 1)
    for index in range(len(ones)):
        if index == 0 or ones[index] != ones[index - 1]:
            stamp, sums[0, 0], sums[0, 1] = index + 1, 0, 0
            size = read_tokens(corpus, ones[index], wanted, own, stamp)
            for place in range(size):
                sums[0, own.tokens[place] & 1] += rarity_of(rarity, own.tokens[place]) ** 2
        sums[1, 0] = sums[1, 1] = sums[2, 0] = sums[2, 1] = surprise = alone = 0
        size2 = read_tokens(corpus, others[index], wanted, other, index + 1)
        for place in range(size2):
            token = other.tokens[place]
            weight = rarity_of(rarity, token)
            sums[1, token & 1] += weight**2
            if holds_token(own, token, stamp):
                sums[2, token & 1] += weight**2
                surprise += (token & 1) * max(weight - _STEPS, 0)
                alone += min(max(weight - telling, 0), _OWN)
        found[index, 2] = sums[2, 0] / min(sums[0, 0], sums[1, 0])
        found[index, 5] = (size * size2) ** 0.5 / _SHORT_TEXT
        by_chance = max(found[index, 5], 1) * _ONE_IN_A_THOUSAND / telling
        found[index, 3], found[index, 4] = alone / _OWN / by_chance, surprise
        for is_word in range(2):
            found[index, is_word] = sums[2, is_word] / (float(sums[0, is_word]) * sums[1, is_word]) ** 0.5


@kernel
def _scale_by_matches(corpus: Corpus, matches: RowsView, ones: Array, others: Array, shares: Array) -> None:
    facts, spelling = corpus.facts, corpus.spelling
    for index in range(len(ones)):
        one, other, matched, total = ones[index], others[index], 0, 0
        is_small = max(facts.size[one], facts.size[other]) <= _MOST_FACTS
        for position in range(facts.start[one], facts.start[one] + facts.size[one] * is_small):
            literal, best = facts.values[position] & LOW, 0
            size = min(spelling.end[literal] - spelling.start[literal], _LONGEST_THAT_COUNTS)
            for place in range(facts.start[other], facts.start[other] + facts.size[other] * (size > 0)):
                first, last = find_run(matches, literal, facts.values[place] & LOW)
                best = max(best, matches.values[first] & LOW) if last > first else best
            matched, total = matched + size * best**2, total + size * FULL**2
        shares[index] *= matched / total
