"""What `--skip-bad` leaves out, and how bad statements are told from good ones."""

import itertools
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple, parse

from flora_store._formats.streams import MAX_LINE_BYTES, Chunks, lines_of
from flora_store.errors import InputError

_BLOCK_LINES = 256
_BAD_TAG = "urn:flora:bad-language-tag:"
_LEXABLE_TAG = re.compile(rb"[a-zA-Z]+(?:-[a-zA-Z0-9]+)*(?:--ltr|--rtl)?")
_TURTLE_TOKEN = re.compile(
    rb"""<[^<>\r\n]*>|\#[^\r\n]*|\\.
    |(?P<string>\"{3}(?:[^"\\]++|\\.|"(?!""))*+\"{3}|'{3}(?:[^'\\]++|\\.|'(?!''))*+'{3}
      |(?P<unclosed>\"{3}|'{3})|"(?:[^"\\\r\n]++|\\.)*+"|'(?:[^'\\\r\n]++|\\.)*+')
     (?:@(?P<tag>[^\s,;.\])}|>\#]*))?""",
    re.VERBOSE | re.DOTALL,
)


class Rejects:
    """The file of statements left out, each under a comment with its place and its fault."""

    def __init__(self, path: str | None, sources: Iterable[object] = ()) -> None:
        """Sources can share a file: only what it says of these `sources` is replaced."""
        self._own = tuple(f"# {source}{end}".encode(errors="replace") for source in sources for end in ",:/")
        self._path = path
        self._file: IO[bytes] | None = None
        self._first = ""
        self.count = 0
        self.noun = "statement"

    def add(self, where: str, reason: str, statement: bytes) -> None:
        """Record a statement. The file is made at the first."""
        try:
            if self._file is None:
                self._first = f"{where}: {reason}"
                self._file = self._create()
            comment = " ".join(f"# {where}: {reason}".splitlines()).encode(errors="replace")
            self._file.write(b"%s\n%s\n" % (comment, statement.rstrip(b"\r\n")))
        except OSError as error:
            raise InputError(
                f"The rejects cannot be written to {self._path}: {error.strerror}. Name another file "
                "with --rejects."
            ) from None
        self.count += 1

    def close(self) -> None:
        """Finish the file, if there is one."""
        if self._file:
            self._file.close()

    def summary(self) -> str:
        """Say in one line what was left out, and where it is."""
        statements = f"{self.count:,} bad {self.noun}{'s' * (self.count != 1)}"
        return f"Skipped {statements}, listed in {self._path}. The first: {self._first}."

    def _create(self) -> IO[bytes]:
        if self._path is None:
            handle, self._path = tempfile.mkstemp(prefix="flora-rejects-", suffix=".txt")
            return os.fdopen(handle, "wb")
        path = Path(self._path)
        path.parent.mkdir(parents=True, exist_ok=True)
        entries = re.split(rb"(?m)^(?=# )", path.read_bytes()) if path.is_file() else []
        file = path.open("wb")
        file.writelines(entry for entry in entries if not entry.startswith(self._own))
        return file


def reason_of(error: SyntaxError) -> str:
    """Return a parser's message without the position that it starts with."""
    return re.sub(r"^Parser error (at|between) [^:]*: ", "", error.msg).rstrip(".")[:300]


def good_lines(chunks: Chunks, name: str, syntax: RdfFormat, base: str | None, rejects: Rejects) -> Chunks:
    """Pass on the valid lines of a file with one statement a line."""

    def fault(text: bytes) -> str | None:
        try:
            for _ in parse(text, syntax, base_iri=base):
                pass
        except SyntaxError as error:
            return reason_of(error)
        return None

    lines, start = lines_of(chunks), 1
    while block := list(itertools.islice(lines, _BLOCK_LINES)):
        if fault(joined := b"".join(block)) is None:
            yield joined
        else:
            for number, line in enumerate(block, start):
                if (reason := fault(line)) is None:
                    yield line
                elif line.rstrip(b" \t").endswith((b"\n", b"\r", b".")):
                    rejects.add(f"{name}, line {number}", reason, line)
                else:
                    raise InputError(f"{name}, line {number}: the file is cut off. Get a whole copy.")
        start += len(block)


def lexable_lines(chunks: Chunks) -> Iterator[tuple[int, bytes]]:
    """Number Turtle's lines, and turn tags such as `en_US`, which stop the parser, into marked datatypes."""

    def mark(token: re.Match[bytes]) -> bytes:
        if token["tag"] is None or _LEXABLE_TAG.fullmatch(token["tag"]):
            return token[0]
        return token["string"] + f"^^<{_BAD_TAG}{quote(token['tag'])}>".encode()

    pending, unclosed, number = bytearray(), None, 0
    for number, line in enumerate(lines_of(chunks), 1):
        pending += line
        if unclosed and unclosed not in line and len(pending) < MAX_LINE_BYTES:
            continue
        text = bytes(pending)
        unclosed = next(
            (token["unclosed"] for token in _TURTLE_TOKEN.finditer(text) if token["unclosed"]), None
        )
        if not unclosed or len(pending) >= MAX_LINE_BYTES:
            yield number, _TURTLE_TOKEN.sub(mark, text)
            pending.clear()
    yield number, bytes(pending)


class InvalidTermError(ValueError):
    """An IRI or a language tag is not valid."""

    def __init__(self, kind: str, text: str, cause: object) -> None:
        super().__init__(f"invalid {kind} {text[:200]!r} ({cause})")
        self.text = text


def validated(quad: Quad) -> Quad:
    """Return a leniently parsed quad as the strict parser would give it, or raise `InvalidTermError`."""
    return Quad(*map(_valid_term, quad))


def as_written(quad: Quad) -> bytes:
    """Return a quad as a line for the rejects file."""
    return re.sub(rf"\^\^<{_BAD_TAG}([^>]*)>", lambda tag: f"@{unquote(tag[1])}", f"{quad} .").encode()


def _valid_term(term: Any) -> Any:
    if isinstance(term, NamedNode):
        if term.value.startswith(_BAD_TAG):
            raise InvalidTermError("language tag", unquote(term.value.removeprefix(_BAD_TAG)), "not BCP 47")
        try:
            return NamedNode(term.value)
        except ValueError as error:
            raise InvalidTermError("IRI", term.value, error) from None
    if isinstance(term, Triple):
        return Triple(*map(_valid_term, term))
    if isinstance(term, Literal):
        if term.language is None:
            _valid_term(term.datatype)
        elif term.language == "":
            # In RDF/XML, xml:lang="" switches an inherited language off.
            return Literal(term.value)
        else:
            try:
                return Literal(term.value, language=term.language, direction=term.direction)
            except ValueError as error:
                raise InvalidTermError("language tag", term.language, error) from None
    return term
