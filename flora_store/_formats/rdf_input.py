"""RDF from a file, a folder, an archive or a stream, ready for a store."""

import io
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat

from flora_store._formats.containers import Member, files_in, members_at, members_of, unreadable
from flora_store._formats.document import Document
from flora_store._formats.read_options import DETECT, ReadOptions, TableKind, syntax_named
from flora_store._formats.rejects import Rejects
from flora_store._formats.relational import sqlite_files
from flora_store._formats.relational.descriptors import is_descriptor
from flora_store._formats.streams import Chunks, peek
from flora_store._formats.syntax import NotRdfError, NoTriplesError
from flora_store._formats.tabular.kinds import table_kind
from flora_store._formats.tabular.use import TableUse
from flora_store._vocabulary import is_own_graph
from flora_store.errors import InputError

if TYPE_CHECKING:
    from flora_store._formats.relational.document import DatabaseDocument
    from flora_store._formats.tabular.document import TableDocument

_DEFAULT_GRAPH = DefaultGraph()
_LEFTOVER_SUFFIXES = ("~", ".bak", ".tmp", ".part", ".orig", ".crdownload")
_NAMES_SHOWN = 5


class RdfInput:
    """Triples to be read, any number of times, by one thread at a time.

    Reading raises `InputError`, with file and line, at the first fault, which may come after other triples.
    """

    def __init__(
        self,
        source: Path | bytes | IO[bytes],
        options: ReadOptions = DETECT,
        *,
        name: str | None = None,
        media_type: str | None = None,
        address: str | None = None,
        rejects: Rejects | None = None,
        table: TableUse | None = None,
    ) -> None:
        """Raises `MissingSourceError` for a path with nothing there, and `InputError` for an empty source.

        `name` is for messages; `address` is the base of its relative IRIs. A caller that
        passes `rejects`, to share them between inputs, closes and reports them too. Without `table`,
        a table is refused.
        """
        self.warnings: list[str] = []
        """What the last reading has to tell the user."""
        self.has_graphs = False
        """The last reading met a syntax in which a graph can be chosen."""
        self.prefixes: dict[str, str] = {}
        """Those that its files declare, once they have been read."""
        self._options = options
        self._address = address
        self._table, self._media_type = table, media_type
        self._shared_rejects = rejects
        self._hint = RdfFormat.from_media_type(media_type) if media_type else None
        self.name = name or (str(source) if isinstance(source, Path) else "standard input")
        try:
            self._source = self._rereadable(source)
            if isinstance(self._source, Path):
                files = [*files_in(self._source), *sqlite_files.logs_of(self._source)]
                self.size = sum(file.stat().st_size for file in files)
            else:
                self.size = self._source.seek(0, io.SEEK_END)
        except OSError as error:
            raise unreadable(Path(error.filename or self.name), error) from None
        if not self.size:
            raise NoTriplesError(f"{self.name} is empty. Check that it was written or downloaded in full.")

    def ntriples(self) -> Chunks:
        """Yield the unparsed text where all of the input is N-Triples in need of no repair, else nothing.

        This is the path with no work for each triple. Where the text does not parse, `quads` tells why.
        """
        if not self._options.skip_bad and all(document.is_plain_ntriples for document in self._documents()):
            for number, document in enumerate(self._documents()):
                if number:
                    yield b"\n"
                yield from document.text()

    def quads(self, *, keep_labels: bool = False) -> Iterator[Quad]:
        """Yield the triples as quads of the default graph. Blank nodes are new ones unless `keep_labels`."""
        found = False
        for document in self._documents():
            quads = document.quads(keep_labels=keep_labels)
            if document.syntax.supports_datasets or document.syntax == RdfFormat.N3:
                self.has_graphs = True
                chosen = of_one_graph(quads, document.name, self._options.graph)
                quads = (Quad(quad.subject, quad.predicate, quad.object) for quad in chosen)
            if (first := next(quads, None)) is not None:
                found = True
                yield first
                yield from quads
        if not found:
            where = f" in the graph {self._options.graph}" if self._options.graph not in (None, "all") else ""
            advice = " ".join(self.warnings) or "Check that it is the right source, and whole."
            raise NoTriplesError(f"{self.name} holds no triples{where}. {advice}")

    def _rereadable(self, source: Path | bytes | IO[bytes]) -> Path | IO[bytes]:
        if isinstance(source, bytes):
            return io.BytesIO(source)
        if isinstance(source, Path):
            if files_in(source) != [source] or source.is_file():
                return source
            with source.open("rb") as pipe:
                return self._rereadable(pipe)
        if isinstance(source, io.BufferedRandom):
            return source
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, copy.close)
        shutil.copyfileobj(source, copy)
        return copy

    def _members(self) -> Iterator[Member]:
        if isinstance(self._source, Path):
            if sqlite_files.is_in_use(self._source):
                return iter([Member(name=str(self._source), address=None, chunks=iter([sqlite_files.MAGIC]))])
            return members_at(self._source, self._address)
        return members_of(self._source, self.name, self._address)

    def _documents(self) -> Iterator["Document | TableDocument | DatabaseDocument"]:
        self.warnings = []
        passed_over, relative, has_rdf = [], [], False
        tables: dict[str, TableKind] = {}
        databases, descriptors = [], []
        with closing(Rejects(self._options.rejects, [self.name, self._source])) as rejects:
            for member in self._members():
                head, chunks = peek(member.chunks)
                member = replace(member, chunks=chunks)
                if self._table and head.startswith(sqlite_files.MAGIC):
                    databases.append(member.name)
                elif self._table and is_descriptor(member, head, self._options):
                    descriptors.append(member.name)
                elif kind := self._table and table_kind(member, head, self._options, self._media_type):
                    tables[member.name] = kind
                elif document := self._document(member, self._shared_rejects or rejects):
                    has_rdf = has_rdf or member.suffix != ".json" or b'"@' in head
                    yield document
                    self.prefixes |= document.prefixes
                    if document.has_relative_iris and (document.base or "").startswith("file:"):
                        relative.append(document.name)
                else:
                    passed_over.append(member.name)
            shared = self._shared_rejects or rejects
            if has_rdf or not (tables or databases):  # Beside RDF, a table is a gold file or the like.
                passed_over += [*tables, *databases, *descriptors]
            elif tables:
                passed_over += databases
                yield from self._tabular(tables, descriptors, [], shared)
            else:
                yield from self._tabular({}, [], databases, shared)
        if rejects.count:
            self.warnings.append(rejects.summary())
        if passed_over:
            wanted = "RDF" if has_rdf or not (tables or databases) else "a table"
            self.warnings.append(f"Passed over what is not {wanted}: {some_of(passed_over)}.")
        if relative and not self._options.base:
            self.warnings.append(
                f"Relative IRIs in {some_of(relative)} became file: IRIs, which change if the file moves. "
                "Choose their base with --base."
            )

    def _tabular(
        self, kinds: dict[str, TableKind], descriptors: list[str], databases: list[str], rejects: Rejects
    ) -> Iterator["TableDocument | DatabaseDocument"]:
        from flora_store._formats.relational.choosing import document_of
        from flora_store._formats.tabular.reader import TableReader

        assert self._table
        reader = TableReader(self._options, rejects)
        is_on_disk = isinstance(self._source, Path)
        yield document_of(self._members, kinds, descriptors, databases, reader, self._table, is_on_disk)
        # A stream's copy has a path that means nothing to the user.
        self.warnings += [each.replace(str(self._source), self.name) for each in reader.warnings]

    def _document(self, member: Member, rejects: Rejects) -> Document | None:
        hint = syntax_named(member.suffix)
        if member.among_others and member.name.lower().endswith(_LEFTOVER_SUFFIXES):
            return None
        if member.among_others and member.suffix in (".xml", ".json"):
            hint = None
        try:
            document = Document(member, self._options, rejects, hint or self._hint)
        except NotRdfError:
            if hint or not member.among_others:
                raise
            return None
        # Prose that merely starts like Turtle, such as a README of headings, is no data.
        return None if member.among_others and member.suffix == ".md" else document


def some_of(names: list[str]) -> str:
    """List the first few names, and count the rest."""
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(names[:_NAMES_SHOWN]) + more


def of_one_graph(quads: Iterator[Quad], name: str, choice: str | None) -> Iterator[Quad]:
    """Keep the quads of the chosen graph. With no choice, raise `InputError` where there are several."""

    def label(quad: Quad) -> str:
        graph = quad.graph_name
        return (
            graph.value
            if isinstance(graph, NamedNode)
            else "default"
            if graph == _DEFAULT_GRAPH
            else str(graph)
        )

    only = None
    for quad in quads:
        graph = label(quad)
        if choice not in (None, "all"):
            if graph == choice:
                yield quad
        elif not is_own_graph(graph):
            only = only or graph
            if choice is None and graph != only:
                raise InputError(
                    f"{name} holds several graphs, among them {only} and {graph}. Choose one with "
                    "--from-graph IRI, or merge them with --from-graph all."
                )
            yield quad
