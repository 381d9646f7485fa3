"""The keyword options of `sync` and `load`. `None` means that an option is not given."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from flora_store._settings import Aggregation, Method

StrPath = str | os.PathLike[str]
PerSource = str | Sequence[str] | Mapping[str, str]
"""A value for all sources, one for each in order, or by the graph's name."""


class ReadingOptions(TypedDict, total=False):
    """How files are read, where their names and content do not say."""

    input_format: PerSource | None
    """The syntax, such as `ttl` or `nt`."""
    encoding: PerSource | None
    base: PerSource | None
    """The IRI that relative IRIs resolve against."""
    from_graph: PerSource | None
    """Which graph of a TriG or N-Quads file to read: an IRI, `default` or `all`."""
    skip_bad: bool | None
    """Load what is valid, and write the rest to `rejects`."""
    rejects: StrPath | None
    context: Mapping[str, StrPath] | None
    """The local copy of each remote JSON-LD context, by its address."""
    id_column: PerSource | None
    """The column that holds a table's ids, or `none`. In a database it is `TABLE.COLUMN`."""
    delimiter: PerSource | None
    decimal: PerSource | None
    """`point` or `comma`."""
    header_line: int | Sequence[int] | Mapping[str, int] | None
    """The line of a table's header, or 0 where it has none."""
    sheet: PerSource | None
    """A workbook's sheet, or `*` for all of them as a database."""
    foreign_key: str | Sequence[str] | Mapping[str, str] | None
    """Each is `TABLE.COLUMN=TABLE`, or `TABLE.COLUMN=none`. `GRAPH=` before it picks the source."""


class SettingOptions(TypedDict, total=False):
    """How two graphs are aligned. The store remembers these.

    It gives type checkers the keywords that `Settings` declares.
    """

    method: Method | None
    literals: StrPath | None
    """`lexical`, `exact`, a plugin's name, or a sentence-transformers model by name or folder."""
    threshold: float | None
    schema_threshold: float | None
    schema_links: bool | None
    theta_s: float | None
    theta_r: float | None
    alpha: float | None
    epsilon: float | None
    max_list: int | None
    aggregation: Aggregation | None
    max_rounds: int | None
    left_query: StrPath | None
    """A `SELECT ?s ?p ?o` or `CONSTRUCT`, as text or as the path of a file."""
    right_query: StrPath | None
    data_seeds: bool | None
    duplicates: str | Sequence[str] | None
    """The graphs that may hold a thing more than once."""
    key: str | Sequence[str] | None
    """An identifier: `P` on both sides, or `P=Q`. Each is an IRI, a prefixed name or a column's name."""
    ignore: str | Sequence[str] | None
    role: str | Sequence[str] | Mapping[str, str] | None
    """What a column is: `P=ROLE`, or a mapping from P to its role."""
    only_class: str | Sequence[str] | None
    merge: bool | None


class SyncOptions(SettingOptions, ReadingOptions, total=False):
    """The settings of an alignment, and how its sources are read."""
