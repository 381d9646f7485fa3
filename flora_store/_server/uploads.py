"""The RDF documents in a request to the Graph Store Protocol."""

import io
from collections.abc import Iterator
from email.message import Message
from email.parser import BytesParser
from typing import NamedTuple

import pyoxigraph as ox
from starlette.exceptions import HTTPException

from flora_store._formats.containers import members_of
from flora_store._formats.document import Document
from flora_store._formats.rdf_input import RdfInput
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.rejects import Rejects
from flora_store._server.negotiation import GRAPH_TYPES

_ARCHIVES = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"PK")


class Upload(NamedTuple):
    name: str
    content: bytes
    syntax: ox.RdfFormat

    def triples(self, base: str) -> RdfInput:
        return RdfInput(self.content, self._options(base), name=self.name)

    def quads(self, base: str) -> Iterator[ox.Quad]:
        for member in members_of(io.BytesIO(self.content), self.name, None) if self.content.strip() else ():
            yield from Document(member, self._options(base), Rejects(None), self.syntax).quads()

    def _options(self, base: str) -> ReadOptions:
        return ReadOptions(base=base, format=self.syntax.file_extension)


class Part(NamedTuple):
    """A request's body, or one part of a multipart one."""

    name: str
    content: bytes
    media_type: str
    extension: str = ""


def parts_in(body: bytes, content_type: str) -> list[Part]:
    """Raises HTTPException."""
    media_type = content_type.partition(";")[0].strip().lower()
    if media_type != "multipart/form-data":
        return [Part("The request", body, media_type)]
    whole = BytesParser().parsebytes(f"Content-Type: {content_type}\r\n\r\n".encode("latin-1") + body)
    if whole.defects or not whole.is_multipart():
        raise HTTPException(400, "The multipart body is cut off, or lacks the boundary that it names.")
    parts = [part for part in whole.get_payload() if isinstance(part, Message)]
    return [_part(number, part) for number, part in enumerate(parts, 1)]


def refuse_archives(content: bytes) -> None:
    if content.startswith(_ARCHIVES):
        raise HTTPException(415, "Send the data as it is, or as gzip with `Content-Encoding: gzip`.")


def _part(number: int, part: Message) -> Part:
    content = part.get_payload(decode=True)
    if not isinstance(content, bytes):
        raise HTTPException(415, f"Part {number} has parts of its own. Send each file as one part.")
    # Browsers and curl state no type, or a vague one, for a file whose extension they do not know.
    media_type = "" if part.get_content_type() == "text/plain" else part.get_content_type()
    return Part(
        f"Part {number} of the request", content, media_type, (part.get_filename() or "").rpartition(".")[2]
    )


def as_rdf(part: Part) -> Upload:
    """Raises HTTPException."""
    syntax = ox.RdfFormat.from_media_type(part.media_type) or ox.RdfFormat.from_extension(part.extension)
    if syntax is None:
        raise HTTPException(
            415,
            f"{part.name} must have a Content-Type such as {', '.join(GRAPH_TYPES[:7])}, text/csv.",
        )
    refuse_archives(part.content)
    return Upload(part.name, part.content, syntax)
