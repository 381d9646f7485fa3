"""The joined table: the records of each thing side by side, as the sources have them."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import product

from flora_store._formats.tabular.names import ROW_PREFIX, own_id, own_name, table_within
from flora_store._merged.columns import Field, Sheet
from flora_store._merged.sorts import of_classes
from flora_store._merged.tables import Heading, Table, holds_text, ids_hold_text, unique
from flora_store._merged.things import Record, Things, Value
from flora_store._results.links import Link
from flora_store._sources import registry
from flora_store._store.names import short_name
from flora_store._store.table_graphs import heading


def joined_table(things: Things, classes: Collection[str]) -> Table:
    """As a full outer join: a record with several partners in one source has a row for each."""
    sheet = Sheet(things, of_classes(things, classes) if classes else things.all)
    headings = {"cluster": Heading(is_text=True), "score": Heading(is_text=False, is_score=True)}
    taken, graphs = Counter(headings.keys()), things.alignment.graphs
    ids, names, has_one_table = dict[str, str](), dict[Field, str](), dict[str, bool]()
    for graph in graphs:
        tables = {
            table_within(each.iri) for thing in sheet.things for each in thing.records if each.graph == graph
        }
        has_one_table[graph], table = len(tables) == 1, min(tables, key=str, default=None)
        own = {
            field: own_name(field.predicate) if field.table[1] and not has_one_table[graph] else name
            for field, name in sheet.fields.items()
            if field.graph == graph and not field.is_backwards
        }
        of_ids = (has_one_table[graph] and registry.headings(things.db, graph, table)["id"]) or "id"
        if of_ids in own.values():  # A key such as an ISBN is a value too.
            of_ids = "id" if "id" not in own.values() else "row"
        ids[graph] = unique(f"{short_name(graph)}.{of_ids}", taken)
        headings[ids[graph]] = Heading(is_text=ids_hold_text(things, graph, table))
        for field, name in own.items():
            names[field] = unique(f"{short_name(graph)}.{name}", taken)
            headings[names[field]] = Heading(is_text=holds_text(sheet, field))

    def cells(record: Record) -> dict[str, list[str]]:
        found = {
            ids[record.graph]: [_bare_id(record.iri) if has_one_table[record.graph] else own_id(record.iri)]
        }
        for predicate, cell in record.cells.items():
            if name := names.get(Field(record.graph, predicate)):
                found[name] = [_shown(things, record.graph, value) for value in cell]
        return found

    links, rows = things.view.links_within(), []
    for thing in sheet.things:
        scores = _Scores(links.get(thing.cluster, []))
        sides = ([each for each in thing.records if each.graph == graph] for graph in graphs)
        for records in product(*filter(None, sides)):
            row = {"cluster": [thing.cluster], "score": scores.of([each.iri for each in records])}
            rows.append(row | {name: cell for record in records for name, cell in cells(record).items()})
    return Table(headings, rows)


class _Scores:
    def __init__(self, strongest_first: Sequence[Link]) -> None:
        self._of_pair = {frozenset((link.subject, link.object)): link.score for link in strongest_first}
        self._best = {end: score for ends, score in reversed(self._of_pair.items()) for end in ends}

    def of(self, members: list[str]) -> list[str]:
        """Return that of the member which is least surely one with the others, or none without a link."""

        def surest(one: str) -> float:
            direct = (self._of_pair.get(frozenset((one, other)), 0.0) for other in members)
            return max(direct) or self._best.get(one, 0.0)

        return [str(min(map(surest, members)))] if self._best else []


def _bare_id(iri: str) -> str:
    return heading(iri) if iri.startswith(ROW_PREFIX) else iri


def _shown(things: Things, graph: str, value: Value) -> str:
    if value.kind == "literal":
        return value.text
    return _bare_id(value.text) if table_within(value.text) else things.reference(graph, value)
