"""The keyword options of `sync` and `load`. `None` means that an option is not given."""

import os
from typing import TypedDict

from flora_store._settings import Aggregation, Method

StrPath = str | os.PathLike[str]


class ReadingOptions(TypedDict, total=False):
    """How files are read, where their names and content do not say."""

    input_format: str | None
    """The syntax, such as `ttl` or `nt`."""
    encoding: str | None
    base: str | None
    """The IRI that relative IRIs resolve against."""
    from_graph: str | None
    """Which graph of a TriG or N-Quads file to read: an IRI, `default` or `all`."""
    skip_bad: bool | None
    """Load what is valid, and write the rest to `rejects`."""
    rejects: StrPath | None


class SettingOptions(TypedDict, total=False):
    """How two graphs are aligned. The store remembers these.

    It gives type checkers the keywords that `Settings` declares.
    """

    method: Method | None
    literals: StrPath | None
    """`lexical`, `exact`, a plugin's name, or a sentence-transformers model by name or folder."""
    threshold: float | None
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


class SyncOptions(SettingOptions, ReadingOptions, total=False):
    """The settings of an alignment, and how its sources are read."""
