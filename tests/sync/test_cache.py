"""The file that keeps an alignment's arrays."""

import numpy as np

from flora_store._arrays.bag import Arrays
from flora_store._sync.running.cache import Cache


def test_arrays_that_keep_growing_leave_little_unused_room_and_lose_nothing(tmp_path):
    cache, arrays = Cache(tmp_path), Arrays()
    arrays["still"] = np.arange(300_000)
    for step in range(1, 9):
        arrays.reserve("growing", step * 200_000, np.int64)[step * 200_000 - 1] = step
        cache.save(arrays, "run")
        needed = sum(each.nbytes for each in arrays.arrays.values())
        assert (tmp_path / "arrays.bin").stat().st_size < 1.25 * needed
    loaded = Cache(tmp_path).load("run")
    assert np.array_equal(loaded["still"], np.arange(300_000))
    assert loaded["growing"][199_999::200_000].tolist() == list(range(1, 9))
