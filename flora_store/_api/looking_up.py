"""The operation that looks records up, and what it takes as records."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from flora_store._api import arguments
from flora_store._api.arguments import Frame, Iri
from flora_store._api.keywords import StrPath
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._results.lookups import MOST_HITS, Hit, Record
from flora_store._sources.reading import for_each_source, names_of, stated_options
from flora_store._store.names import graph_iri
from flora_store.errors import SettingsError

Values = Mapping[str, object]
"""By heading, a value or a list of values."""

Records = StrPath | Frame | Iterable[str | Values]

_MOST_VALUES, _LONGEST_VALUE, _LONGEST_HEADING = 1000, 100_000, 2000


@operation
def lookup(session: Session, graph: str, name: str | None, records: list[Record], limit: int) -> list[Hit]:
    if not 1 <= limit <= MOST_HITS:
        raise SettingsError(f"The limit is from 1 to {MOST_HITS} candidates, and not {limit}.")
    look_up = inquiry(session, graph_iri(graph), name)
    return [hit for record in records for hit in look_up(record, limit)]


def inquiry(session: Session, graph: str, name: str | None) -> Callable[[Record, int], Iterable[Hit]]:
    """Return the means to find so many hits for a record. They see the writes up to their first use."""
    from flora_store._lookup.answering import Inquiry

    hits = Inquiry(session.registers, graph, name).hits
    return lambda record, limit: hits(_checked(record), limit)


def _checked(record: Record) -> Record:
    def tidy(text: str, longest: int) -> str:
        if len(text) > longest:
            raise SettingsError(
                f"The record {record.id} has a text of over {longest:,} characters. Shorten it."
            )
        return text.encode(errors="replace").decode().strip()

    if len(record.values) > _MOST_VALUES:
        raise SettingsError(f"The record {record.id} has over {_MOST_VALUES:,} values. Leave some out.")
    values = (
        (tidy(heading, _LONGEST_HEADING), tidy(text, _LONGEST_VALUE)) for heading, text in record.values
    )
    return replace(
        record, text=tidy(record.text, _LONGEST_VALUE), values=tuple(each for each in values if each[1])
    )


def texts_of(values: Iterable[tuple[object, object]]) -> tuple[tuple[str, str], ...]:
    """Write values as a table's cells are read. A list is several values."""
    from flora_store._formats.tabular.grid import cell_text

    return tuple(
        (arguments.iri(heading), cell_text(each))
        for heading, value in values
        for each in (value if isinstance(value, list | tuple) else [value])
    )


def records_of(
    query: str | Values | Records | None,
    values: Values | None,
    table: Records | None,
    of_class: Iri | Sequence[Iri] | None,
    options: dict[str, Any],
    warnings: list[str],
) -> list[Record]:
    """Return the records that the arguments of `FloraStore.lookup` stand for."""
    if isinstance(query, Mapping):
        values, query = {**query, **(values or {})}, None
    elif query is not None and not isinstance(query, str) and table is None:
        query, table = None, query
    common = texts_of((values or {}).items())
    if table is None:
        if not (str(query or "").strip() or any(text.strip() for _, text in common)):
            raise SettingsError("There is nothing to look up. Give a text, some values, or a table.")
        if options:
            raise SettingsError(f"--{next(iter(options)).replace('_', '-')} goes with a table of records.")
        records = [Record(text=str(query or ""))]
    elif query is not None:
        raise SettingsError("Give either a text or a table of records.")
    else:
        records = list(_rows(table, options, warnings))
    named = of_class if isinstance(of_class, list | tuple) else [of_class] * (of_class is not None)
    classes = tuple(map(arguments.iri, named))
    return [replace(each, values=each.values + common, classes=classes) for each in records]


def _rows(table: Any, options: dict[str, Any], warnings: list[str]) -> Iterator[Record]:
    from flora_store._api.in_memory import is_frame
    from flora_store._formats.tabular.lookups import records_in

    [share] = for_each_source(options, [names_of("", "")])
    if isinstance(table, str | os.PathLike):
        with arguments.readable(table) as path:
            yield from records_in(Path(path), stated_options(share), warnings)
    elif is_frame(table):
        with arguments.sources(table) as [copy]:
            yield from records_in(Path(copy.location), stated_options(share), warnings)
    elif isinstance(table, Iterable):
        for number, row in enumerate(table, 1):
            if isinstance(row, str):
                yield Record(id=str(number), text=row)
            elif isinstance(row, Mapping):
                cells = texts_of(row.items())
                own_id = dict(cells).get(id_column := share.get("id_column", "id")) or str(number)
                yield Record(id=own_id, values=tuple(each for each in cells if each[0] != id_column))
            else:
                raise SettingsError(f"A record is a text or a mapping, and number {number} is {row!r:.80}.")
    else:
        raise SettingsError(f"Records are a file, a frame or a list, and not {type(table).__name__}.")
