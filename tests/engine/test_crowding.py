"""Which pairs are dropped after the first round."""

import numpy as np

from flora_store._arrays.rows import pack
from flora_store._engine.learning.crowding import is_crowded_out

RIGHTS = np.arange(100, 140)


def dropped(merits_by_left, favourites=1):
    pairs = np.concatenate([pack(np.full(len(RIGHTS), left), RIGHTS) for left in merits_by_left])
    merits = np.concatenate(list(merits_by_left.values())).astype(np.int32)
    return is_crowded_out(pairs, merits, favourites=favourites).reshape(len(merits_by_left), -1)


def test_a_crowded_entity_keeps_its_best_pairs_and_every_other_its_favourite():
    first, second = dropped({1: -RIGHTS, 2: -RIGHTS - 1000})
    assert not first.any()
    assert second.tolist() == [False] * 16 + [True] * 24
    assert not dropped({1: -RIGHTS, 2: -RIGHTS - 1000}, favourites=2).any()


def test_pairs_that_tie_or_are_likely_stay():
    assert not dropped({1: -RIGHTS, 2: np.full(len(RIGHTS), -1000)}).any()
    assert not dropped({1: RIGHTS + 1000, 2: RIGHTS}).any()
