"""Sorting, against NumPy's."""

import numpy as np
import pytest

from flora_store._arrays.sorting import order_of, sort

DRAWS = {
    "packed": lambda rng, count: rng.integers(0, 900, count) << 32 | rng.integers(0, 5000, count),
    "any": lambda rng, count: rng.integers(-(2**63), 2**63 - 1, count),
    "small, of either sign": lambda rng, count: rng.integers(-40, 40, count),
    "high bits only": lambda rng, count: rng.integers(0, 8, count) << 60,
    "equal": lambda rng, count: np.full(count, 7),
}


@pytest.mark.parametrize("count", [0, 999, 6000])
@pytest.mark.parametrize("kind", DRAWS)
def test_values_come_out_in_order_and_equal_keys_keep_theirs(kind, count):
    values = DRAWS[kind](np.random.default_rng(count), count)
    assert np.array_equal(order_of(values), np.argsort(values, kind="stable"))
    assert np.array_equal(sort(values.copy()), np.sort(values))
