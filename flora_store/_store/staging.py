"""Input, read to its end and spooled as N-Triples before the store is touched."""

import re
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

import pyoxigraph as ox

from flora_store._store.database import Database, storage_errors
from flora_store._store.directory import STAGING_FOLDER
from flora_store._store.lines import PAGE_BYTES, as_quads, line_of, triples_of
from flora_store._store.names import graph_node
from flora_store.errors import InputError

if TYPE_CHECKING:
    from flora_store._formats.rdf_input import RdfInput

# Starts with fixed text, which is found fastest. Most `_:` within IRIs do not match.
_BLANK_NODE = re.compile(rb"_:(?<![^\s>(]_:)")


@dataclass
class Staged:
    """A file of N-Triples whose blank nodes have the labels that they will have in the store."""

    path: Path
    unchecked: Sequence["RdfInput"]
    """The inputs whose text was copied without parsing."""
    lines: int
    has_blank_nodes: bool

    def pages(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            while page := file.read(PAGE_BYTES):
                yield page + file.readline()

    def each_line(self) -> Iterator[bytes]:
        for page in self.pages():
            yield from page.splitlines()

    def bulk_load(self, db: Database, graph: str) -> None:
        with self.faults_explained():
            if self.has_blank_nodes:
                # bulk_load would give them new labels.
                lines = map(line_of, triples_of(self.each_line())) if self.unchecked else self.each_line()
                db.oxigraph.bulk_extend(as_quads(lines, graph))
            else:
                syntax, node = ox.RdfFormat.N_TRIPLES, graph_node(graph)
                db.oxigraph.bulk_load(
                    path=self.path, format=syntax, to_graph=node, lenient=not self.unchecked
                )

    @contextmanager
    def faults_explained(self) -> Iterator[None]:
        """Turn a syntax error in the copy into the reader's message, which has the file and line."""
        try:
            yield
        except (SyntaxError, MemoryError) as error:
            for rdf in self.unchecked:
                deque(rdf.quads(), maxlen=0)
            if isinstance(error, MemoryError):
                raise
            names = ", ".join(rdf.name for rdf in self.unchecked)
            raise InputError(f"{names} changed while it was read ({error}). Try again.") from None


@contextmanager
def staged(db: Database, inputs: Sequence["RdfInput"]) -> Iterator[Staged]:
    """Spool inputs. Raises InputError, except for faults in N-Triples, which show when it is parsed."""
    with _spool(db) as file:
        unchecked, lines, has_blank_nodes = [], 0, False
        with storage_errors():
            for rdf in inputs:
                start = file.tell()
                if copied := _copy_plain(rdf.ntriples(), file):
                    unchecked.append(rdf)
                    lines += copied
                    continue
                file.seek(start)
                file.truncate()
                ox.serialize(rdf.quads(), file, ox.RdfFormat.N_QUADS)
                file.flush()
                file.seek(start)
                while page := file.read(PAGE_BYTES) + file.readline():
                    lines += page.count(b"\n")
                    has_blank_nodes = has_blank_nodes or may_have_blank_nodes(page)
            file.flush()
        yield Staged(Path(file.name), unchecked, lines, has_blank_nodes)


@contextmanager
def dumped(db: Database, graph: str) -> Iterator[Staged]:
    """Spool a graph of the store."""
    with _spool(db) as file:
        db.oxigraph.dump(file, ox.RdfFormat.N_TRIPLES, from_graph=graph_node(graph))
        file.flush()
        yield Staged(Path(file.name), (), lines=0, has_blank_nodes=True)


def may_have_blank_nodes(text: bytes) -> bool:
    return _BLANK_NODE.search(text) is not None


def _copy_plain(chunks: Iterable[bytes], file: IO[bytes]) -> int:
    """Copy N-Triples and count its lines. Give 0 where it needs the parser: blank nodes, or no triple."""
    lines, has_triples, tail = 0, False, b"\n"
    for chunk in chunks:
        seam = tail + chunk[:2]
        if may_have_blank_nodes(chunk) or may_have_blank_nodes(seam):
            return 0
        has_triples = has_triples or b"\n<" in seam or b"\n<" in chunk
        lines += chunk.count(b"\n")
        tail = (tail + chunk[-2:])[-2:]
        file.write(chunk)
    if not tail.endswith(b"\n"):
        lines += file.write(b"\n")
    return lines if has_triples else 0


@contextmanager
def _spool(db: Database) -> Iterator[IO[bytes]]:
    """Give a temporary file beside the store, where the next open clears what a crash left."""
    db.require_writable()
    folder = db.path / STAGING_FOLDER if db.path else None
    with storage_errors():
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".nt") as file:
            yield file
