"""Runs a task over partitions: on this machine's cores, or through a plugin on a cluster."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np

from flora_store._arrays.bag import Array

Shared = TypeVar("Shared")
Part = TypeVar("Part")
Result = TypeVar("Result")

_LEAST_WORK, _USUAL_WORK, _MOST_WORK = 2000, 20_000, 1 << 20


class Executor(Protocol):
    """Where the heavy stages run. Plugins register under the entry point `flora_store.executors`."""

    @property
    def workers(self) -> int:
        """How many parts can run at once."""

    def map(
        self, task: Callable[[Shared, Part], Result], shared: Shared, parts: Sequence[Part]
    ) -> list[Result]:
        """Return `task(shared, part)` for each part, in order.

        `task` is a module-level function that changes neither argument. `shared` is a named tuple of
        arrays, plain values and further named tuples. From call to call most of its arrays stay the
        same, or change in a few places.
        """

    def close(self) -> None:
        """Release threads and connections."""


class ThreadExecutor:
    """Runs parts on all cores, or on as many as `NUMBA_NUM_THREADS` says."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or int(os.environ.get("NUMBA_NUM_THREADS") or _usable_cores())
        self._pool = ThreadPoolExecutor(max(self.workers - 1, 1), thread_name_prefix="flora-kernel")

    def map(
        self, task: Callable[[Shared, Part], Result], shared: Shared, parts: Sequence[Part]
    ) -> list[Result]:
        if len(parts) < 2 or self.workers < 2:
            return [task(shared, part) for part in parts]
        futures, own = [self._pool.submit(task, shared, part) for part in parts], {}
        try:
            # The caller works from the far end, so that small jobs do not wait for a thread to wake.
            for place in reversed(range(len(parts))):
                if futures[place].cancel():
                    own[place] = task(shared, parts[place])
            return [own[place] if place in own else each.result() for place, each in enumerate(futures)]
        finally:
            for each in futures:
                each.cancel()

    def close(self) -> None:
        self._pool.shutdown()


def parts_by_work(work: Array, workers: int, *, most_for_each: int = 6) -> list[slice]:
    """Split items into one or more parts of about equal work, which is counted in facts."""
    done = np.cumsum(work, dtype=np.int64)
    total = int(done[-1]) if len(done) else 0
    for_each = min(total // (workers * _USUAL_WORK) + 1, most_for_each)
    for_each = max(for_each, -(-total // (workers * _MOST_WORK)))
    count = max(min(total // _LEAST_WORK, for_each * workers), 1)
    cuts = np.searchsorted(done, np.arange(1, count) * total // count).tolist()
    return [slice(start, end) for start, end in pairwise([0, *cuts, len(done)])]


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
