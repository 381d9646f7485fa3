"""Finds the files inside folders, archives and compression, by content and not by name."""

import bz2
import gzip
import lzma
import os
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, cast
from urllib.parse import quote, unquote, urljoin, urlsplit

from flora_store._formats.read_options import syntax_named, table_named
from flora_store._formats.streams import CHUNK_BYTES, Chunks, as_file, chunks_of, peek
from flora_store.errors import InputError

MAX_LAYERS = 4
MAX_EXPANSION = 500
FREE_EXPANSION_BYTES = 128 << 20
"""Any file may unpack to this size, whatever its ratio."""

_PACKING_SUFFIX = re.compile(r"(\.(gz|gzip|bz2|bzip2|xz|zst|zstd|zip|tar|tgz))+$", re.IGNORECASE)
_OTHER_EXTENSION = re.compile(r"\.(?:[A-Za-z]{1,4}|(?i:sqlite3?|db3|s3db))")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}
_PART_TYPES = "[Content_Types].xml"
_DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)


class MissingSourceError(InputError):
    """There is no file or folder at the path."""


@dataclass(frozen=True, kw_only=True)
class Member:
    """One file, whose chunks must be read before the next member is asked for."""

    name: str
    """For messages."""
    address: str | None
    """The IRI that the unpacked file would have."""
    chunks: Chunks
    among_others: bool = False
    """It was found in a folder or an archive, so it may be a README or the like."""
    is_workbook: bool = False
    """It is a zip file that is read whole."""

    @property
    def suffix(self) -> str:
        return PurePosixPath(unpacked_name(self.name)).suffix.lower()


def unpacked_name(name: str) -> str:
    """`left.nt.gz` gives `left.nt`."""
    return _PACKING_SUFFIX.sub("", name)


def source_stem(location: str) -> str:
    """Return what a source is called: `left` for `data/left.nt.gz`, the host for an endpoint."""
    if re.match(r"(sparql\+)?https?://", location, re.IGNORECASE):
        url = urlsplit(location)
        steps = re.split(r"[/#:]", unquote(url.fragment.partition("graph=")[2] or url.path))
        telling = [step for step in steps if step not in ("", "sparql", "query", "store")]
        name = telling[-1] if telling else url.netloc.rpartition("@")[2].replace(".", "-")
    else:
        name = Path(os.path.normpath(Path(location).absolute())).name
    path = PurePosixPath(unpacked_name(name))
    is_extension = (
        syntax_named(path.suffix) or table_named(path.suffix) or _OTHER_EXTENSION.fullmatch(path.suffix)
    )
    return (path.stem if is_extension else path.name) or name


def files_in(path: Path) -> list[Path]:
    """Return the file itself, or a folder's files in order, without the hidden ones."""

    def refuse(error: OSError) -> None:
        raise error

    try:
        path.stat()
        if not path.is_dir():
            return [path]
        found: list[Path] = []
        visited = set()
        for folder, folders, names in os.walk(path, onerror=refuse, followlinks=True):
            if (real := Path(folder).resolve()) in visited:
                folders.clear()
                continue
            visited.add(real)
            folders[:] = sorted(name for name in folders if not _is_hidden(name))
            found += [Path(folder, name) for name in names if not _is_hidden(name)]
    except (FileNotFoundError, NotADirectoryError):
        raise MissingSourceError(f"{path}: there is no such file or folder. Check the path.") from None
    except OSError as error:
        raise unreadable(path, error) from None
    return sorted(file for file in found if file.is_file() or not file.exists())


def unreadable(path: Path, error: OSError) -> InputError:
    """Return the error for a file that the system would not let us read."""
    return InputError(f"{path} cannot be read: {error.strerror}. Check the path and its permissions.")


def members_at(path: Path, address: str | None = None) -> Iterator[Member]:
    """Yield the unpacked files at a path. `address` is the path's IRI, where that is not its own."""
    own = path.absolute().as_uri()
    for file in files_in(path):
        try:
            stream = file.open("rb")
        except OSError as error:
            raise unreadable(file, error) from None
        with stream:
            for member in members_of(
                stream, str(file), (address or own) + file.absolute().as_uri()[len(own) :]
            ):
                yield replace(member, among_others=member.among_others or file != path)


def members_of(file: IO[bytes], name: str, address: str | None) -> Iterator[Member]:
    """Yield the unpacked files in an open, seekable file."""
    allowance = _Allowance(name, file.seek(0, os.SEEK_END))
    file.seek(0)
    yield from _unpack(Member(name=name, address=address, chunks=chunks_of(file)), allowance, 0)


class _Allowance:
    """Counts what a file unpacks to, and turns faults in unpacking into messages."""

    def __init__(self, name: str, packed_bytes: int) -> None:
        self._name = name
        self._left = max(FREE_EXPANSION_BYTES, MAX_EXPANSION * packed_bytes)

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise InputError(
                f"{self._name} unpacks to over {MAX_EXPANSION} times its size, which is the limit. "
                "If that is right, unpack it yourself and load the result."
            )

    def watch(self, chunks: Chunks, name: str) -> Chunks:
        line = 1
        try:
            for chunk in chunks:
                self.spend(len(chunk))
                line += chunk.count(b"\n")
                yield chunk
        except _DAMAGE as error:
            raise _damaged(f"{name}, line {line}", error) from None


