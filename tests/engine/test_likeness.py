"""The likeness of texts."""

import numpy as np
import pytest

from flora_store._arrays.dictionary import Texts
from flora_store._arrays.rows import RowsView
from flora_store._engine.evidence import text
from flora_store._engine.evidence.tokens import Corpus

COUNT = 60


@pytest.fixture
def lexicon():
    rng = np.random.default_rng(0)
    words = [bytes(rng.integers(97, 123, rng.integers(1, 9)).tolist()) for _ in range(50)]
    return lexicon_of([b" ".join(rng.choice(words, rng.integers(1, 20))) for _ in range(COUNT)])


def lexicon_of(spellings):
    texts, zeros = Texts.of(spellings), np.zeros(len(spellings), np.int32)
    corpus = Corpus(RowsView(zeros, zeros, np.zeros(0, np.int64)), zeros, texts, np.zeros(2, np.bool_))
    rarity = text.rarities(text.count_tokens((corpus, 1 << 16), np.arange(len(zeros))), len(zeros))
    return text.Lexicon(corpus, rarity, int(rarity.max()))


def test_pairs_score_as_they_do_alone_also_where_their_texts_do_not_fit_at_once(lexicon, monkeypatch):
    ones, others = np.random.default_rng(1).integers(0, COUNT, (2, 300))
    alone = np.hstack([text.likeness_of(lexicon, ones[[k]], others[[k]]) for k in range(len(ones))])
    assert np.array_equal(text.likeness_of(lexicon, ones, others), alone)
    monkeypatch.setattr(text, "_SHELVED", 400)
    assert np.array_equal(text.likeness_of(lexicon, ones, others), alone)
    assert np.allclose(alone[0, ones == others], 1)
    assert 0 < np.median(alone[0]) < 0.5


@pytest.mark.parametrize("size", [1, 2, 3, 12])
def test_words_of_other_characters_share_nothing_however_short(size):
    """A signed overflow in a hash would let the compiler give all words of one letter the same gram."""
    lexicon = lexicon_of([bytes([each]) * size for each in b"abdefg0123456789"])
    ones, others = np.triu_indices(16, 1)
    assert not text.likeness_of(lexicon, ones, others).grams.any()
    assert np.allclose(text.likeness_of(lexicon, ones, ones).grams, 1)
