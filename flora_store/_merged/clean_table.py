"""The clean table: each thing once, with the best value in each column."""

from collections import Counter
from collections.abc import Collection

from flora_store._clusters.parts import sources_of
from flora_store._formats.tabular.names import own_id, own_name, qualified_id, table_within
from flora_store._merged.columns import Column, Sheet
from flora_store._merged.settling import Settlements
from flora_store._merged.sorts import by_sort, for_a_table
from flora_store._merged.tables import Heading, Table, holds_text, ids_hold_text, unique
from flora_store._merged.things import Thing, Things, Value
from flora_store._merged.voting import Election
from flora_store._roles.catalogue import FAMILY_NAME, GIVEN_NAME, PERSON_NAME
from flora_store._store.names import short_name


def clean_table(things: Things, classes: Collection[str], prefer: str | None) -> Table:
    """Without `classes`, all things are in it, and a column says which is of what class."""
    chosen = for_a_table(things, classes)
    sorts = [chosen] if classes else by_sort(things)
    graphs, settlements = things.alignment.graphs, Settlements(things)
    is_mixed = (
        not classes and len({each.records[0].classes for each in things.all} - {()}) > 1 and len(sorts) > 1
    )
    headings = {
        "cluster": Heading(is_text=True),
        "ids": Heading(is_text=len(graphs) > 1 or ids_hold_text(things, graphs[0], None), is_list=True),
    } | ({"class": Heading(is_text=True)} if is_mixed else {})
    own, rows = set(headings), []
    for sheet in (Sheet(things, sort) for sort in sorts):
        election, names = Election(sheet, prefer), _names(sheet.columns, own, with_tables=len(sorts) > 1)
        for column, name in names.items():
            headings.setdefault(name, Heading(is_text=any(holds_text(sheet, each) for each in column.fields)))
        for thing in sheet.things:
            settled = {column: each.value for column, each in settlements.in_force(sheet, thing).items()}
            row = {"cluster": [thing.cluster], "ids": _ids(thing, with_sources=len(graphs) > 1)}
            if is_mixed:
                first = next((each for each in thing.records if each.classes), thing.records[0])
                row["class"] = [things.term(first.graph, Value(each, "iri")).label for each in first.classes]
            for column, votes in election.winners(thing, settled).items():
                row[names[column]] = [_shown(things, each.entry.record.graph, each.value) for each in votes]
            for column, text in settled.items():
                value = Value(text, "iri" if text in things.cluster_of else "literal")
                row[names[column]] = [_shown(things, _source_of(things, text), value)] if text else []
            for whole in (each for each in names if each.role is PERSON_NAME and each not in settled):
                row[names[whole]] = row.get(names[whole]) or _name_from_parts(row, names)
            rows.append(row)
    return Table(headings, rows)


def _name_from_parts(row: dict[str, list[str]], names: dict[Column, str]) -> list[str]:
    """One source may have a full name, where another has a given and a family name."""
    given, family = (
        next((row[name] for column, name in names.items() if column.role is role and row.get(name)), None)
        for role in (GIVEN_NAME, FAMILY_NAME)
    )
    return [f"{given[0]} {family[0]}"] if given and family else []


def _ids(thing: Thing, *, with_sources: bool) -> list[str]:
    ids = (
        qualified_id(short_name(each.graph), each.iri) if with_sources else own_id(each.iri)
        for each in thing.records
    )
    return list(dict.fromkeys(ids))


def _source_of(things: Things, iri: str) -> str:
    graphs = things.alignment.graphs
    return (
        (sources_of(things.db, things.alignment, iri) or graphs)[0] if iri in things.cluster_of else graphs[0]
    )


def _shown(things: Things, graph: str, value: Value) -> str:
    """A foreign key becomes the other row's `cluster`, so that a database's clean tables can be joined."""
    if value.kind == "iri" and table_within(value.text):
        return things.cluster_of.get(value.text, value.text)
    return value.text if value.kind == "literal" else things.reference(graph, value)


def _names(columns: list[Column], taken: set[str], *, with_tables: bool) -> dict[Column, str]:
    """A heading that is taken gets its source's name before it."""
    found, counts = {}, Counter(taken)
    for column in columns:
        graph, predicate = column.fields[0]
        name = own_name(predicate) if with_tables and table_within(predicate) else column.heading
        found[column] = unique(f"{short_name(graph)}.{name}" if name in counts else name, counts)
    return found
