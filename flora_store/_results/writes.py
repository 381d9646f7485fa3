"""The result of a write."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Written:
    """What a write changed."""

    added: int = 0
    removed: int = 0
    graphs: tuple[str, ...] = ()
    """The graphs that changed."""
    warnings: tuple[str, ...] = ()
