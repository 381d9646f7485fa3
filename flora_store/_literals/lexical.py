"""The default search: strings that are spelled alike."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._literals.folding import has_ideographs, romanise
from flora_store._literals.grams import HEAD, IGNORED_BITS, TAIL, gram_keys, similarities
from flora_store._literals.postings import Buckets, KeyedSearch, Keys, meetings, postings_for
from flora_store._literals.search import ValueMatches, parts_of

_BATCH = 1 << 16


class _Corpus(NamedTuple):
    """Texts and flags are by node."""

    buckets: Buckets
    spellings: Texts
    originals: Texts | None
    """Empty but for strings with ideographs, and `None` while there are none."""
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
        originals = self._forms("original") if "original.end" in self.workspace.arrays else None
        corpus = _Corpus(self.buckets, self._forms("spelling"), originals, dictionary.tags, floor, limit)
        parts = parts_of(nodes, executor.workers, 128, 2048)
        return ValueMatches.join(executor.map(_similar, corpus, parts))

    def _forms(self, name: str) -> Texts:
        dictionary = self.workspace.dictionary
        return Texts.stored(self.workspace.arrays.scope(name), len(dictionary), dictionary.data)

    def _spell(self, nodes: Array) -> None:
        """A string in ASCII is its own spelling."""
        texts, (_, start, end) = self.workspace.texts(nodes), self._forms("spelling")
        start[nodes], end[nodes] = texts.start, texts.end
        others = {
            node: _shortened(text)
            for node, text in zip(nodes.tolist(), texts.as_bytes(), strict=True)
            if not text.isascii()
        }
        self._keep("spelling", {node: _shortened(romanise(text)) for node, text in others.items()})
        self._keep("original", {node: text for node, text in others.items() if has_ideographs(text)})

    def _keep(self, name: str, forms: dict[int, bytes]) -> None:
        if forms:
            (_, start, end), nodes = self._forms(name), np.array(list(forms))
            start[nodes], end[nodes] = self.workspace.dictionary.keep_forms(nodes, list(forms.values()))


def _shortened(text: bytes) -> bytes:
    if len(text) <= HEAD + TAIL:
        return text
    return (text[:HEAD] + text[-TAIL:]).decode(errors="ignore").encode()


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
    if originals and (originals.end[nodes] > originals.start[nodes]).any():
        # Many ideographs sound alike, so where both strings have them, they count for more than their sound.
        both = np.logical_and(*(originals.end[ends] > originals.start[ends] for ends in pairs[:2]))
        pairs.score[both] = (pairs.score[both] + 2 * similarities(originals, pairs.pick(both))) // 3
    pairs = pairs.pick(np.flatnonzero(pairs.score >= corpus.floor))
    return pairs if corpus.limit is None else pairs.leading(corpus.limit)
