"""Frames and rdflib graphs as sources. Each is written to a file, which any process can read."""

import json
from collections.abc import Iterable
from typing import Any, BinaryIO

import pyoxigraph

from flora_store._formats.tabular.grid import cell_text
from flora_store.errors import InputError


def is_frame(given: object) -> bool:
    """Whether it is a table of pandas, Polars or Arrow. None of them is imported to find out."""
    kinds = {(each.__module__.partition(".")[0], each.__name__) for each in type(given).__mro__}
    return bool(
        kinds
        & {("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame"), ("pyarrow", "Table")}
    )


def is_loose_graph(given: Any) -> bool:
    """Whether it is an rdflib graph that stands for its triples, and not for its name in the store."""
    if not (hasattr(given, "triples") and hasattr(given, "identifier")):
        return False
    is_on_oxigraph = type(given.store).__module__.startswith(("flora_store.", "oxrdflib"))
    return own_name(given) is None or not (is_on_oxigraph or len(given) == 0)


def own_name(graph: Any) -> str | None:
    """Return the IRI that an rdflib graph was given."""
    import rdflib

    is_whole = isinstance(graph, rdflib.ConjunctiveGraph) and type(graph.store).__module__.startswith(
        "rdflib."
    )
    return None if is_whole or isinstance(graph.identifier, rdflib.BNode) else str(graph.identifier)


def write_graph(graph: Any, file: BinaryIO, /) -> list[str]:
    """Write N-Triples, and return the predicates. Raises `InputError` for a term that is not valid RDF."""
    from flora_store._api.rdflib_terms import quad_of

    triples = graph.quads() if hasattr(graph, "quads") else graph.triples((None, None, None))
    quads = [quad_of(triple[:3], pyoxigraph.DefaultGraph()) for triple in triples]
    if not quads:
        raise InputError("The rdflib graph has no triples. Check that it is the right one.")
    pyoxigraph.serialize(quads, file, pyoxigraph.RdfFormat.N_QUADS)
    return sorted({quad.predicate.value for quad in quads})


def write_frame(frame: Any, file: BinaryIO, /) -> list[str]:
    """Write JSON Lines, and return the columns' names. Raises `InputError` for an empty frame."""
    names, rows = _pandas_rows(frame) if hasattr(frame, "iloc") else _arrow_rows(frame)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The frame has two columns named {twice!r}. Rename one.")
    encode = json.JSONEncoder(default=_plain).encode
    file.writelines(f"{encode(dict(zip(names, row, strict=True)))}\n".encode() for row in rows)
    if not file.tell():
        raise InputError("The frame has no rows. Check that it is the right one.")
    return names


def _pandas_rows(frame: Any) -> tuple[list[str], Iterable[Any]]:
    index = frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif index.names == [None] and index.dtype.kind not in "iu":  # Labels, and not the rows' numbers.
        frame = frame.reset_index(names="", allow_duplicates=True)
    # By way of text: cast straight to 64 bits, 1.72 would become 1.7200000286.
    narrow = [name for name, kind in frame.dtypes.items() if str(kind) == "float32"]
    frame = frame.astype(dict.fromkeys(narrow, str)).astype(dict.fromkeys(narrow, float))
    names = [
        ".".join(map(str, filter(None, name))) if isinstance(name, tuple) else str(name)
        for name in frame.columns
    ]
    return names, frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)


def _arrow_rows(frame: Any) -> tuple[list[str], Iterable[Any]]:
    if hasattr(frame, "to_pylist"):
        return frame.column_names, zip(*(column.to_pylist() for column in frame.columns), strict=True)
    import polars

    frame = (
        frame.lazy()
        .with_columns(polars.col(polars.Float32).cast(polars.String).cast(polars.Float64))
        .collect()
    )
    return frame.columns, frame.iter_rows()


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers.
        return value.tolist()
    return list(value) if isinstance(value, set | frozenset) else cell_text(value)
