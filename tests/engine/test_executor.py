import threading
from contextlib import closing

import pytest

from flora_store._arrays.executor import ThreadExecutor


def test_as_many_parts_run_at_once_as_there_are_workers_and_results_keep_their_order():
    def meet(barrier, part):
        barrier.wait(timeout=60)
        return part, threading.get_ident()

    with closing(ThreadExecutor(3)) as executor:
        parts, threads = zip(*executor.map(meet, threading.Barrier(3), range(9)), strict=True)
    assert parts == tuple(range(9))
    assert len(set(threads)) == 3


@pytest.mark.parametrize("parts", [[0, 1, 2, 3], [3, 2, 1, 0]])
def test_the_failure_of_any_part_reaches_the_caller(parts):
    with closing(ThreadExecutor(2)) as executor, pytest.raises(ZeroDivisionError):
        executor.map(divmod, 1, parts)
