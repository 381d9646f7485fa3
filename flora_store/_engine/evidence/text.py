"""How alike two texts are, with rare words and grams counting for more than common ones."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.hardware import prefetch
from flora_store._arrays.kernels import inlined, kernel
from flora_store._arrays.rows import LOW, RowsView, numbered
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.search import find_run
from flora_store._engine.evidence.tokens import (
    LONG_GRAMS,
    MOST_TOKENS,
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

_SHELVED = 1 << 25
"""The tokens that one thread keeps at a time: 128 MiB at most."""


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


class _Shelf(NamedTuple):
    """The tokens of several texts, so that each is cut once, however many pairs it is in."""

    tokens: Array
    ends: Array
    """By text, after a 0: where its tokens end."""
    squares: Array
    """By text: the summed squares of the rarities of its grams, and of its words."""


def likeness_of(lexicon: Lexicon, ones: Array, others: Array, wanted: int = LONG_GRAMS | WORDS) -> Likeness:
    """Pairs are quickest grouped by their first node, and many at a time."""
    found, (nodes, places) = np.empty((len(ones), len(Likeness._fields))), numbered(others)
    tokens = np.empty(min(len(nodes) * MOST_TOKENS, _SHELVED), np.uint32)
    shelf = _Shelf(tokens, np.zeros(len(nodes) + 1, np.int64), np.empty((len(nodes), 2), np.int64))
    while len(nodes):
        count = _shelve(lexicon, nodes, wanted, TokenSet.empty(), shelf)
        pairs = np.flatnonzero((places >= 0) & (places < count))
        _compare(lexicon, pairs, ones, places, wanted, TokenSet.empty(), shelf, found)
        nodes, places = nodes[count:], places - count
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
    return np.int64(rarity[np.uint64(token * len(rarity) >> 32)])  # type: ignore[return-value]


@kernel
def _count(corpus: Corpus, entities: Array, found: TokenSet, counts: Array) -> None:
    for index in range(len(entities)):
        for place in range(
            read_tokens(corpus, entities[index], WORDS | LONG_GRAMS | SHORT_GRAMS, found, index + 1)
        ):
            counts[found.tokens[place] * len(counts) >> 32] += 1


@inlined
def _squares(rarity: Array, tokens: Array, count: int) -> tuple[int, int]:
    """Return the summed squares of the rarities of the grams, and of the words."""
    total = of_words = 0
    for place in range(count):
        square = rarity_of(rarity, tokens[place]) ** 2
        total, of_words = total + square, of_words + square * (tokens[place] & 1)
    return total - of_words, of_words


@kernel
def _shelve(lexicon: Lexicon, nodes: Array, wanted: int, text: TokenSet, shelf: _Shelf) -> int:
    """Return how many of the nodes found room."""
    for index in range(len(nodes)):
        size, start = read_tokens(lexicon.corpus, nodes[index], wanted, text, index + 1), shelf.ends[index]
        if start + size > len(shelf.tokens):
            return index
        for place in range(size):
            shelf.tokens[np.uint64(start + place)] = text.tokens[place]
        shelf.ends[index + 1] = start + size
        shelf.squares[index, 0], shelf.squares[index, 1] = _squares(lexicon.rarity, text.tokens, size)
    return len(nodes)


@kernel
def _compare(
    lexicon: Lexicon,
    pairs: Array,
    ones: Array,
    shelved: Array,
    wanted: int,
    own: TokenSet,
    shelf: _Shelf,
    found: Array,
) -> None:
    """`pairs` are places in `ones`, `shelved` and `found`."""
    corpus, rarity, rarest = lexicon
    node, stamp, size, squares, telling = -1, 0, 0, (0, 0), max(rarest - _STEPS, 1)
    for turn in range(len(pairs)):
        index = pairs[turn]
        prefetch(shelf.tokens, shelf.ends[shelved[pairs[min(turn + 2, len(pairs) - 1)]]])
        if ones[index] != node:
            node, stamp = ones[index], index + 1
            size = read_tokens(corpus, node, wanted, own, stamp)
            squares = _squares(rarity, own.tokens, size)
        other, shared, count, surprise, alone = shelved[index], own.tokens, 0, 0, 0
        for place in range(shelf.ends[other], shelf.ends[other + 1]):
            token = shared[np.uint64(count)] = np.int64(shelf.tokens[np.uint64(place)])
            count += holds_token(own, token, stamp)  # type: ignore[arg-type]
        for place in range(count):
            weight = rarity_of(rarity, shared[place])
            surprise += (shared[place] & 1) * max(weight - _STEPS, 0)
            alone += min(max(weight - telling, 0), _OWN)
        in_common = _squares(rarity, shared, count)
        found[index, 2] = in_common[0] / min(squares[0], shelf.squares[other, 0])
        found[index, 5] = (size * (shelf.ends[other + 1] - shelf.ends[other])) ** 0.5 / _SHORT_TEXT
        by_chance = max(found[index, 5], 1) * _ONE_IN_A_THOUSAND / telling
        found[index, 3], found[index, 4] = alone / _OWN / by_chance, surprise
        for is_word in range(2):
            lengths = float(squares[is_word]) * shelf.squares[other, is_word]
            found[index, is_word] = in_common[is_word] / lengths**0.5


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
