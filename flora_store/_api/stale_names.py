"""Keeps `--key`, `--ignore` and `--role` on their columns as tables change, and tells of unused names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import COLUMN_PREFIX, own_name
from flora_store._settings import Settings, roles_in
from flora_store._store import graphs
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name, stored_node
from flora_store._store.table_graphs import column_like, heading, table_of
from flora_store._sync.reading.key_values import predicates_of


def followed(db: Database, record: AlignmentRecord, earlier: Sequence[str]) -> Settings:
    """Return the settings with each heading as its table now spells it. `earlier` are the last sync's graphs.

    A heading that they name in all of those is meant in a new table too.
    """

    def current(iris: Sequence[str]) -> list[str]:
        found, tables_by_heading = set(), dict[str, set[str]]()
        for iri in iris:
            if not (table := _table(iri)):
                found.add(iri)
                continue
            found.add((table in record.graphs and column_like(db, table, iri)) or iri)
            tables = tables_by_heading.setdefault(plain_name(heading(iri)), set())
            tables.add(table)
            if tables.issuperset(earlier):
                new = set(record.graphs).difference(earlier, map(_table, iris))
                found.update(filter(None, (column_like(db, each, iri) for each in new)))
        return sorted(found)

    settings = record.settings
    keys = {"=".join(f"<{iri}>" for iri in current(predicates_of(key))) for key in settings.key}
    given = roles_in(settings)
    roles = {
        iri: role
        for role in sorted(set(given.values()))
        for iri in current([each for each in given if given[each] == role])
    }
    stored = sorted(f"{iri}={given.get(iri, role)}" for iri, role in roles.items())
    return replace(
        settings, key=tuple(sorted(keys)), ignore=tuple(current(settings.ignore)), role=tuple(stored)
    )


def warnings(db: Database, record: AlignmentRecord) -> Iterator[str]:
    settings = record.settings
    named = {
        "key": [iri for key in settings.key for iri in predicates_of(key)],
        "ignore": settings.ignore,
        "role": list(roles_in(settings)),
        "only-class": settings.only_class,
    }
    for option, iris in named.items():
        for iri in iris:
            table = _table(iri)
            is_used = any(graphs.mentions(db, graph, stored_node(iri)) for graph in record.graphs)
            if not is_used and table in (None, *record.graphs):
                what = f"the column {own_name(iri)!r} of {short_name(table)}" if table else f"<{iri}>"
                yield (
                    f"--{option} names {what}, which has gone or is empty, and so has no effect there. "
                    f"Give --{option} again with the present names, or --reset {option}."
                )


def _table(iri: str) -> str | None:
    return table_of(iri) if iri.startswith(COLUMN_PREFIX) else None
