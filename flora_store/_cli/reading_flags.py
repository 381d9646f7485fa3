"""Gives a command the flags that say how files are read."""

from collections.abc import Callable
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from flora_store._cli.setting_flags import Command, with_parameters
from flora_store._sources.reading import PER_SOURCE


def _flag(kind: Any, flag: str, metavar: str | None, help: str) -> Parameter:
    name = flag.removeprefix("--").replace("-", "_")
    metavar = f"[GRAPH=]{metavar}" if name in PER_SOURCE else metavar
    annotation = Annotated[kind | None, Option(flag, metavar=metavar, help=help)]
    # With `None` for an absent flag, a remembered one stays as it is.
    return Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation)


_FLAGS = (
    _flag(bool, "--skip-bad", None, "Load what is valid, and write the rest to a file."),
    _flag(Path, "--rejects", "FILE", "Where --skip-bad writes. Default: in the store."),
    _flag(list[str], "--input-format", "FORMAT", "The format, such as ttl, nt, csv or xlsx."),
    _flag(list[str], "--encoding", "NAME", "The text encoding, such as cp1252."),
    _flag(list[str], "--base", "IRI", "What relative IRIs resolve against."),
    _flag(list[str], "--from-graph", "IRI", "Which graph of a TriG or N-Quads file: an IRI, default or all."),
    _flag(list[str], "--context", "URL=FILE", "A local copy of a remote JSON-LD context."),
    _flag(list[str], "--id-column", "COLUMN", "The column that holds a table's ids, or none."),
    _flag(list[str], "--delimiter", "CHARACTER", "What separates a table's cells, such as ; or tab."),
    _flag(list[str], "--decimal", "point|comma", "The decimal mark of a table's numbers."),
    _flag(list[str], "--header-line", "N", "The line of a table's header, or 0 where it has none."),
    _flag(list[str], "--sheet", "NAME", "The sheet of a workbook, or * for all as a database."),
    _flag(list[str], "--foreign-key", "[GRAPH=]TABLE.COLUMN=TABLE", "What a column refers to, or none."),
)


def with_reading_flags(*, after: str, only: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """List the flags after a parameter. They arrive as keywords, with `None` for those not given."""
    return with_parameters([flag for flag in _FLAGS if not only or flag.name in only], after)
