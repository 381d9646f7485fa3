"""The two ways to get a `Database`: open a directory, or attach to a caller's handle."""

import os
from pathlib import Path

import pyoxigraph as ox

from flora_store._store import directory, journal
from flora_store._store.database import Database
from flora_store._store.recovery import recover
from flora_store._store.transaction import Transaction
from flora_store.errors import StoreError


def open_database(path: str | os.PathLike[str], create: bool = True) -> Database:
    """Open a directory, and roll back a load that was cut short.

    Raises:
        NotFoundError: there is no store, and `create` is false.
        StoreLockedError, StoreVersionError, StoreError.
    """
    path = Path(path).absolute()
    store, visited = directory.open_directory(path, create)
    db = Database(store, path, path / directory.OWN_FOLDER, sees_all_writes=True, recover=recover)
    del store
    try:
        directory.check_version(db.oxigraph)
        directory.remove_leftovers(path)
        _take_over(db, visited)
    except BaseException:
        db.close()
        raise
    directory.note_visit(path)
    return db


def attach_database(
    handle: ox.Store, cache_dir: str | os.PathLike[str] | None = None, all_writes_through_us: bool = False
) -> Database:
    """Work on a handle that the caller keeps.

    Raises:
        StoreVersionError, StoreError.
    """
    if not isinstance(handle, ox.Store):
        raise StoreError(f"attach takes a pyoxigraph.Store, not {type(handle).__name__}.")
    cache = Path(cache_dir).absolute() if cache_dir else None
    db = Database(handle, None, cache, sees_all_writes=all_writes_through_us, recover=recover)
    directory.check_version(handle)
    _take_over(db, visited=False)
    return db


def _take_over(db: Database, visited: bool) -> None:
    with db.writing():
        if visited and directory.VERSION_QUAD in db.oxigraph:
            transaction = Transaction(db)
            journal.append_unknown(transaction)
            transaction.commit()
