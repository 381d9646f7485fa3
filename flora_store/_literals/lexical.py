"""The default search: strings that are spelled alike."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._literals.folding import has_ideographs, romanise
from flora_store._literals.grams import IGNORED_BITS, gram_keys, similarities
from flora_store._literals.postings import Buckets, KeyedSearch, Keys, meetings, postings_for
from flora_store._literals.search import ValueMatches, parts_of

_HEAD, _TAIL = 300, 100
"""A longer string is compared by so many bytes of its start and its end."""

_BATCH = 1 << 16


class _Corpus(NamedTuple):
    """Texts and flags are by node."""

    buckets: Buckets
    spellings: Texts
    originals: Texts
    """Empty but for strings with ideographs."""
    sides: Array
    floor: int
    limit: int | None


class LexicalSearch(KeyedSearch):
    """Compares strings in their romanised spelling."""

    ignored_bits = IGNORED_BITS

    def keys(self, nodes: Array) -> Keys:
        return gram_keys(self._forms("spelling").pick(nodes))

    def list_postings(self, parts: list[Array]) -> list[Array]:
        shared = self._forms("spelling"), self.workspace.dictionary.tags
        return self.workspace.executor.map(_list_postings, shared, parts)

    def prepare(self, nodes: Array) -> None:
        fresh = nodes[self._forms("spelling").end[nodes] == 0]
        for part in parts_of(fresh, 1, _BATCH, _BATCH):
            self._spell(part)
        super().prepare(nodes)

    def similar(self, nodes: Array, limit: int | None) -> ValueMatches:
        _, dictionary, executor, _, floor = self.workspace
        texts = self._forms("spelling"), self._forms("original")
        corpus = _Corpus(self.buckets, *texts, dictionary.tags, floor, limit)
        parts = parts_of(nodes, executor.workers, 128, 2048)
        return ValueMatches.join(executor.map(_similar, corpus, parts))

    def _forms(self, name: str) -> Texts:
        arrays, dictionary = self.workspace.arrays.scope(name), self.workspace.dictionary
        bounds = (arrays.reserve(bound, len(dictionary), np.int64) for bound in ("start", "end"))
        return Texts(dictionary.data, *bounds)

    def _spell(self, nodes: Array) -> None:
        texts = list(map(_shortened, self.workspace.texts(nodes).as_bytes()))
        spellings = [text if text.isascii() else _shortened(romanise(text)) for text in texts]
        self._keep("spelling", nodes, spellings)
        places = [place for place, text in enumerate(texts) if not text.isascii() and has_ideographs(text)]
        self._keep("original", nodes[places], [texts[place] for place in places])

    def _keep(self, name: str, nodes: Array, forms: list[bytes]) -> None:
        _, start, end = self._forms(name)
        start[nodes], end[nodes] = self.workspace.dictionary.keep_forms(nodes, forms)


def _shortened(text: bytes) -> bytes:
    if len(text) <= _HEAD + _TAIL:
        return text
    return (text[:_HEAD] + text[-_TAIL:]).decode(errors="ignore").encode()


def _list_postings(shared: tuple[Texts, Array], nodes: Array) -> Array:
    spellings, sides = shared
    return postings_for(nodes, sides, gram_keys(spellings.pick(nodes)))


def _least_votes(texts: Texts, nodes: Array) -> Array:
    """The longer a string, the more it shares with others by chance."""
    votes: Array = np.minimum((texts.end[nodes] - texts.start[nodes]) // 4, 12)
    return votes


def _similar(corpus: _Corpus, nodes: Array) -> ValueMatches:
    return ValueMatches.join([_similar_to_few(corpus, part) for part in parts_of(nodes, 1, 512, 512)])


def _similar_to_few(corpus: _Corpus, nodes: Array) -> ValueMatches:
    spellings, originals = corpus.spellings, corpus.originals
    keys = gram_keys(spellings.pick(nodes))
    pairs = meetings(corpus.buckets, nodes, corpus.sides[nodes], keys, _least_votes(spellings, nodes))
    pairs = pairs.pick(np.flatnonzero(pairs.score >= _least_votes(spellings, pairs.other)))
    pairs = pairs._replace(score=similarities(spellings, pairs))
    if (originals.end[nodes] > originals.start[nodes]).any():
        # Many ideographs sound alike, so where both strings have them, they count for more than their sound.
        both = np.logical_and(*(originals.end[ends] > originals.start[ends] for ends in pairs[:2]))
        pairs.score[both] = (pairs.score[both] + 2 * similarities(originals, pairs.pick(both))) // 3
    pairs = pairs.pick(np.flatnonzero(pairs.score >= corpus.floor))
    return pairs if corpus.limit is None else pairs.leading(corpus.limit)
