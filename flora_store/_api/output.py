"""Where results are written."""

import bz2
import gzip
import lzma
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from flora_store._api.keywords import StrPath
from flora_store._formats.containers import unpacked_name
from flora_store._formats.read_options import syntax_named, table_named
from flora_store._results.links import ExportFormat
from flora_store.errors import SettingsError

_BY_ENDING: dict[str, ExportFormat] = {
    ".sssom.tsv": "sssom",
    ".sssom": "sssom",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".json": "json",
    ".ttl": "ttl",
    ".nt": "nt",
    ".rdf": "alignment",
    ".xml": "alignment",
    ".tsv": "tsv",
}
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}
_OF_OTHER_FORMATS = (".html", ".md", ".pdf", ".yaml", ".yml", ".feather", ".arrow", ".db", ".sqlite")


def export_format(target: StrPath | BinaryIO) -> ExportFormat:
    """Return the format that a file's name asks for. Raises `SettingsError` for one that is not written."""
    name = os.fspath(target).lower() if isinstance(target, str | os.PathLike) else ""
    name = unpacked_name(name)
    if format := next((format for ending, format in _BY_ENDING.items() if name.endswith(ending)), None):
        return format
    suffix = Path(name).suffix
    if syntax_named(suffix) or table_named(suffix) not in (None, "tsv") or suffix in _OF_OTHER_FORMATS:
        raise SettingsError(
            f"Links are not written as {suffix}. End the name with one of {', '.join(_BY_ENDING)}, "
            "or give --format."
        )
    return "tsv"


@contextmanager
def writable(target: StrPath | BinaryIO) -> Iterator[BinaryIO]:
    """Give a stream to write to. A file takes the place of the old one only when it is whole.

    One that is named `.gz`, `.bz2` or `.xz` is compressed so.
    """
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    file = Path(target).expanduser()
    packing = file.name.lower().removeprefix(unpacked_name(file.name.lower()))
    if packing and packing not in _COMPRESSORS:
        raise SettingsError(
            f"No {packing} file is written. To compress one, end its name with {', '.join(_COMPRESSORS)}."
        )
    in_place = str(file).startswith("/dev/") or (file.exists() and not file.is_file())
    if not in_place:
        file = file.resolve()
    draft = file if in_place else file.with_name(f".{file.name}.{os.urandom(4).hex()}.part")
    try:
        stream = draft.open("wb")
    except OSError as error:
        raise SettingsError(f"{target} cannot be written: {error.strerror}. Choose another path.") from None
    try:
        with stream, _COMPRESSORS.get(packing, nullcontext)(stream) as packed:
            yield packed
        if not in_place:
            if file.exists():
                shutil.copymode(file, draft)
            draft.replace(file)
    finally:
        if not in_place:
            draft.unlink(missing_ok=True)
