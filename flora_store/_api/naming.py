"""Lets people name a term by its label, or by a prefixed name of its own source."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import islice, product
from typing import TYPE_CHECKING

from pyoxigraph import NamedNode

from flora_store._api import members, row_ids
from flora_store._api.members import Meaning
from flora_store._api.session import Session
from flora_store._closure import reachable
from flora_store._formats.tabular.names import qualified_id
from flora_store._literals.folding import fold
from flora_store._store import catalog, prefixes
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import short_name
from flora_store._sync.terms.labels import Labels
from flora_store._vocabulary import links_graph
from flora_store.errors import NotFoundError, SettingsError

if TYPE_CHECKING:
    from flora_store._explain.reader import Reader

_MOST_CHOICES, _MOST_SUGGESTIONS = 12, 5
_MOST_COMPARED, _LEAST_LIKENESS = 200, 0.3


def one(session: Session, record: AlignmentRecord, text: str) -> str:
    """Return the IRI that a name stands for. Anything else, such as an IRI or a row's id, stays as it is.

    Raises:
        SettingsError: it names several things that are not linked to each other.
        NotFoundError: it is only part of a name, or is like one.
    """
    finder = _Finder(session, record)
    if members.stated(session.db, record, text):
        return text
    found = finder.named(text)
    if not finder.are_one_thing(found):
        raise finder.ambiguity({text: found})
    return found[0].iri if found else text


def two(session: Session, record: AlignmentRecord, a: str, b: str) -> tuple[str, str]:
    """As `one`, for a term of each of two sources. Where both orders fit, `a` is of the earlier source."""
    finder, graphs = _Finder(session, record), record.graphs
    stated = [members.stated(session.db, record, text) for text in (a, b)]
    if all(stated):
        return a, b
    ones, others = (found or finder.named(text) for found, text in zip(stated, (a, b), strict=True))
    pairs = [(x, y) for x, y in product(ones, others) if x.iri != y.iri]
    if not pairs:
        return one(session, record, a), one(session, record, b)
    pairs = [(x, y) for x, y in pairs if x.graph != y.graph] or pairs
    pairs = [(x, y) for x, y in pairs if graphs.index(x.graph) <= graphs.index(y.graph)] or pairs
    if len({frozenset((x.iri, y.iri)) for x, y in pairs}) == 1:
        return pairs[0][0].iri, pairs[0][1].iri
    choices: dict[str, list[Meaning]] = {}
    for text, found in zip((a, b), zip(*pairs, strict=True), strict=True):
        if len({each.iri for each in found}) > 1:
            choices[text] = list(dict.fromkeys([*choices.get(text, []), *found]))
    raise finder.ambiguity(choices)


class _Finder:
    def __init__(self, session: Session, record: AlignmentRecord) -> None:
        self._session, self._db, self._record = session, session.db, record
        self._labels = {graph: Labels(self._db, graph) for graph in record.graphs}

    def named(self, text: str) -> list[Meaning]:
        graphs = self._record.graphs
        found = [
            Meaning(graph, iri)
            for graph in graphs
            for iri in prefixes.expansions(self._db, graphs, text)
            if row_ids.mentioned_in(self._db, graph)(iri)
        ]
        if found or not text.strip() or text.startswith(("http://", "https://", "urn:", "_:")):
            return found
        source, _, rest = text.partition(":")
        within = [graph for graph in graphs if rest and short_name(graph) == source]
        found = self._labelled(text, graphs) or self._labelled(rest, within)
        if not found and (near := self._alike(rest if within else text)):
            raise NotFoundError(
                f"Nothing in {self._record.name} is called “{text}”. These are close:{self._listed(near)}"
            )
        return found

    def are_one_thing(self, found: list[Meaning]) -> bool:
        """Whether links among them connect them all, or they all have one IRI."""
        wanted = {each.iri for each in found}
        return reachable((each.iri for each in found[:1]), lambda iri: self._partners(iri) & wanted) == wanted

    def ambiguity(self, choices: dict[str, list[Meaning]]) -> SettingsError:
        return SettingsError(
            "\n".join(
                f"“{text}” names {len(found):,} things. Give the IRI or id of one:{self._listed(found)}"
                for text, found in choices.items()
            )
        )

    def _partners(self, iri: str) -> set[str]:
        graph, node = NamedNode(links_graph(self._record.name)), NamedNode(iri)
        return {
            end.value
            for subject, target in ((node, None), (None, node))
            for quad in self._db.oxigraph.quads_for_pattern(subject, None, target, graph)
            for end in (quad.subject, quad.object)
            if isinstance(end, NamedNode)
        }

    def _labelled(self, text: str, graphs: Sequence[str]) -> list[Meaning]:
        """Case and accents are ignored, except in a graph that has a name spelled exactly so."""
        found = {Meaning(graph, iri) for graph in graphs for iri in self._labels[graph].holders_of(text)}
        if graphs:
            found |= self._from_readers(lambda reader: reader.maybe_called(text))
        names = {
            each: self._labels[each.graph].names(NamedNode(each.iri))
            for each in found
            if each.graph in graphs
        }
        fitting = [each for each in names if fold(text) in map(fold, names[each])]
        spelled = {each.graph for each in fitting if text in names[each]}
        fitting = [each for each in fitting if each.graph not in spelled or text in names[each]]
        return sorted(fitting, key=lambda each: (graphs.index(each.graph), each.iri))

    def _alike(self, text: str) -> list[Meaning]:
        found = self._from_readers(lambda reader: reader.mentioning(text))
        names = ((each, self._labels[each.graph].names(NamedNode(each.iri))) for each in sorted(found))
        near = (each for each, known in names if any(fold(text) in fold(name) for name in known))
        return list(islice(near, _MOST_SUGGESTIONS)) or self._nearest(text)

    def _nearest(self, text: str) -> list[Meaning]:
        def likeness(meaning: Meaning) -> float:
            names = self._labels[meaning.graph].names(NamedNode(meaning.iri))
            return max(SequenceMatcher(None, fold(text), fold(name)).ratio() for name in names)

        found = self._from_readers(lambda reader: reader.nearest(text)[:_MOST_COMPARED])
        ranked = sorted((-likeness(each), each) for each in found)
        return [each for unlikeness, each in ranked[:_MOST_SUGGESTIONS] if -unlikeness >= _LEAST_LIKENESS]

    def _from_readers(self, find: Callable[["Reader"], list[tuple[str, str]]]) -> set[Meaning]:
        found, asked = set[Meaning](), set[str]()
        for part in catalog.parts(self._db, self._record):
            if not asked.issuperset(part.graphs):
                with suppress(NotFoundError), self._session.aligner.reader(part.name) as reader:
                    found.update(Meaning(*each) for each in find(reader))
                    asked.update(part.graphs)
        return found

    def _listed(self, found: list[Meaning]) -> str:
        lines = []
        for graph, iri in found[:_MOST_CHOICES]:
            lines += [
                f"  {qualified_id(short_name(graph), iri)}",
                f"      in {short_name(graph)}: {self._labels[graph].portrait(NamedNode(iri))}",
            ]
        lines += [f"  and {len(found) - _MOST_CHOICES:,} more"] * (len(found) > _MOST_CHOICES)
        return "".join(f"\n{line}" for line in lines)
