"""The one XML reader: it checks that a document is whole, bounds its entities, and fetches nothing."""

import itertools
from collections.abc import Iterator
from typing import Literal, NamedTuple, NoReturn
from xml.parsers import expat

from flora_store._formats.encodings import ENCODING_ADVICE
from flora_store._formats.nesting import too_deep
from flora_store._formats.streams import Chunks
from flora_store.errors import InputError

MAX_XML_DEPTH = 1024
MAX_ENTITY_EXPANSION = 100
_FREE_CHARACTERS = 8 << 20
_ENDED_EARLY = ("no element found", "unclosed token", "partial character", "unclosed CDATA section")


class XmlEvent(NamedTuple):
    kind: Literal["start", "end", "text"]
    value: str
    """The element's name as written, or the text."""
    attributes: dict[str, str]
    line: int


def xml_events(chunks: Chunks, name: str) -> Iterator[XmlEvent]:
    """Stream the events of UTF-8 XML, whatever encoding it declares."""
    reader = _Reader(name)
    for chunk in itertools.chain(filter(None, chunks), [b""]):
        yield from reader.feed(chunk)


def as_plain_xml(event: XmlEvent) -> bytes:
    """Write an event again, with its entities expanded and its line ends normalised."""
    if event.kind == "text":
        return escape(event.value).encode()
    if event.kind == "end":
        return f"</{event.value}>".encode()
    attributes = "".join(f' {key}="{escape(value)}"' for key, value in event.attributes.items())
    return f"<{event.value}{attributes}>".encode()


def escape(text: str) -> str:
    """Return text as it is written in an element or a double-quoted attribute."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


class _Reader:
    def __init__(self, name: str) -> None:
        self._name = name
        self._events: list[XmlEvent] = []
        self._depth = 0
        self._allowance = _FREE_CHARACTERS
        self._blank_lines = 0
        self._started = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = lambda text: self._add("text", text, {})
        parser.ExternalEntityRefHandler = lambda context, base, system, public: self._external(system)
        parser.SkippedEntityHandler = lambda entity, is_parameter: self._external(entity)

    def feed(self, chunk: bytes) -> list[XmlEvent]:
        """Parse a chunk; an empty one ends the document."""
        is_last = not chunk
        if not self._started:
            # XML allows nothing before its declaration, but templates and editors put blank lines there.
            content = chunk.lstrip()
            self._blank_lines += chunk.count(b"\n", 0, len(chunk) - len(content))
            chunk, self._started = content, bool(content)
        self._events = []
        self._allowance += MAX_ENTITY_EXPANSION * len(chunk)
        try:
            self._parser.Parse(chunk, is_last)
        except expat.ExpatError as error:
            raise self._malformed(expat.ErrorString(error.code) or "", chunk) from None
        return self._events

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _add(self, kind: Literal["start", "end", "text"], value: str, attributes: dict[str, str]) -> None:
        self._allowance -= len(value) + sum(map(len, attributes.values()))
        if self._allowance < 0:
            raise self._malformed("amplification", b"")
        self._events.append(XmlEvent(kind, value, attributes, self._line))

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_XML_DEPTH:
            raise too_deep(self._name, self._line, MAX_XML_DEPTH)
        self._add("start", element, attributes)

    def _end(self, element: str) -> None:
        self._depth -= 1
        self._add("end", element, {})

    def _external(self, entity: str | None) -> NoReturn:
        raise InputError(
            f"{self._name}, line {self._line}: the external entity {entity!r} is needed, and parsing "
            "fetches nothing. Put its text in the file."
        )

    def _malformed(self, reason: str, chunk: bytes) -> InputError:
        if "amplification" in reason:
            cause = (
                f"its entities expand to over {MAX_ENTITY_EXPANSION} times the file's size, which is the "
                "limit. Write them out."
            )
        elif reason in _ENDED_EARLY:
            cause = "the XML is cut off. Get a whole copy."
        elif "\ufffd" in chunk.decode(errors="replace")[3:-3]:
            cause = f"the XML is malformed or not UTF-8 ({reason}). {ENCODING_ADVICE}"
        else:
            cause = f"the XML is malformed ({reason}). Correct the file."
        return InputError(f"{self._name}, line {self._line}: {cause}")
