"""The recent runs of each alignment, and the links that they changed."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from datetime import UTC, datetime
from operator import attrgetter
from typing import Any

from flora_store._results.links import Link, SyncReport
from flora_store._results.runs import LinkChange, Run
from flora_store._store.database import Database
from flora_store._store.records import pack, unpack
from flora_store._store.transaction import Transaction
from flora_store.errors import NotFoundError, StoreError

MOST_RUNS = 50

_PAGE = 2000


def recent(db: Database, name: str, limit: int = MOST_RUNS) -> list[Run]:
    """Return the latest runs, newest first."""
    stored = (db.records.get(f"run:{name}:{number}") for number in _ids(db, name)[::-1][:limit])
    return [_run(each) for each in stored if each]


def get(db: Database, name: str, run: int) -> Run:
    """Return a run, or raise NotFoundError."""
    stored = db.records.get(f"run:{name}:{run}")
    if stored is None:
        raise NotFoundError(f"The history of {name} has no run {run}. `flora-store status` lists the latest.")
    return _run(stored)


def changes(db: Database, name: str, run: int, limit: int | None = None, offset: int = 0) -> list[LinkChange]:
    """Return a page of what a run added, then removed, then rescored. Raises NotFoundError."""
    total, offset = get(db, name, run).changed, max(offset, 0)
    end = total if limit is None else min(total, offset + limit)
    found = []
    for page in range(offset // _PAGE, _pages(end)):
        stored = db.records.get(f"run:{name}:{run}:{page}")
        rows = list(zip(*json.loads(unpack(stored)), strict=True)) if stored else []
        wanted = rows[max(offset - page * _PAGE, 0) : end - page * _PAGE]
        found += [LinkChange(change, Link(*link), old_score) for change, old_score, *link in wanted]
    return found


def history(db: Database, name: str) -> Iterator[list[LinkChange]]:
    """Yield what each remembered run changed, newest first. Nothing is read until it is asked for."""
    for run in recent(db, name):
        yield changes(db, name, run.id)


def record_failure(db: Database, name: str, started: datetime, message: str) -> None:
    """Add a failed run to an alignment's history. Raises StoreError."""
    seconds = (datetime.now(UTC) - started.astimezone(UTC)).total_seconds()
    with db.writing():
        if db.records.get(f"alignment:{name}") is not None:
            transaction = Transaction(db)
            put(transaction, name, Run(id=next_id(db, name), started=started, seconds=seconds, error=message))
            transaction.commit()


def next_id(db: Database, name: str) -> int:
    return max(_ids(db, name), default=0) + 1


def put(transaction: Transaction, name: str, run: Run) -> None:
    """Add a run. Delete the last one if this repeats it, and the oldest if the history is full."""
    db = transaction.db
    kept = _ids(db, name)
    # Idle runs and retries of one failure would soon push everything else out.
    has_moves = kept and db.records.get(f"run:{name}:{kept[-1]}:moves")
    if kept and not has_moves and _repeats(run, get(db, name, kept[-1])):
        _delete_run(transaction, name, kept.pop())
    if len(kept) >= MOST_RUNS:
        _delete_run(transaction, name, kept.pop(0))
    transaction.put(f"run:{name}:{run.id}", _stored(run))
    transaction.put(f"runs:{name}", [*kept, run.id])


def correct_time(db: Database, report: SyncReport, run: int) -> None:
    """Give a run, if it was stored, the times of a later report of it. A failure is ignored."""
    key = f"run:{report.name}:{run}"
    if db.records.get(key, {}).get("report"):
        with suppress(StoreError), db.writing():
            stored, transaction = db.records.get(key), Transaction(db)
            stored |= {"started": report.started.isoformat(), "seconds": report.seconds}
            stored["report"] |= {"seconds": report.seconds, "stages": report.stages}
            transaction.put(key, stored)
            transaction.commit()


def put_changes(
    transaction: Transaction,
    name: str,
    run: int,
    added: Sequence[Link],
    removed: Sequence[Link],
    rescored: Sequence[tuple[Link, Link]],
) -> None:
    """Store a run's changes in pages, each by column, which takes no Python for each link."""
    links = [*added, *removed, *(new for _, new in rescored)]
    kinds = ["added"] * len(added) + ["removed"] * len(removed) + ["rescored"] * len(rescored)
    old_scores = [None] * (len(added) + len(removed)) + [old.score for old, _ in rescored]
    for page in range(_pages(len(links))):
        part = slice(page * _PAGE, (page + 1) * _PAGE)
        columns = [list(map(attrgetter(field.name), links[part])) for field in fields(Link)]
        text = json.dumps([kinds[part], old_scores[part], *columns])
        transaction.put(f"run:{name}:{run}:{page}", pack(text.encode()))


def delete(transaction: Transaction, name: str) -> None:
    for number in _ids(transaction.db, name):
        _delete_run(transaction, name, number)
    transaction.put(f"runs:{name}", None)


def _ids(db: Database, name: str) -> list[int]:
    ids: list[int] = db.records.get(f"runs:{name}", [])
    return ids


def _pages(changed: int) -> int:
    return -(-changed // _PAGE)


def _repeats(run: Run, last: Run) -> bool:
    if run.report and last.report:
        return run.report.mode == last.report.mode == "unchanged" and not last.changed
    return run.error == last.error


def _delete_run(transaction: Transaction, name: str, run: int) -> None:
    for page in range(_pages(get(transaction.db, name, run).changed)):
        transaction.put(f"run:{name}:{run}:{page}", None)
    if transaction.get(f"run:{name}:{run}:moves"):
        transaction.put(f"run:{name}:{run}:moves", None)
    transaction.put(f"run:{name}:{run}", None)


def _stored(run: Run) -> dict[str, Any]:
    stored: dict[str, Any] = asdict(run) | {"started": run.started.isoformat()}
    if run.report:
        # The run has its own start time, and the others matter only to the caller of this sync.
        del stored["report"]["started"], stored["report"]["unsettled"]
        del stored["report"]["coverage"], stored["report"]["relation_pairs"]
        # Release 0.1.0 reads these records too, and knows none of the fields that can be unset.
        stored["report"] = {key: value for key, value in stored["report"].items() if value is not None}
    return stored


def _run(stored: dict[str, Any]) -> Run:
    started, report = datetime.fromisoformat(stored["started"]), stored["report"]
    if report:
        values: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in report.items()
        }
        report = SyncReport(**values, started=started)
    return Run(
        id=stored["id"], started=started, seconds=stored["seconds"], report=report, error=stored["error"]
    )
