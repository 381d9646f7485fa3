"""What came of importing a file."""

from dataclasses import dataclass

from flora_store._results.links import SyncReport


@dataclass(frozen=True, kw_only=True)
class DecisionImport:
    """What an import of decisions did."""

    added: int
    unchanged: int
    """Rows that say what the store held already."""
    skipped: tuple[str, ...] = ()
    """Warnings about the rows that were left out."""
    others_added: int | None = None
    others_removed: int | None = None
    """The links that came and went in the sync, though nobody decided on them. `None` without a sync."""
    sync: SyncReport | None = None
