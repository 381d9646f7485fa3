"""Where results are written."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from flora_store._api.keywords import StrPath
from flora_store.errors import SettingsError


def export_format(target: StrPath | BinaryIO) -> str:
    """Return the format that a file's name asks for."""
    name = os.fspath(target).lower() if isinstance(target, str | os.PathLike) else ""
    endings = {
        ".sssom.tsv": "sssom",
        ".sssom": "sssom",
        ".ttl": "ttl",
        ".rdf": "alignment",
        ".xml": "alignment",
    }
    return next((format for ending, format in endings.items() if name.endswith(ending)), "tsv")


@contextmanager
def writable(target: StrPath | BinaryIO) -> Iterator[BinaryIO]:
    """Give a stream to write to. A file takes the place of the old one only when it is whole."""
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    file = Path(target).expanduser()
    in_place = str(file).startswith("/dev/") or (file.exists() and not file.is_file())
    if not in_place:
        file = file.resolve()
    draft = file if in_place else file.with_name(f".{file.name}.{os.urandom(4).hex()}.part")
    try:
        stream = draft.open("wb")
    except OSError as error:
        raise SettingsError(f"{target} cannot be written: {error.strerror}. Choose another path.") from None
    try:
        with stream:
            yield stream
        if not in_place:
            if file.exists():
                shutil.copymode(file, draft)
            draft.replace(file)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)
