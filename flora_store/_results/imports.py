"""What came of importing a file."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class DecisionImport:
    """What an import of decisions did."""

    added: int
    unchanged: int
    """Rows that say what the store held already."""
    skipped: tuple[str, ...] = ()
    """Warnings about the rows that were left out."""