def _damaged(where: str, error: Exception) -> InputError:
    return InputError(f"{where}: the packed data is cut off or damaged ({error}). Get a whole copy.")


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) and part != ".." for part in PurePosixPath(name).parts)


def _unpack(member: Member, allowance: _Allowance, layer: int) -> Iterator[Member]:
    head, chunks = peek(member.chunks, 512)
    member = replace(member, chunks=chunks)
    decompress = next((method for magic, method in _COMPRESSIONS if re.match(magic, head)), None)
    if decompress:
        inner = iter([replace(member, chunks=decompress(as_file(chunks)))])
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        inner = _zip_members(member, allowance)
    elif head[257:263] in (b"ustar\0", b"ustar "):
        inner = _tar_members(member)
    else:
        yield replace(member, address=member.address and unpacked_name(member.address))
        return
    if layer == MAX_LAYERS:
        raise InputError(f"{member.name} is packed more than {MAX_LAYERS} layers deep. Unpack it first.")
    try:
        for found in inner:
            if found.is_workbook:
                yield found
                continue
            watched = replace(found, chunks=allowance.watch(found.chunks, found.name))
            yield from _unpack(watched, allowance, layer + 1)
    except _DAMAGE as error:
        raise _damaged(member.name, error) from None


def _inside(archive: Member, name: str, file: IO[bytes]) -> Member:
    address = archive.address and urljoin(archive.address, quote(name, errors="replace"))
    return Member(name=f"{archive.name}/{name}", address=address, chunks=chunks_of(file), among_others=True)


def _zip_members(archive: Member, allowance: _Allowance) -> Iterator[Member]:
    # A zip's index is at its end, so it cannot be read as a stream.
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(as_file(archive.chunks), copy)
        with zipfile.ZipFile(copy) as opened:
            if _is_workbook(opened):
                # zipfile gives no more of an entry than its stated size.
                allowance.spend(sum(entry.file_size for entry in opened.infolist()))
                copy.seek(0)
                yield replace(archive, chunks=chunks_of(copy), is_workbook=True)
                return
            for entry in sorted(opened.infolist(), key=lambda entry: entry.filename):
                if entry.is_dir() or _is_hidden(entry.filename):
                    continue
                try:
                    file = opened.open(entry)
                except RuntimeError:
                    raise InputError(
                        f"{archive.name}/{entry.filename} is encrypted, or packed in a way that cannot be "
                        "read here. Unpack it first."
                    ) from None
                with file:
                    yield _inside(archive, entry.filename, file)


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    names = {*archive.namelist()}
    if _WORKBOOK_PARTS & names or {"mimetype", "content.xml"} <= names:
        return True
    if _PART_TYPES not in names:
        return False
    # Other programs than Excel put the parts where they like.
    with suppress(RuntimeError), archive.open(_PART_TYPES) as types:
        return b"spreadsheetml.worksheet+xml" in types.read(CHUNK_BYTES)
    return False


def _tar_members(archive: Member) -> Iterator[Member]:
    stream = as_file(archive.chunks)
    with tarfile.open(fileobj=stream, mode="r|", bufsize=tarfile.BLOCKSIZE) as opened:
        for entry in opened:
            if entry.isfile() and not _is_hidden(entry.name):
                yield _inside(archive, entry.name, cast(IO[bytes], opened.extractfile(entry)))
    # tarfile takes a cut between two files for the end, which is really two blocks of zeros.
    if not sum(map(len, chunks_of(stream))):
        raise EOFError("the archive has no end mark")


def _zstd(file: IO[bytes]) -> Chunks:
    import zstandard

    # The library's own stream reader takes a cut-off frame for the end of the file.
    decompressor = zstandard.ZstdDecompressor(max_window_size=1 << 31)
    frame = decompressor.decompressobj()
    try:
        while packed := file.read(2048):
            while packed:
                if frame.eof:
                    frame = decompressor.decompressobj()
                yield frame.decompress(packed)
                packed = frame.unused_data if frame.eof else b""
    except zstandard.ZstdError as error:
        raise OSError(str(error)) from None
    if not frame.eof:
        raise EOFError("the last frame has no end")


_COMPRESSIONS: list[tuple[bytes, Callable[[IO[bytes]], Chunks]]] = [
    (rb"\x1f\x8b", lambda file: chunks_of(cast(IO[bytes], gzip.GzipFile(fileobj=file)))),
    (rb"BZh[1-9]", lambda file: chunks_of(bz2.BZ2File(file))),
    (rb"\xfd7zXZ\x00", lambda file: chunks_of(lzma.LZMAFile(file))),  # noqa: SIM115
    (rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", _zstd),
]
