"""Where results are written."""

import bz2
import gzip
import lzma
import os
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO, Literal

from flora_store._api.keywords import StrPath
from flora_store._formats.containers import unpacked_name
from flora_store._formats.read_options import syntax_named, table_named
from flora_store._results.links import ExportFormat
from flora_store._sparql.sparql_text import tokens
from flora_store.errors import SettingsError

ResultFormat = Literal["csv", "tsv", "json"]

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
_OF_RESULTS: dict[str, ResultFormat] = {".csv": "csv", ".json": "json", ".srj": "json", ".tsv": "tsv"}
_HOLDING_N_TRIPLES = (".nt", ".ttl", ".nq", ".trig", ".n3", ".ntriples", ".turtle", ".nquads")
_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}
_OF_OTHER_FORMATS = (".html", ".md", ".pdf", ".yaml", ".yml", ".feather", ".arrow", ".db", ".sqlite", ".srx")


def export_format(target: StrPath | BinaryIO) -> ExportFormat:
    """Return the format that a file's name asks for. Raises `SettingsError` for one that is not written."""
    return _BY_ENDING.get(_ending(target, _BY_ENDING, "Links", ", or give --format"), "tsv")


def result_format(target: StrPath, sparql: str) -> ResultFormat:
    """As `export_format`, for the result of a query."""
    if any(token.text in ("CONSTRUCT", "DESCRIBE") for token in tokens(sparql)):
        _ending(target, _HOLDING_N_TRIPLES, "A query's triples")
        return "tsv"
    return _OF_RESULTS.get(_ending(target, _OF_RESULTS, "A query's rows", ", or give --format"), "tsv")


def format_by_name(target: StrPath | BinaryIO, default: str) -> str:
    """Return the ending of a file's name, without that of its compression."""
    return Path(_plain_name(target)).suffix[1:] or default


def check_sssom_name(target: StrPath | BinaryIO) -> None:
    _ending(target, (".sssom.tsv", ".tsv"), "Decisions")


def _plain_name(target: StrPath | BinaryIO) -> str:
    return unpacked_name(os.fspath(target).lower() if isinstance(target, str | os.PathLike) else "")


def _ending(target: StrPath | BinaryIO, written: Collection[str], what: str, otherwise: str = "") -> str:
    """Return the one of these endings that a name has, or nothing where the name tells no format."""
    name = _plain_name(target)
    if ending := next(filter(name.endswith, written), None):
        return ending
    suffix = Path(name).suffix
    if syntax_named(suffix) or table_named(suffix) not in (None, "tsv") or suffix in _OF_OTHER_FORMATS:
        raise SettingsError(
            f"{what} are not written as {suffix}. End the name with one of {', '.join(written)}{otherwise}."
        )
    return ""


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
