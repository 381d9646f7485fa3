"""Parquet files, and the values of Arrow's columns. pyarrow is an extra, so it is imported late."""

import io
from itertools import islice, pairwise
from typing import Any

from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.grid import Grid, cell_text
from flora_store._formats.tabular.records import grid_of
from flora_store.errors import InputError


def read_parquet(data: bytes, name: str, options: ReadOptions) -> Grid:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{name} is Parquet, which needs pyarrow. Install flora-store with its [parquet] extra."
        ) from None
    try:
        # A thread of Arrow's that still holds Python's bytes when the program ends aborts it.
        names, columns = columns_of(
            parquet.ParquetFile(io.BytesIO(data), pre_buffer=False).read(use_threads=False)
        )
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(
            f"{name} is cut off, or is not readable Parquet ({error}). Get a whole copy."
        ) from None
    records = (dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True))
    return grid_of(enumerate(records, 1), name, [])


def columns_of(table: Any) -> tuple[list[str], list[list[Any]]]:
    """Return a table's names, and its columns as Python's values."""
    names, columns = list(table.column_names), list(map(values_of, table.columns))
    # Of an index of evenly spaced numbers, pandas stores only the ends.
    for index in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict) and index.get("name") not in (None, *names):
            numbers = range(index["start"], index["stop"], index["step"])
            if len(numbers) == table.num_rows:
                names, columns = [str(index["name"]), *names], [list(numbers), *columns]
    return names, columns


def values_of(array: Any) -> list[Any]:
    """As `to_pylist`, but a map is a `dict`, 1.72 stays 1.72, and a date can be of any year."""
    import pyarrow
    from pyarrow import types

    kind = array.type
    if isinstance(array, pyarrow.ChunkedArray):
        return [value for chunk in array.chunks for value in values_of(chunk)]
    if types.is_dictionary(kind):
        return values_of(array.dictionary_decode())
    if types.is_struct(kind) and kind.num_fields:
        names = [field.name for field in kind]
        fields = map(values_of, array.flatten())
        return [dict(zip(names, row, strict=True)) for row in zip(*fields, strict=True)]
    if types.is_map(kind) and len(array):
        ends = array.offsets.to_pylist()
        keys, items = (values_of(each[ends[0] : ends[-1]]) for each in (array.keys, array.items))
        entries = zip(map(cell_text, keys), items, strict=True)
        return [dict(islice(entries, end - start)) for start, end in pairwise(ends)]
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        members = iter(values_of(array.flatten()))
        return [list(islice(members, length or 0)) for length in array.value_lengths().to_pylist()]
    if types.is_float32(kind) or types.is_float16(kind):
        # By way of text: cast straight to 64 bits, 1.72 would become 1.7200000286.
        return list(array.to_numpy(zero_copy_only=False).astype(str).astype(float).tolist())
    try:
        return list(array.to_pylist())
    except (OverflowError, ValueError):
        if not types.is_temporal(kind):
            raise
        return [_moment(array[place : place + 1]) for place in range(len(array))]


def _moment(single: Any) -> object:
    """Python's dates end with the year 9999, and NumPy's do not."""
    try:
        return single[0].as_py()
    except (OverflowError, ValueError):
        return single.to_numpy(zero_copy_only=False)[0]
