"""The packed sorted set, against a plain one."""

import numpy as np
import pytest

from flora_store._arrays.bag import Arrays
from flora_store._arrays.kernels import kernel
from flora_store._arrays.sorted_set import SortedSet, Sought, locate_all, value_near

HIGHEST = 2**63 - 1
DRAWS = {
    "dense": lambda rng, count: rng.integers(0, 50_000, count),
    "postings": lambda rng, count: rng.integers(0, 300, count) << 54 | rng.integers(0, 400, count),
    "every bit": lambda rng, count: rng.integers(0, HIGHEST, count),
    "of any width": lambda rng, count: rng.integers(0, HIGHEST, count) >> rng.integers(0, 63, count),
}


@kernel
def read_around(view, sought, step, found):
    locate_all(view, sought, 0, len(found))
    for index in range(len(found)):
        found[index] = value_near(view, sought.leaves[index], sought.places[index] + step)


@pytest.mark.parametrize("kind", DRAWS)
def test_it_holds_and_finds_what_a_plain_set_does(kind):
    rng, members = np.random.default_rng(0), SortedSet(Arrays())
    held = np.unique(DRAWS[kind](rng, 450))
    members.fill(held)
    for coming, going in [(1, 0), (50, 0.1), (30_000, 0), (5, 0.99), (9_000, 0.5), (0, 1), (300, 0)]:
        added, removed = np.setdiff1d(DRAWS[kind](rng, coming), held), held[rng.random(len(held)) < going]
        members.edit(rng.permutation(added), rng.permutation(removed))
        held = np.union1d(np.setdiff1d(held, removed), added)
        assert len(members) == len(held)

        low, high = np.sort(DRAWS[kind](rng, 2))
        found = members.between(np.array([0, low]), np.array([HIGHEST, high]))
        assert found.tolist() == [*held, *held[(held >= low) & (held <= high)]]

        wanted = np.concatenate([DRAWS[kind](rng, 200), held[::97], [0, HIGHEST]])
        padded = np.pad(held, 601, constant_values=-1)
        for step in (-600, -1, 0, 600):
            found = np.zeros(len(wanted), np.int64)
            read_around(members.view, Sought.of(wanted), step, found)
            assert np.array_equal(found, padded[601 + np.searchsorted(held, wanted) + step])


def test_postings_take_about_five_bytes_each():
    rng, members = np.random.default_rng(0), SortedSet(Arrays())
    members.fill(np.unique(rng.integers(0, 2**32, 300_000) << 31 | rng.integers(0, 10_000, 300_000)))
    assert members.view.pages[: members.view.leaves].nbytes < 5.2 * len(members)
