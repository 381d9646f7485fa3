"""What a sync of databases used and found, in terms of their tables and columns."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from flora_store._formats.tabular.names import COLUMN_PREFIX, TABLE_PREFIX, table_within
from flora_store._formats.tabular.use import Layout
from flora_store._results.links import LinkKind
from flora_store._sources import registry
from flora_store._sources.reading import foreign_key_in
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._store.table_graphs import table_of
from flora_store._sync.terms.terms import local_name
from flora_store.errors import SettingsError

Layouts = Mapping[str, Layout]

_ORIGINS = {
    "stated": "as stated",
    "declared": "as declared",
    "found": "found by names and values",
    "guessed": "guessed, which --foreign-key overrules",
}
_KINDS: tuple[LinkKind, ...] = ("equivalentClass", "subClassOf", "equivalentProperty", "subPropertyOf")


def layouts(db: Database, graphs: Iterable[str]) -> Layouts:
    """Return, for those of the graphs that are databases, how they were last read."""
    return {graph: layout for graph in graphs if (layout := registry.layout(db, graph))}


def unused_keys(stated: Iterable[str], read: Collection[tuple[str, Layout]]) -> Iterator[str]:
    """Say of each `--foreign-key` that no database took why not."""
    for text in stated:
        _, column, _ = foreign_key_in(text)
        misfits = [(graph, layout["stated"][column]) for graph, layout in read if column in layout["stated"]]
        if all(cause for _, cause in misfits):
            causes = [f"in {short_name(graph)}, {cause}" for graph, cause in misfits]
            yield f"--foreign-key {text} fits no source: {'; '.join(causes) or 'none has such a table'}."


def check_keys(stated: Iterable[str], read: Layouts) -> None:
    if fault := next(unused_keys(stated, read.items()), None):
        raise SettingsError(fault)


def keys_used(graph: str, layout: Layout) -> Iterator[str]:
    name, ids = short_name(graph), {f"{table}.{column}": table for table, column in layout["ids"].items()}
    for origin, how in _ORIGINS.items():
        if keys := [
            f"{own} → {ids.get(other, other)}" for own, other, each in layout["keys"] if each == origin
        ]:
            yield f"Foreign keys of {name}, {how}: {', '.join(keys)}."
    if not layout["keys"]:
        yield f"No foreign keys were found in {name}. --foreign-key TABLE.COLUMN=TABLE states one."
    if layout["relations"]:
        yield f"Joining tables of {name}, read as relations: {', '.join(layout['relations'])}."
    things = {table: column for table, column in layout["ids"].items() if table not in layout["relations"]}
    if odd := [f"{table}.{column}" for table, column in things.items() if column.lower() not in ("", "id")]:
        yield f"Ids of {name}: {', '.join(odd)}."


def matches(db: Database, record: AlignmentRecord) -> Iterator[str]:
    """Yield a line for every two tables that match, with their columns that do."""
    places = {graph: place for place, graph in enumerate(record.graphs)}
    found: dict[tuple[str, str], dict[tuple[str, str], str]] = defaultdict(dict)
    classes: dict[str, str] = {}

    def place_of(iri: str) -> int:
        return places.get(table_of(iri) or "", len(places)) if _table(iri) else len(places)

    for subject, kind, target, is_inverse in links.of_kinds(db, record.name, _KINDS):
        one, other = sorted((subject, target), key=place_of)
        if not _table(one):
            continue
        columns = found[_table(one), _table(other)]
        if kind in ("equivalentProperty", "subPropertyOf"):
            sign = "=" if kind == "equivalentProperty" else "⊂" if one == subject else "⊃"
            columns.setdefault((local_name(one), local_name(other)), sign + " the inverse of" * is_inverse)
        elif not _table(other):
            classes.setdefault(_table(one), local_name(other))
    for (one, other), columns in sorted(found.items()):
        partner = other or classes.get(one)
        pairs = ", ".join(f"{own} {sign} {theirs}" for (own, theirs), sign in sorted(columns.items()))
        yield f"{one}{f' matches {partner}' * bool(partner)}{f': {pairs}' * bool(pairs)}."


def _table(iri: str) -> str:
    """Return `GRAPH.TABLE` for a table or its column, `GRAPH` for a lone table's column, or else nothing."""
    if not iri.startswith((COLUMN_PREFIX, TABLE_PREFIX)):
        return ""
    table = local_name(iri) if iri.startswith(TABLE_PREFIX) else table_within(iri)
    return ".".join(filter(None, (short_name(table_of(iri) or iri), table)))
