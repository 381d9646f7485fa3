"""Finds the terms of a snapshot by their text."""

from urllib.parse import quote

import numpy as np
import pyoxigraph as ox

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.rows import distinct
from flora_store._explain.typed_words import words_like
from flora_store._literals.folding import fold
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.derived_predicates import is_derived
from flora_store._sync.terms.numbering import SIDES
from flora_store._sync.terms.predicates import Use
from flora_store._sync.terms.terms import local_name

_MOST_CANDIDATES = 2000
_MOST_FACTS_OF_A_LENDER = 60
_MOST_WORDS, _IN_A_NAME = 8, 3


def mentioning(snapshot: Snapshot, text: str) -> Array:
    """Return the entities with this text in their IRI or in one of their values."""
    numbering, graph = snapshot.numbering, snapshot.graph
    value = numbering.value_keys([_literal(text)])[0][1:]
    spellings = {_encoded(text), _encoded(text.replace(" ", "_")), quote(_encoded(text)).encode(), value} - {
        b""
    }
    nodes = distinct(*(numbering.nodes.containing(spelling) for spelling in spellings))
    return distinct(graph.only_entities(nodes), graph.neighbours(nodes[graph.slot[nodes] == 0]))


def nearest(snapshot: Snapshot, text: str, side: int | None = None) -> Array:
    """Return the entities whose values have most of these words, or their starts, forgiving a slip in each.

    Those that have them in a name come first.
    """
    graph, count = snapshot.graph, snapshot.graph.node_count
    is_value = (graph.slot[:count] == 0) & (graph.degree[:count] > 0)
    literals = np.flatnonzero(is_value if side is None else is_value & (graph.side[:count] == side))
    data, starts, ends = snapshot.numbering.nodes.texts(literals)
    words = list(dict.fromkeys(_encoded(fold(_encoded(text).decode())).split()))[:_MOST_WORDS]
    by_word = np.zeros((len(words), count), np.int8)
    for best, word in zip(by_word, words if len(literals) else (), strict=False):
        places, fits = words_like(data, starts + 1, ends, word)
        facts = graph.facts_of(literals[places])
        in_name = snapshot.predicates.are(Use.NAME, facts.relation)
        worth = np.repeat(fits, graph.degree[literals[places]]) + _IN_A_NAME * in_name
        np.maximum.at(best, facts.tail, worth.astype(np.int8))
    met = np.count_nonzero(by_word, axis=0)
    found = np.flatnonzero(met >= max(met.max(initial=0), (len(words) + 1) // 2, 1))
    return found[np.lexsort((graph.digest[found], -by_word[:, found].sum(axis=0)))]


def matching(snapshot: Snapshot, text: str) -> Array:
    """Return the entities that mention a text, or else the nearest."""
    found = mentioning(snapshot, text)
    found = found[snapshot.graph.degree[found] > 0]
    return found if len(found) else nearest(snapshot, text)


def maybe_called(snapshot: Snapshot, text: str) -> list[tuple[int, str]]:
    """Return the side and IRI of each term that this label could be shown for, and of some others."""
    numbering, graph, words = snapshot.numbering, snapshot.graph, text.split()
    value = text.partition(": ")[2]
    found = _holding(snapshot, [text, value])
    for _ in range(2 if value else 0):  # An entity without a name may borrow one from two steps away.
        found = distinct(
            found,
            graph.only_entities(graph.neighbours(found[graph.degree[found] <= _MOST_FACTS_OF_A_LENDER])),
        )
    for split in range(1, min(len(words), 4)):
        given, family = (_holding(snapshot, [" ".join(part)]) for part in (words[:split], words[split:]))
        found = distinct(found, np.intersect1d(given, family))
    ending = (numbering.nodes.containing(_encoded(f"{mark}{text}>")) for mark in "/#")
    relations = np.flatnonzero(graph.fact_counts[::2]) * 2
    return with_sides(snapshot, distinct(found, *map(graph.only_entities, ending))) + [
        (side, iri)
        for side, iri in zip(
            numbering.relation_sides(relations).tolist(), numbering.predicate_iris(relations), strict=True
        )
        if not is_derived(iri) and local_name(iri).casefold() == text.casefold()
    ]


def with_sides(snapshot: Snapshot, entities: Array) -> list[tuple[int, str]]:
    """Return the side and IRI of the first entities, without blank nodes."""
    entities = entities[(snapshot.graph.degree[entities] > 0) & snapshot.numbering.is_iri(entities)][
        :_MOST_CANDIDATES
    ]
    return list(zip(snapshot.graph.side[entities].tolist(), snapshot.numbering.iris(entities), strict=True))


def _holding(snapshot: Snapshot, values: list[str]) -> Array:
    keys = Texts.of(snapshot.numbering.value_keys([_literal(value) for value in values if value]))
    literals = distinct(*(snapshot.numbering.nodes.find(side, keys) for side in SIDES))
    return distinct(snapshot.graph.neighbours(literals[literals > 0]))


def _literal(text: str) -> bytes:
    return str(ox.Literal(_encoded(text).decode())).encode()


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")
