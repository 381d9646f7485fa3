"""Triples as lines of N-Triples, the compact form in which large writes are held and compared."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import pyoxigraph as ox

from flora_store._vocabulary import DEFAULT_GRAPH, XSD

PAGE_BYTES = 1 << 22

_LINES_IN_A_PAGE = 20_000
_STRING = ox.NamedNode(f"{XSD}string")


def line_of(triple: ox.Triple) -> bytes:
    return f"{triple} .".encode()


def in_pages(lines: Iterable[bytes]) -> Iterator[bytes]:
    """Join lines into pages: texts of whole lines, small enough to handle at once."""
    remaining = iter(lines)
    while batch := list(islice(remaining, _LINES_IN_A_PAGE)):
        yield b"\n".join(batch) + b"\n"


def triples_of(lines: Iterable[bytes]) -> Iterator[ox.Triple]:
    """Parse lines. Blank nodes keep their labels. Raises SyntaxError."""
    for page in in_pages(lines):
        for quad in ox.parse(page, ox.RdfFormat.N_TRIPLES):
            yield quad.triple


def quads_of(page: bytes, graph: str) -> Iterator[ox.Quad]:
    """Parse a page of valid lines, spelled as by `line_of`. Blank nodes keep their labels."""
    # Several times as quick as making each quad in Python.
    text = page if graph == DEFAULT_GRAPH else page.replace(b" .\n", f" <{graph}> .\n".encode())
    return ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True)


def as_quads(lines: Iterable[bytes], graph: str) -> Iterator[ox.Quad]:
    return chain.from_iterable(quads_of(page, graph) for page in in_pages(lines))


def stored_forms(triples: Iterable[ox.Triple]) -> Iterator[ox.Triple]:
    """Yield triples as Oxigraph would store them (`"007"^^xsd:int` is `7`), in any order."""
    typed: list[ox.Quad] = []
    for triple in triples:
        value = triple.object
        is_typed = isinstance(value, ox.Literal) and value.language is None and value.datatype != _STRING
        if is_typed or isinstance(value, ox.Triple):
            typed.append(ox.Quad(triple.subject, triple.predicate, value))
        else:
            yield triple
        if len(typed) >= _LINES_IN_A_PAGE:
            yield from _through_a_store(typed)
            typed = []
    if typed:
        yield from _through_a_store(typed)


def stored_lines(lines: Iterable[bytes]) -> set[bytes]:
    """Return one line for each triple, however it was spelled. Raises SyntaxError."""
    return set(map(line_of, stored_forms(triples_of(lines))))


def _through_a_store(quads: list[ox.Quad]) -> list[ox.Triple]:
    scratch = ox.Store()
    scratch.extend(quads)
    return [quad.triple for quad in scratch]
