"""Brings the layers over an alignment's links up to date: first the clusters, then the merged graph."""

from dataclasses import replace

from flora_store._clusters import held_back
from flora_store._clusters import layer as clusters
from flora_store._merged import layer as merged
from flora_store._progress import Progress, Stages
from flora_store._results.links import SyncReport
from flora_store._store import catalog, layers
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._sync.reading.shared_reading import SharedReading


def are_pending(db: Database, record: AlignmentRecord) -> bool:
    return clusters.is_pending(db, record) or merged.is_pending(db, record)


def counts(db: Database, record: AlignmentRecord) -> tuple[int, int] | tuple[None, None]:
    """Return the numbers of clusters and of links that were held back, unless links are one to one."""
    state = None if record.is_one_to_one else layers.get(db.records, "clusters", record.name)
    return (state.size, len(held_back.read(db, record.name))) if state else (None, None)


class Layers:
    """One sync's work on them."""

    def __init__(self, db: Database, name: str, progress: Progress, *, full: bool) -> None:
        self._db, self._name, self._full = db, name, full
        self._stages = Stages(progress)
        self._found: clusters.Reclustering | None = None

    def follow(self, report: SyncReport, reading: SharedReading) -> SyncReport:
        """Take in the links as they are now. `reading` is older than the runs that made them."""
        db, record = self._db, catalog.get(self._db, self._name)
        if record.is_whole and (report.stages or report.mode != "unchanged"):
            report = self._join(record, reading.position, report)
            record = catalog.get(db, self._name)
        elif (
            not record.is_whole
            and clusters.is_wanted(record)
            and (self._full or clusters.is_pending(db, record))
        ):
            with self._stages("joining clusters"):
                self._found = clusters.Reclustering(db, record, full=self._full)
                self._found.commit()
        if record.settings.merge and (self._full or merged.is_pending(db, record)):
            at_hand = self._found.clusters if self._found and self._found.entities is None else None
            with self._stages("merging"):
                merged.update(db, record, reading, full=self._full, clusters=at_hand)
        elif merged.is_pending(db, record):
            merged.drop(db, self._name)
        if not clusters.is_wanted(record) and clusters.is_pending(db, record):
            clusters.drop(db, self._name)
        made, held = counts(db, record)
        return replace(
            report,
            seconds=report.seconds + sum(self._stages.seconds.values()),
            stages=report.stages | self._stages.seconds,
            clusters=made,
            held_back=held,
        )

    def _join(self, record: AlignmentRecord, position: int, report: SyncReport) -> SyncReport:
        """Write the links before the clusters, so that after a kill the backlog is there to redo both."""
        from flora_store._clusters import whole_links

        with self._stages("joining clusters"):
            found = self._found = clusters.Reclustering(self._db, record, full=self._full)
            joined = whole_links.commit(self._db, record, found, position, report)
            found.commit()
        return replace(joined, seconds=report.seconds, stages=report.stages)
