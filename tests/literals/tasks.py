"""Tasks for Dask workers to import."""

import os
import signal
from pathlib import Path
from typing import NamedTuple

from flora_store._arrays.bag import Array


class Table(NamedTuple):
    values: Array
    factor: int


def total(table: Table, part: slice) -> int:
    assert table.values.flags.writeable
    return int(table.values[part].sum()) * table.factor


def total_or_die(table: Table, part: tuple[slice, Path]) -> int:
    """The first worker to run this kills itself."""
    try:
        part[1].touch(exist_ok=False)
    except FileExistsError:
        return total(table, part[0])
    os.kill(os.getpid(), signal.SIGKILL)
    raise AssertionError("still alive")
