"""The folder in the store that a running service keeps its socket and checkpoints in."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LONGEST_SOCKET_PATH = 100


def service_folder(store: Path) -> Path:
    return store / "flora" / "service"


def make_service_folder(store: Path) -> Path:
    """Return the folder, made so that only its owner can enter it."""
    folder = service_folder(store)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.chmod(0o700)
    return folder


def socket_path(store: Path) -> Path:
    return service_folder(store) / "socket"


@contextmanager
def socket_address(store: Path) -> Iterator[str]:
    """Give a name for the socket that is short enough to bind or connect to."""
    path = socket_path(store)
    if len(os.fsencode(path)) <= _LONGEST_SOCKET_PATH:
        yield str(path)
        return
    # $TMPDIR can itself be too long.
    with tempfile.TemporaryDirectory(dir="/tmp" if os.access("/tmp", os.W_OK) else None) as short:
        link = Path(short, "service")
        link.symlink_to(path.parent.absolute())
        yield str(link / path.name)
