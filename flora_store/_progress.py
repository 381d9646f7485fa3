"""How long work reports where it is."""

from collections.abc import Callable

Progress = Callable[[str], None]
"""Called with a short phrase when a stage starts, such as `matching literals`."""


def silent(stage: str) -> None:
    """Report nothing."""
