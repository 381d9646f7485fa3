"""Records side by side, with the columns that say the same in one row. It never waits for a sync."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, islice
from typing import NamedTuple

import pyoxigraph as ox

from flora_store._formats.tabular.names import own_id
from flora_store._literals.folding import fold
from flora_store._results.clusters import Member
from flora_store._results.explanations import Fact, Term
from flora_store._results.links import ONE_TO_ONE
from flora_store._review.graphs import AlignedGraphs, node
from flora_store._store import catalog
from flora_store._store.database import Database
from flora_store._store.names import graph_node, short_name
from flora_store._sync.terms.labels import Naming, describe, naming_of

MOST_FACTS = 100
"""How many facts of an entity are read in each direction, so that a hub costs no more than others."""

_LONG_TEXT = 120
_LEAST_SHARED_WORDS = 0.5


@dataclass(frozen=True)
class Facts:
    facts: list[Fact]
    more: bool


@dataclass(frozen=True)
class Record:
    term: Term
    id: str
    source: str
    more: bool
    """It has more facts than were read."""


@dataclass(frozen=True)
class Value:
    term: Term
    key: str
    """Values with one key are equal: texts but for case and punctuation, and things that are linked."""


@dataclass(frozen=True)
class Heading:
    relation: Term
    incoming: bool


@dataclass(frozen=True)
class Field:
    headings: list[Heading]
    """What the sources call it, each name once."""
    cells: list[list[Value]]
    """The values of each record."""


@dataclass(frozen=True)
class Records:
    records: list[Record]
    fields: list[Field]
    sources: list[str]
    """All of the alignment's, so that each keeps its colour."""


class _Column(NamedTuple):
    graph: str
    heading: Heading


_Cells = dict[_Column, dict[int, list[Value]]]


def facts_of(db: Database, graph: str, term: Term) -> Facts:
    entity = ox.BlankNode(term.value) if term.kind == "blank" else node(term.value)
    facts, more = [], False
    for incoming, subject, target in ((False, entity, None), (True, None, entity)):
        quads = list(
            islice(db.oxigraph.quads_for_pattern(subject, None, target, graph_node(graph)), MOST_FACTS + 1)
        )
        more |= len(quads) > MOST_FACTS
        ends = [(quad.predicate, quad.subject if incoming else quad.object) for quad in quads[:MOST_FACTS]]
        pairs = [(p, ox.Literal(str(other)) if isinstance(other, ox.Triple) else other) for p, other in ends]
        nodes = list({each for pair in pairs for each in pair})
        terms = dict(zip(nodes, describe(db, graph, nodes), strict=True))
        facts += [Fact(terms[p], terms[other], incoming) for p, other in pairs]
    facts.sort(
        key=lambda each: (each.incoming, each.other.kind != "literal", each.relation.label, each.other.label)
    )
    return Facts(facts, more)


def of_members(graphs: AlignedGraphs, members: Sequence[Member]) -> Records:
    homes = {short_name(graph): graph for graph in graphs.record.graphs}
    return side_by_side(graphs, [(homes[each.source], Term("iri", each.iri, each.label)) for each in members])


def side_by_side(graphs: AlignedGraphs, entities: Sequence[tuple[str, Term]]) -> Records:
    """Each entity comes with its graph."""
    read = [facts_of(graphs.db, *each) for each in entities]
    links = _Links(graphs)
    keys = links.keys({fact.other.value for each in read for fact in each.facts if fact.other.kind == "iri"})
    cells: _Cells = defaultdict(lambda: defaultdict(list))
    for place, ((graph, _), found) in enumerate(zip(entities, read, strict=True)):
        for fact in found.facts:
            text = fact.other.value
            key = (fold(text) or text) if fact.other.kind == "literal" else keys.get(text, text)
            cells[_Column(graph, Heading(fact.relation, fact.incoming))][place].append(Value(fact.other, key))
    fields = [
        Field(
            list(
                {
                    (each.heading.relation.label.casefold(), each.heading.incoming): each.heading
                    for each in row
                }.values()
            ),
            [[value for each in row for value in cells[each][place]] for place in range(len(entities))],
        )
        for row in _rows(cells, links)
    ]
    return Records(
        [
            Record(term, own_id(term.value), short_name(graph), found.more)
            for (graph, term), found in zip(entities, read, strict=True)
        ],
        sorted(fields, key=_telling_first),
        list(map(short_name, graphs.record.graphs)),
    )


class _Links:
    """The published links of every two sources."""

    def __init__(self, graphs: AlignedGraphs) -> None:
        parts = [AlignedGraphs(graphs.db, part.name) for part in catalog.parts(graphs.db, graphs.record)]
        self._from = cache(lambda iri: {link for part in parts for link in part.links_from(iri)})

    def keys(self, iris: set[str]) -> dict[str, str]:
        """Return one key for those of these terms that are linked to each other."""
        groups = {iri: {iri} for iri in iris}
        for iri in iris:
            for kind, target, _ in self._from(iri):
                if kind in ONE_TO_ONE and target in iris:
                    joined = groups[iri] | groups[target]
                    groups.update(dict.fromkeys(joined, joined))
        return {iri: min(group) for iri, group in groups.items()}

    def kinds_between(self, one: Heading, other: Heading) -> Iterator[str]:
        ends, crossed = (one.relation.value, other.relation.value), one.incoming != other.incoming
        for subject, target in (ends, ends[::-1]):
            yield from (kind for kind, *link in self._from(subject) if link == [target, crossed])


def _rows(cells: _Cells, links: _Links) -> list[list[_Column]]:
    """Put together the columns that fit best, and never two of one source."""
    words = {
        column: {word for values in held.values() for value in values for word in value.key.split()}
        for column, held in cells.items()
    }

    def fit(one: _Column, other: _Column) -> float:
        shared = len(words[one] & words[other]) / max(len(words[one] | words[other]), 1)
        kinds, (a, b) = set(links.kinds_between(one.heading, other.heading)), (one.heading, other.heading)
        if a.incoming == b.incoming and (
            a.relation.value == b.relation.value or a.relation.label.casefold() == b.relation.label.casefold()
        ):
            return 3 + shared
        if kinds:
            return 1 + ("equivalentProperty" in kinds) + shared
        # A 1 or a 0 in two columns is chance.
        is_telling = len("".join(words[one] & words[other])) > 3
        return shared if shared >= _LEAST_SHARED_WORDS and is_telling else 0

    columns, row_of = list(cells), {column: [column] for column in cells}
    fits = {pair: fit(*pair) for pair in combinations(columns, 2) if pair[0].graph != pair[1].graph}
    for one, other in sorted(filter(fits.get, fits), key=fits.__getitem__, reverse=True):
        joined = sorted(row_of[one] + row_of[other], key=columns.index)
        if len({each.graph for each in joined}) == len(joined):
            row_of.update(dict.fromkeys(joined, joined))
    return [row for column, row in row_of.items() if row[0] == column]


def _telling_first(field: Field) -> tuple[object, ...]:
    """Names lead. What cannot be compared, and what is long to read, comes last."""
    values = [value.term for cell in field.cells for value in cell]
    naming = min(naming_of(each.relation.value) for each in field.headings)
    return (
        sum(map(bool, field.cells)) < 2,
        naming if naming < Naming.QUALIFIED else Naming.NONE,
        all(each.kind != "literal" for each in values),
        any(len(each.label) > _LONG_TEXT for each in values),
        field.headings[0].relation.label.casefold(),
    )
