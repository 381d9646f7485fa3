"""The two ways to get a `Database`: open a directory, or attach to a caller's handle."""

import os
from pathlib import Path

import pyoxigraph as ox

from flora_store._store import directory, journal
from flora_store._store.database import Database
from flora_store._store.recovery import check_whole, recover
from flora_store._store.transaction import Transaction
from flora_store.errors import StoreError


def open_database(path: str | os.PathLike[str], create: bool = True) -> Database:
    """Open a directory, and roll back a load that was cut short. One that is read-only on disk stays so.

    Raises:
        NotFoundError: there is no store, and `create` is false.
        StoreLockedError, StoreVersionError, StoreError.
    """
    path = Path(path).absolute()
    store, visited, read_only, readers_lock = directory.open_directory(path, create)
    db = Database(
        store,
        path,
        cache_dir=None if read_only else path / directory.OWN_FOLDER,
        # A visit that cannot be journalled holds for as long as the store is open.
        sees_all_writes=not (read_only and visited),
        recover=recover,
        read_only=read_only,
        readers_lock=readers_lock,
    )
    del store
    try:
        directory.check_version(db.oxigraph)
        if read_only:
            check_whole(db)
        else:
            directory.remove_leftovers(path)
            _take_over(db, visited)
            directory.note_visit(path)
    except BaseException:
        db.close()
        raise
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
        if visited and directory.version_of(db.oxigraph):
            transaction = Transaction(db)
            journal.append_unknown(transaction)
            transaction.commit()
