"""One RDF file, parsed by Oxigraph, with its faults told by file and line."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from pyoxigraph import Quad, RdfFormat, parse

from flora_store._formats import syntax as syntaxes
from flora_store._formats.containers import Member
from flora_store._formats.encodings import as_utf8, encoding_advice
from flora_store._formats.json_ld import self_contained
from flora_store._formats.nesting import limit_triple_terms
from flora_store._formats.rdf_xml import with_unique_ids
from flora_store._formats.read_options import ReadOptions, syntax_named
from flora_store._formats.rejects import (
    InvalidTermError,
    Rejects,
    as_written,
    good_lines,
    lexable_lines,
    reason_of,
    validated,
)
from flora_store._formats.streams import Chunks, as_file, as_unbuffered_file, peek
from flora_store._formats.xml_events import as_plain_xml, xml_events
from flora_store.errors import InputError

_SKIP_ADVICE = "Correct it, or pass --skip-bad to load the rest."


class Document:
    """A file whose encoding and syntax are known. It can be read once."""

    def __init__(
        self, member: Member, options: ReadOptions, rejects: Rejects, hint: RdfFormat | None
    ) -> None:
        """Raises `NotRdfError` where the file is something else."""
        self.name = member.name
        self.base = options.base or member.address
        self._rejects = rejects if options.skip_bad else None
        head, self._chunks = peek(as_utf8(member.chunks, member.name, options.encoding))
        if stated := syntax_named(options.format or ""):
            syntaxes.refuse_non_data(head, self.name)
        self.syntax = stated or syntaxes.detect_syntax(head, self.name, hint, member.among_others)
        self._by_line = self.syntax in syntaxes.LINE_BASED or (
            options.skip_bad and self.syntax == RdfFormat.TURTLE and syntaxes.has_a_statement_per_line(head)
        )
        if self.syntax == RdfFormat.N_TRIPLES and options.base:
            self.syntax = RdfFormat.TURTLE
        self.prefixes: dict[str, str] = {}
        """Those that it declares, once `quads` has run to its end."""
        self._line: int | None = None
        self._head, self._json = head, b""
        self._contexts = options.contexts

        is_text = self.syntax not in (RdfFormat.RDF_XML, RdfFormat.JSON_LD)
        sample = syntaxes.sample(head, self.syntax)[0] if is_text else []
        self.is_plain_ntriples = self.syntax == RdfFormat.N_TRIPLES and bool(sample)
        self.has_relative_iris = self.syntax not in syntaxes.LINE_BASED and syntaxes.has_relative_iris(sample)

    def text(self) -> Chunks:
        """Yield a document in Turtle or its kin as UTF-8 that is safe to parse."""
        return limit_triple_terms(self._chunks, self.name)

    def quads(self, *, keep_labels: bool = False) -> Iterator[Quad]:
        """Yield the valid statements. Blank nodes are new ones unless `keep_labels`."""

        def read(text: bytes | IO[bytes], lenient: bool = False) -> Iterator[Quad]:
            parser = parse(
                text, self.syntax, base_iri=self.base, rename_blank_nodes=not keep_labels, lenient=lenient
            )
            yield from parser
            self.prefixes |= parser.prefixes

        with self._translated_errors():
            if self.syntax == RdfFormat.RDF_XML:
                # Oxigraph alone would accept cut-off XML, expand entities without bound, and name no line.
                events = with_unique_ids(xml_events(self._chunks, self.name), self.name, self.base)
                pieces = ((event.line, as_plain_xml(event)) for event in events)
                yield from self._valid(read(self._tracked(pieces), lenient=True))
            elif self.syntax == RdfFormat.JSON_LD:
                self._json = self_contained(b"".join(self._chunks), self.name, self.base, self._contexts)
                # The strict parser drops invalid terms and says nothing, so a lenient pass looks for them.
                # That one also takes keys for predicates which the context rightly leaves out.
                stated = (quad for quad in read(self._json, lenient=True) if ":" in quad.predicate.value)
                deque(self._valid(stated), maxlen=0)
                yield from read(self._json)
            elif self._rejects is None:
                yield from read(as_file(self.text()))
            elif self._by_line:
                yield from read(
                    as_file(good_lines(self.text(), self.name, self.syntax, self.base, self._rejects))
                )
            else:
                yield from self._valid(read(self._tracked(lexable_lines(self.text())), lenient=True))

    def _tracked(self, pieces: Iterator[tuple[int, bytes]]) -> IO[bytes]:
        """Return numbered pieces as a file, and keep `_line` at the one being parsed."""

        def chunks() -> Chunks:
            for self._line, piece in pieces:
                yield piece

        return as_unbuffered_file(chunks())

    def _valid(self, quads: Iterator[Quad]) -> Iterator[Quad]:
        folder = self.base and self.base.rpartition("/")[0]
        for quad in quads:
            try:
                yield validated(quad)
            except InvalidTermError as error:
                if self._json:
                    position = self._json.find(error.text.encode())
                    self._line = self._json.count(b"\n", 0, position) + 1 if position >= 0 else None
                if self._rejects is None:
                    raise InputError(f"{self._where()}: {error}. {self._advice(str(error), True)}") from None
                self._rejects.add(self._where(), str(error), as_written(quad))
            else:
                self.has_relative_iris |= bool(folder) and str(quad.subject).startswith(f"<{folder}/")

    def _where(self, line: int | None = None) -> str:
        line = line or self._line
        return f"{self.name}, line {line}" if line else self.name

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        try:
            yield
        except SyntaxError as error:
            reason = reason_of(error)
            if "LoadDocumentCallback" in reason:
                raise InputError(
                    f"{self.name} needs a remote JSON-LD context, and parsing fetches nothing. "
                    "Put the context itself in the file's @context."
                ) from None
            line = None if self.syntax == RdfFormat.RDF_XML else error.lineno
            skippable = self._by_line or (self._rejects is None and ("IRI" in reason or "tag" in reason))
            advice = self._advice(reason, skippable)
            raise InputError(
                f"{self._where(line)}: not valid {self.syntax.name}: {reason}. {advice}"
            ) from None
        except MemoryError as error:
            if "buffer" not in str(error):
                raise
            raise InputError(
                f"{self.name} holds a term of over 16 MiB, which is the limit. Shorten it, or look for a "
                "quote that is never closed."
            ) from None

    def _advice(self, reason: str, skippable: bool) -> str:
        if "UTF-8" in reason:
            return encoding_advice(self._head)
        if "Unexpected end" in reason:
            return "The file is cut off, or a quote or bracket is never closed. Get a whole copy."
        if "followed by a dot" in reason:
            return "Correct it; on the last line, this means that the file is cut off."
        if "No scheme" in reason:
            return "Give relative IRIs a base with --base, or pass --skip-bad to load the rest."
        if skippable:
            return _SKIP_ADVICE
        if self._rejects is None and self.syntax not in (RdfFormat.RDF_XML, RdfFormat.JSON_LD):
            return "Correct it. If an IRI or a language tag is at fault, --skip-bad loads the rest."
        return "Correct it: what follows such a fault cannot be read safely."
