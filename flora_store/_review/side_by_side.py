"""The values of pairs as the columns of a table, with those that correspond next to each other."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice

import pyoxigraph as ox

from flora_store._formats.tabular.names import COLUMN_PREFIX, ROW_PREFIX, TABLE_PREFIX
from flora_store._results.display import shortened
from flora_store._store.database import Database
from flora_store._store.names import graph_node, stored_node
from flora_store._sync.terms.labels import TRIPLES_LOOKED_AT, Labels, Naming, naming_of
from flora_store._sync.terms.terms import local_name

End = tuple[str, str]
"""A graph, and the IRI of something in it."""
Cells = dict[str, str]

_MOST_COLUMNS = 30
"""For each end. The rarest of a graph's many predicates share one more."""
_LONGEST_CELL = 1000
_LABEL, _OTHER = "label", "…"


def side_by_side(
    db: Database, pairs: Sequence[tuple[End, End]], corresponding: Iterable[tuple[str, str]]
) -> list[Cells]:
    """Return a row for each pair, all with the same headings. `corresponding` predicates come best first."""
    reader = _Reader(db)
    ones, others = ([reader.cells(*each[side]) for each in pairs] for side in (0, 1))
    of_a, of_b = (_columns(cells, reader.naming) for cells in (ones, others))
    if len({graph for ends in pairs for graph, _ in ends}) == 1:
        of_a = of_b = _columns(ones + others, reader.naming)
    partners = [(heading, heading) for heading in of_a]
    for predicates in corresponding:
        one, other = map(reader.headings.get, predicates)
        partners += [(one, other), (other, one)] if one and other else []
    paired: dict[str, str] = {}
    for one, other in partners:
        if one in of_a and other in of_b and one not in paired and other not in paired.values():
            paired[one] = other
    columns = [each for one in of_a if one in paired for each in (("a", one), ("b", paired[one]))]
    columns += [("a", each) for each in of_a if each not in paired]
    columns += [("b", each) for each in of_b if each not in paired.values()]
    return [
        {
            f"{end}.{heading}": shortened(cells[end].get(heading, ""), _LONGEST_CELL)
            for end, heading in columns
        }
        for one_row, other_row in zip(ones, others, strict=True)
        for cells in [{"a": _folded(one_row, of_a), "b": _folded(other_row, of_b)}]
    ]


def _columns(rows: list[Cells], naming: dict[str, Naming]) -> list[str]:
    """Return the headings: names first, and then the fullest."""
    filled = Counter(heading for row in rows for heading in row)
    ordered = sorted(filled, key=lambda each: (naming[each], -filled[each], each))
    return ordered[:_MOST_COLUMNS] + [_OTHER] * (len(ordered) > _MOST_COLUMNS)


def _folded(row: Cells, columns: list[str]) -> Cells:
    return row | {_OTHER: "; ".join(f"{each}: {row[each]}" for each in sorted(row) if each not in columns)}


class _Reader:
    def __init__(self, db: Database) -> None:
        self._db, self._labels = db, cache(lambda graph: Labels(db, graph))
        self.headings: dict[str, str] = {}
        """By predicate."""
        self.naming = {_LABEL: Naming.LABEL}
        """By heading."""

    def cells(self, graph: str, iri: str) -> Cells:
        labels, node = self._labels(graph), stored_node(iri)
        found: dict[str, set[str]] = defaultdict(set)
        if not iri.startswith(ROW_PREFIX):
            found[_LABEL].add(labels.term(node).label)
        quads = self._db.oxigraph.quads_for_pattern(node, None, None, graph_node(graph))
        for _, predicate, value, _ in islice(quads, TRIPLES_LOOKED_AT):
            is_table = isinstance(value, ox.NamedNode) and value.value.startswith(TABLE_PREFIX)
            if not (is_table or isinstance(value, ox.Triple)):
                found[self._heading(labels, predicate)].add(labels.term(value, nearby=False).label)
        return {heading: " ".join(" / ".join(sorted(values)).split()) for heading, values in found.items()}

    def _heading(self, labels: Labels, predicate: ox.NamedNode) -> str:
        iri = predicate.value
        if iri not in self.headings:
            heading = local_name(iri) if iri.startswith(COLUMN_PREFIX) else labels.term(predicate).label
            self.headings[iri] = heading
            self.naming.setdefault(heading, naming_of(iri))
        return self.headings[iri]
