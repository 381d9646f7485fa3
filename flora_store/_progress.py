"""How long work reports where it is."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str], None]
"""Called with a short phrase when a stage starts, such as `matching literals`."""


def silent(stage: str) -> None:
    """Report nothing."""


class Stages:
    """Reports each stage as it starts, and keeps its time."""

    def __init__(self, progress: Progress) -> None:
        self.announce = progress
        self.seconds: dict[str, float] = {}

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        self.announce(stage)
        started = time.perf_counter()
        yield
        self.seconds[stage] = round(time.perf_counter() - started, 4)
