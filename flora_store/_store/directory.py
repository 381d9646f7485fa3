"""Opening a store's directory: what it is, which format it has, and who was there last."""

import json
import os
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyoxigraph as ox

from flora_store._store import locking
from flora_store._vocabulary import FLORA, SYSTEM_GRAPH
from flora_store.errors import NotFoundError, StoreError, StoreVersionError

FORMAT_VERSION = 3
"""The latest. A store stays at version 1 until it holds something that release 0.1.0 would misread."""
OWN_FOLDER = "flora"
STAGING_FOLDER = Path(OWN_FOLDER, "staging")
SYSTEM = ox.NamedNode(SYSTEM_GRAPH)
VERSION = ox.NamedNode(f"{FLORA}formatVersion")
VERSION_QUADS = [ox.Quad(SYSTEM, VERSION, ox.Literal(each + 1), SYSTEM) for each in range(FORMAT_VERSION)]

# What a first open that was cut short, a file system or a desktop leaves in an otherwise empty folder.
_HARMLESS = (OWN_FOLDER, "LOCK", "LOG", "LOG.old.*", "IDENTITY", "MANIFEST-*", "*.dbtmp", "lost+found", ".*")


class Opened(NamedTuple):
    store: ox.Store
    visited: bool
    """Another program may have opened it for writing since we did."""
    read_only: bool = False
    readers_lock: BinaryIO | None = None
    """To be closed after a store that is read-only."""


def open_directory(path: Path, create: bool) -> Opened:
    """Open a store for writing or, where the disk does not allow that, for reading."""
    try:
        _check_place(path, create)
        with locking.OPENING:
            return _open_to_read(path) if _is_read_only(path) else _open_to_write(path)
    except (OSError, RuntimeError) as error:
        if "lock file" in str(error) or "lock hold" in str(error):
            raise locking.locked(path) from None
        raise StoreError(
            f"The store {path} cannot be opened: {error}. Check its permissions and the free disk space; "
            "if it is damaged, use a backup."
        ) from None


def _is_read_only(path: Path) -> bool:
    needed = (each for each in (path, path / "LOCK") if each.exists())
    return (path / "CURRENT").exists() and not all(os.access(each, os.W_OK) for each in needed)


def _open_to_write(path: Path) -> Opened:
    # To read beside a writer is undefined behaviour in Oxigraph.
    with locking.keep_writers_out(path) or nullcontext():
        visited = _visit(path) != _last_visit(path)
        if visited and (path / "CURRENT").exists():
            # Opening for writing changes the directory, so look first. The caller checks again.
            with suppress(OSError, RuntimeError):
                check_version(ox.Store.read_only(str(path)))
    path.mkdir(parents=True, exist_ok=True)
    return Opened(ox.Store(path), visited)


def _open_to_read(path: Path) -> Opened:
    with ExitStack() as on_failure:
        lock = on_failure.enter_context(locking.keep_writers_out(path) or nullcontext())
        store = ox.Store.read_only(str(path))
        on_failure.pop_all()
    return Opened(store, _visit(path) != _last_visit(path), read_only=True, readers_lock=lock)


def note_visit(path: Path) -> None:
    """Remember this open. Without the note, the next open only assumes that the graphs have changed."""
    with suppress(OSError):
        (path / OWN_FOLDER).mkdir(exist_ok=True)
        _note(path).write_text(json.dumps(_visit(path)), encoding="utf-8")


def remove_leftovers(path: Path) -> None:
    """Delete the files of a load that was killed. The caller has just opened the store."""
    for file in (*path.glob("bulk-*.sst"), *(path / STAGING_FOLDER).glob("*")):
        with suppress(OSError):
            file.unlink()


def version_of(store: ox.Store) -> int:
    """Return the format version of a store that passed `check_version`, or 0 if we never wrote to it."""
    return next((each for each in range(FORMAT_VERSION, 0, -1) if VERSION_QUADS[each - 1] in store), 0)


def check_version(store: ox.Store) -> None:
    """Raise StoreVersionError if a newer release wrote the store."""
    quads = store.quads_for_pattern(SYSTEM, VERSION, None, SYSTEM)
    versions = [quad.object.value for quad in quads if isinstance(quad.object, ox.Literal)]
    del store, quads  # A traceback must not keep the store open.
    for version in versions:
        if version not in map(str, range(1, FORMAT_VERSION + 1)):
            raise StoreVersionError(
                f"The store has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade flora-store. The store was left untouched."
            )


def _check_place(path: Path, create: bool) -> None:
    if (path / "CURRENT").is_file():
        return
    if path.exists() and not path.is_dir():
        raise StoreError(f"{path} is a file, and a store is a folder. Give --store a new or empty folder.")
    entries = path.iterdir() if path.exists() else ()
    others = sorted(entry.name for entry in entries if not any(map(entry.match, _HARMLESS)))
    if others:
        raise StoreError(
            f"{path} is not a store, and holds other things, such as {others[0]}. "
            "Give --store an Oxigraph directory, or a new or empty folder."
        )
    if not create:
        raise NotFoundError(
            f"There is no store at {path}. Make one with `flora-store sync LEFT RIGHT`, or give --store."
        )


def _note(path: Path) -> Path:
    return path / OWN_FOLDER / "last-open.json"


def _visit(path: Path) -> object:
    """Identify the latest open for writing: RocksDB names a new manifest in CURRENT each time.

    The leading number is that of the note's own layout.
    """
    files = [path / "CURRENT", path / "IDENTITY"]
    return [1, *(file.read_text("latin-1") for file in files if file.exists())]


def _last_visit(path: Path) -> object:
    try:
        return json.loads(_note(path).read_bytes())
    except (OSError, ValueError):
        return None
