"""Finds remembered files after their store was moved or copied, with them or without."""

import os
from pathlib import Path

from flora_store._remote.locations import is_remote
from flora_store._store.database import Database


def place_of(db: Database) -> str | None:
    """Return where the store is, which is remembered beside the paths of its files."""
    return os.path.normpath(db.path) if db.path else None


def followed(db: Database, path: str, place: str | None) -> str:
    """Return where a file is now that was at `path` when the store was at `place`.

    The same path relative to the store is tried first, since a project moves as a whole. Then the old
    path, as for a backup, and then the folders above the store. For a store that was renamed, the old path
    comes first: it is most likely a copy, and a file beside it may only have the same name.
    """
    here = place_of(db)
    if here is None or place in (None, here) or is_remote(path):
        return path
    assert place
    try:
        beside = os.path.normpath(Path(here, os.path.relpath(path, place)))
        within = os.path.relpath(path, os.path.commonpath([path, place]))
    except ValueError:  # They are on two drives.
        return path
    if os.path.realpath(beside) == os.path.realpath(path):
        return path
    is_alone = Path(here).name != Path(place).name and not Path(path).is_relative_to(place)
    nearest = (path, beside) if is_alone else (beside, path)
    candidates = (*nearest, *(str(folder / within) for folder in Path(here).parents))
    return next(filter(os.path.lexists, candidates), path)


def followed_output(db: Database, path: str, place: str | None) -> str:
    """As `followed`, for a file that need not be there yet. A copy must not write into its original."""
    if place and db.path and Path(path).is_relative_to(place):
        return str(db.path / Path(path).relative_to(place))
    return str(Path(followed(db, str(Path(path).parent), place), Path(path).name))


def has_moved_to(db: Database, old: str, new: str) -> bool:
    """Whether a file that has gone from `old` is the one at `new`, where the store's old place is unknown."""
    here = place_of(db)
    if here is None or is_remote(old) or os.path.lexists(old):
        return False
    project = Path(here).parent
    if not Path(new).is_relative_to(project):
        return False
    within = Path(new).relative_to(project).parts
    return Path(old).parts[len(Path(old).parts) - len(within) :] == within != ()
