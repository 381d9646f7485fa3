"""Opens a source of any kind, and reads it only if it has changed."""

import hashlib
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, replace
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import IO, NamedTuple, cast

from flora_store._formats.containers import files_in, unreadable
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import DETECT, ReadOptions
from flora_store._formats.relational import sqlite_files
from flora_store._formats.tabular.use import TableUse
from flora_store._remote.locations import address_of, check_location, is_endpoint, is_remote, shown
from flora_store.errors import InputError, RemoteError

_RDF_TYPES = (
    "application/n-triples, text/turtle, application/n-quads;q=0.9, application/trig;q=0.9, "
    "application/rdf+xml;q=0.8, application/ld+json;q=0.7, */*;q=0.1"
)

Version = dict[str, str]
"""`content` is a digest of what was read; the other keys tell cheaply that it is still the same."""


class Fetched(NamedTuple):
    version: str
    """To be kept once `rdf` is loaded, and passed as `known` next time. It can change while `rdf` is None."""
    rdf: RdfInput | None
    """None where the content is as it was."""


@contextmanager
def open_source(
    location: str,
    options: ReadOptions = DETECT,
    known: str | None = None,
    origin: str | None = None,
    table: TableUse | None = None,
) -> Iterator[Fetched]:
    """Open a path, a URL or an endpoint. Remote content is whole and on disk before it is handed over.

    A file that has moved with its store keeps the relative IRIs that it had at its `origin`.

    Raises `MissingSourceError` for a path, `RemoteError` for a URL or endpoint, else `InputError`.
    """
    check_location(location)
    copies = [
        _file_version(Path(copy), {}).get("content")
        for copy in options.contexts.values()
        if Path(copy).is_file()
    ]
    how = (location, astuple(replace(options, rejects=None)), copies)
    settings = hashlib.sha256(repr(how).encode()).hexdigest()
    before: Version = json.loads(known) if known else {}
    if before.get("settings") != settings:
        before = {}

    def source(version: Version, rdf: RdfInput | None) -> Fetched:
        is_new = "content" not in version or version["content"] != before.get("content")
        return Fetched(json.dumps(version | {"settings": settings}, sort_keys=True), rdf if is_new else None)

    if not is_remote(location):
        rdf = RdfInput(
            Path(location), options, address=Path(origin or location).absolute().as_uri(), table=table
        )
        yield source(_file_version(Path(location), before), rdf)
        return
    with tempfile.TemporaryFile() as body:
        fetch = _read_endpoint if is_endpoint(location) else partial(_download, table=table)
        try:
            yield source(*fetch(location, options, before, body))
        except InputError as error:
            # The caller's block may fail over another source, whose error keeps its type.
            if shown(location).removeprefix("sparql+") not in str(error):
                raise
            raise RemoteError(str(error)) from None


def _digest(file: IO[bytes]) -> str:
    file.seek(0)
    return hashlib.file_digest(cast(BufferedReader, file), "sha256").hexdigest()


def _file_version(path: Path, before: Version) -> Version:
    if sqlite_files.is_sqlite(path):
        return {"content": repr(sqlite_files.stamps(path))}
    files = files_in(path)
    if not all(file.is_file() for file in files):
        return {}
    stamps, content = hashlib.sha256(), hashlib.sha256()
    try:
        for file in files:
            status = file.stat()
            stamps.update(repr((file, status.st_size, status.st_mtime_ns, status.st_ctime_ns)).encode())
        if stamps.hexdigest() == before.get("stamps"):
            return before
        for file in files:
            with file.open("rb") as opened:
                content.update(repr((file, _digest(opened))).encode())
    except OSError as error:
        raise unreadable(Path(error.filename or path), error) from None
    return {"stamps": stamps.hexdigest(), "content": content.hexdigest()}


def _download(
    url: str, options: ReadOptions, before: Version, body: IO[bytes], table: TableUse | None
) -> tuple[Version, RdfInput | None]:
    from flora_store._remote.client import Client, header_time

    conditions = {
        header: before[header] for header in ("If-None-Match", "If-Modified-Since") if header in before
    }
    with Client(url) as client:
        reply = client.request(body, {"Accept": _RDF_TYPES} | conditions)
        if reply.status_code == 304:
            if not conditions:
                raise RemoteError(f"{client.name} answered 304 Not Modified to a first request. Try again.")
            return before, None
        version = {"content": _digest(body)}
        is_framed = "Content-Length" in reply.headers or "Transfer-Encoding" in reply.headers
        if not is_framed and version["content"] != before.get("content"):
            # Such a reply ends when the connection does, so only a second copy can show that it was cut.
            client.request(body, {"Accept": _RDF_TYPES})
            if _digest(body) != version["content"]:
                raise RemoteError(
                    f"{client.name} states no length and gave two different replies, so one may be cut off. "
                    "Try again, or download the file."
                )
    if (tag := reply.headers.get("ETag", "")) and tag.isascii():
        version["If-None-Match"] = tag
    # Dates count whole seconds: a file sent in the second of its change could change again unseen.
    elif (modified := header_time(reply, "Last-Modified")) and modified != header_time(reply, "Date"):
        version["If-Modified-Since"] = reply.headers["Last-Modified"]
    media_type = reply.headers.get("Content-Type")
    return version, RdfInput(
        body, options, name=shown(url), media_type=media_type, address=shown(str(reply.url)), table=table
    )


def _read_endpoint(
    location: str, options: ReadOptions, before: Version, body: IO[bytes]
) -> tuple[Version, RdfInput]:
    from flora_store._remote.client import Client
    from flora_store._remote.endpoint import Endpoint
    from flora_store._remote.scopes import source_scope

    url, graph = address_of(location)[:2]
    with Client(url) as client:
        endpoint = Endpoint(client)
        if not endpoint.copy(source_scope(endpoint, graph), body):
            raise RemoteError(
                f"{client.name} has no triples{f' in {graph}' if graph else ''}. Check the address and the "
                "graph; an empty answer is never taken as a deletion."
            )
    as_triples = ReadOptions(format="ntriples", skip_bad=options.skip_bad, rejects=options.rejects)
    return {"content": _digest(body)}, RdfInput(body, as_triples, name=client.name)
