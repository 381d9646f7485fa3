"""Frames and rdflib graphs as sources, seeds and gold. Each becomes a file that any process can read."""

import csv
import io
import json
import math
import re
import zipfile
from collections.abc import Iterable
from typing import Any, BinaryIO, cast

import pyoxigraph

from flora_store._formats.relational.descriptors import DATA_PACKAGE, OF_FRAMES
from flora_store._formats.syntax import NoTriplesError
from flora_store._formats.tabular.arrow import columns_of, values_of
from flora_store._formats.tabular.grid import cell_text
from flora_store._formats.tabular.names import encoded
from flora_store.errors import InputError

_NARROW = ("float16", "float32")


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
    names, rows = _rows(frame)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"The frame has two columns named {twice!r}. Rename one.")
    encode = json.JSONEncoder().encode
    file.writelines(f"{encode(dict(zip(names, row, strict=True)))}\n".encode() for row in rows)
    # A lone object could be taken for a wrapper around the rows.
    file.write(b"{}\n")
    return names


def write_frames(frames: Any, file: BinaryIO, /) -> list[str]:
    """Write a mapping of names to frames as a data package, and return the names. Raises `InputError`."""
    if not frames:
        raise InputError("The mapping has no frames. Give each table under its name.")
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(DATA_PACKAGE, json.dumps({"profile": OF_FRAMES}))
        for name, frame in frames.items():
            if not (isinstance(name, str) and name and is_frame(frame)):
                kind = type(frame).__name__
                raise InputError(
                    f"A mapping as a source has names and frames, and not {name!r} and a {kind}."
                )
            # With its first character encoded, no name is that of a hidden file.
            stem = re.sub(r"^[._]", lambda first: f"%{ord(first[0]):X}", encoded(name))
            with archive.open(f"{stem}.jsonl", "w", force_zip64=True) as member:
                try:
                    write_frame(frame, cast(BinaryIO, member))
                except NoTriplesError:
                    member.write(b"[]")
    return list(frames)


def write_pairs(frame: Any, file: BinaryIO, /) -> None:
    """Write TSV, so that a frame of pairs means what its file would. Raises `InputError` for an empty one."""
    names, rows = _rows(frame)
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(cell_text, row) for row in (names, *rows))
    file.write(text.getvalue().encode("utf-8-sig", "replace"))


def _rows(frame: Any) -> tuple[list[str], Iterable[tuple[object, ...]]]:
    """Return the columns' names, and rows of what JSON can hold."""
    read = _of_pandas if hasattr(frame, "iloc") else columns_of if hasattr(frame, "to_pylist") else _of_polars
    names, columns = read(frame)
    if not (columns and columns[0]):
        raise NoTriplesError("The frame has no rows. Check that it is the right one.")
    return names, zip(*(map(_plain, column) for column in columns), strict=True)


def _of_pandas(frame: Any) -> tuple[list[str], list[list[Any]]]:
    index = frame.index
    if any(name is not None and name not in frame.columns for name in index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif index.names == [None] and index.dtype.kind not in "iu":  # Labels, and not the rows' numbers.
        frame = frame.reset_index(names="", allow_duplicates=True)
    names = [
        ".".join(map(str, filter(None, name))) if isinstance(name, tuple) else str(name)
        for name in frame.columns
    ]
    return names, [_pandas_values(column) for _, column in frame.items()]


def _pandas_values(column: Any) -> list[Any]:
    if hasattr(column.dtype, "pyarrow_dtype"):
        return values_of(column.array.__arrow_array__())
    if (kind := str(getattr(column.dtype, "categories", column).dtype).lower()) in _NARROW:
        return list(column.to_numpy(dtype=kind, na_value=math.nan))
    return list(column.astype(object))


def _of_polars(frame: Any) -> tuple[list[str], list[list[Any]]]:
    import polars

    def swapped(kind: Any, old: Any, new: Any) -> Any:
        if isinstance(kind, polars.List | polars.Array):
            return polars.List(swapped(kind.inner, old, new))
        if isinstance(kind, polars.Struct):
            return polars.Struct({field.name: swapped(field.dtype, old, new) for field in kind.fields})
        if type(kind).__name__ == "Map":  # Older releases have none.
            return type(kind)(kind.key, swapped(kind.value, old, new))
        return new if kind == old else kind

    def values(column: Any) -> list[Any]:
        kind = column.dtype
        if kind in (polars.Date, polars.Datetime) and not column.dt.year().is_between(1, 9999).all():
            return list(column.to_numpy())  # Python's dates end with the year 9999.
        for wider in (polars.String, polars.Float64):
            column = column.cast(swapped(kind, polars.Float32, wider))
        try:
            return list(column.to_list())
        except (OverflowError, ValueError):  # Such a year, within a list or a struct.
            as_text = swapped(
                swapped(column.dtype, polars.Date, polars.String), polars.Datetime, polars.String
            )
            return list(column.cast(as_text).to_list())

    frame = frame.lazy().collect()
    return frame.columns, list(map(values, frame.get_columns()))


def _plain(value: Any) -> object:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, dict):
        return {cell_text(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset) or getattr(value, "shape", None):
        return list(map(_plain, value))
    kind = type(value).__name__
    if kind in _NARROW:
        return float(str(value))  # Cast straight to 64 bits, 1.72 would become 1.7200000286.
    if hasattr(value, "tolist") and kind != "datetime64":  # NumPy's other scalars.
        return _plain(value.tolist())
    if isinstance(value, int | float):
        return value
    return None if kind == "NAType" else cell_text(value)
