"""Counts entities and links by class, at the cost of what changed."""

from collections.abc import Iterator

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.rows import LOW, contains, distinct, join, pack, run_starts, spans
from flora_store._results.coverage import ClassCoverage, Coverage
from flora_store._results.links import ONE_TO_ONE
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store._sync.publishing.assumptions import column_roles
from flora_store._sync.publishing.publication import LinkDifference, Publication
from flora_store._sync.snapshot.snapshot import Snapshot, subject_of
from flora_store._sync.terms.labels import Labels
from flora_store._sync.terms.node_types import TYPE
from flora_store._sync.terms.numbering import LEFT, SIDES
from flora_store._vocabulary import OF_ANYTHING, OWL

MOST_CLASSES, _MOST_PARTNERS = 20, 3

_UNTYPED, _CLASSES = LOW - 1, LOW
"""Stand for a class of the entities that have none, and one of the classes."""
_STAND_INS = {_UNTYPED: (None, "(no class)"), _CLASSES: (f"{OWL}Class", "(classes)")}


class Census:
    """An entity's kind is its set of classes. Counts are kept by kind, and added up by class on demand."""

    def __init__(self, snapshot: Snapshot, record: AlignmentRecord) -> None:
        self._snapshot, self._record, self._graph = snapshot, record, snapshot.graph
        self._arrays = snapshot.arrays.scope("census")
        self._kinds = Dictionary(self._arrays.scope("kinds"))
        self.kind_of, self.links_of, self._mates = (
            self._arrays.reserve(name, self._graph.node_count, np.int32) for name in ("of", "links", "mates")
        )
        """By node: its kind, or 0 if it is not counted; its number of links; and the other end of the
        one that it owns."""

    def update(self, difference: LinkDifference) -> None:
        changed = self._changed(difference) if self._arrays.value("is_begun") else self._graph.entities()
        self._arrays.set_value("is_begun", True)
        self._count(changed, -1)
        published = self._snapshot.engine.published.links.partner[changed]
        for step, mates in (
            (-1, self._mates[changed]),
            (1, published * (Publication(self._snapshot).kinds[changed] > 0)),
        ):
            np.add.at(
                self.links_of, self._at_home(np.append(changed[mates > 0], mates[mates > 0])), np.int32(step)
            )
            self._mates[changed] = mates
        self.kind_of[changed] = self._kinds_of(changed)
        self._count(changed, 1)

    def coverage(self, db: Database) -> list[Coverage]:
        graphs = self._record.left, self._record.right
        labels = [Labels(db, graph) for graph in graphs]
        names: dict[int, tuple[str | None, str]] = dict(_STAND_INS)

        def name(node: int) -> tuple[str | None, str]:
            if node not in names:
                [text] = self._snapshot.numbering.texts(np.array([node]))
                term = labels[self._graph.side[node]].term(subject_of(text))
                names[node] = term.value, term.label
            return names[node]

        kinds = np.flatnonzero(self._tally("entities"))
        found = []
        for side in SIDES[: len(self._record.graphs)]:
            own = kinds[self._kinds.tags[kinds] == side]
            places, classes = self._classes_of(own)
            unique, inverse = np.unique(classes, return_inverse=True)
            entities, linked = (
                np.bincount(inverse, self._tally(each)[own][places], len(unique)).astype(np.int64)
                for each in ("entities", "linked")
            )
            largest = np.lexsort((self._digests(unique), -entities))[:MOST_CLASSES]
            partners = dict(self._partners(side, np.sort(unique[largest])))
            rows = (
                ClassCoverage(
                    iri=name(node)[0],
                    label=name(node)[1],
                    entities=int(entities[place]),
                    linked=int(linked[place]),
                    partners=tuple((name(other)[1], links) for other, links in partners.get(node, ())),
                )
                for place, node in zip(largest, unique[largest].tolist(), strict=True)
            )
            found.append(
                Coverage(
                    graph=short_name(graphs[side]),
                    other=short_name(graphs[1 - side]),
                    entities=int(self._tally("entities")[own].sum()),
                    linked=int(self._tally("linked")[own].sum()),
                    classes=tuple(rows),
                    more_classes=len(unique) - len(largest),
                    roles=column_roles(self._snapshot, side, labels[side]),
                )
            )
        return found

    def _changed(self, difference: LinkDifference) -> Array:
        """Return the entities whose kind or links may differ, and those that own a link to one of them."""
        numbering, graph = self._snapshot.numbering, self._graph
        links = [link for link in difference.added + difference.removed if link.kind in ONE_TO_ONE]
        iris = [end for link in links for end in (link.subject, link.object)]
        touched = graph.only_entities(self._snapshot.touched)
        found = distinct(touched, *(numbering.entities(side, iris) for side in SIDES))
        found = found[found > 0]
        if self._record.is_one_to_one:
            partners = self._snapshot.engine.published.links.partner[found]
            return distinct(found, partners[partners > 0])
        retyped = touched[self._kinds_of(touched) != self.kind_of[touched]]
        retyped = retyped[self.links_of[retyped] > 0]
        if not len(retyped):
            return found
        # Links are kept on the copies only, so all of them are scanned.
        owners = np.flatnonzero(self._mates)
        return distinct(found, owners[contains(retyped, self._at_home(self._mates[owners]))])

    def _at_home(self, nodes: Array) -> Array:
        """Within one graph, an entity has a node on each side. The left one is counted."""
        if len(self._record.graphs) > 1:
            return nodes
        return np.where(self._graph.side[nodes] == LEFT, nodes, self._snapshot.numbering.twins[nodes])

    def _kinds_of(self, entities: Array) -> Array:
        node_types, graph, numbering = self._snapshot.node_types, self._graph, self._snapshot.numbering
        kinds, places = np.zeros(len(entities), np.int64), np.flatnonzero(self._at_home(entities) == entities)
        nodes, is_linked = entities[places], self.links_of[entities[places]] > 0
        is_class = node_types.is_class(nodes)
        types = node_types.follow(nodes[~is_class], TYPE)
        is_described = is_class | contains(distinct(types.head), nodes)
        facts = graph.facts_of(nodes[~is_described & ~is_linked])
        is_described |= contains(distinct(facts.head[facts.relation & 1 == 0]), nodes)
        # A class that both graphs use is one class, and wants no link.
        is_shared = is_class & (numbering.twins[nodes] > 0)
        counts = is_linked | (
            is_described & ~is_shared & node_types.is_publishable(nodes) & ~node_types.is_auxiliary(nodes)
        )

        idle = distinct(*(numbering.entities(side, OF_ANYTHING) for side in SIDES))
        types = types.pick(
            (graph.digest[types.tail] > 0) & (graph.slot[types.tail] > 0) & ~np.isin(types.tail, idle)
        )
        bare = ~contains(distinct(types.head), nodes)
        stated = distinct(
            pack(types.head, types.tail), pack(nodes, np.where(is_class, _CLASSES, _UNTYPED))[bare]
        )
        first = np.flatnonzero(run_starts(stated >> 32))
        data = (stated & LOW).astype(np.uint32).view(np.uint8)
        sets = Texts(data, 4 * first, 4 * np.append(first, len(stated))[1:])
        for side in SIDES:
            which = counts & (graph.side[nodes] == side)
            kinds[places[which]] = self._kinds.add(side, sets.pick(which))
        return kinds

    def _count(self, entities: Array, step: int) -> None:
        kinds = self.kind_of[entities]
        np.add.at(self._tally("entities"), kinds[kinds > 0], step)
        np.add.at(self._tally("linked"), kinds[(kinds > 0) & (self.links_of[entities] > 0)], step)
        owners = entities[self._mates[entities] > 0]
        ends = (self.kind_of[self._at_home(end)] for end in (owners, self._mates[owners]))
        pairs, links = _summed(
            np.append(self._arrays.get("pairs"), pack(*ends)),
            np.append(self._arrays.get("pair_links"), np.full(len(owners), step)),
        )
        self._arrays.overwrite("pairs", pairs[links > 0])
        self._arrays.overwrite("pair_links", links[links > 0])

    def _tally(self, name: str) -> Array:
        return self._arrays.reserve(name, len(self._kinds), np.int64)

    def _classes_of(self, kinds: Array) -> tuple[Array, Array]:
        """Return each class of these kinds, with the place of its kind."""
        texts = self._kinds.texts(kinds)
        sizes = texts.end - texts.start
        classes = texts.data[spans(texts.start, sizes)].view(np.uint32).astype(np.int64)
        return np.repeat(np.arange(len(kinds)), sizes // 4), classes

    def _partners(self, side: int, classes: Array) -> Iterator[tuple[int, list[tuple[int, int]]]]:
        """Yield each class with those that it is most linked to."""
        pairs, links = self._arrays.get("pairs"), np.tile(self._arrays.get("pair_links"), 2)
        own, other = np.append(pairs >> 32, pairs & LOW), np.append(pairs & LOW, pairs >> 32)
        is_ours = self._kinds.tags[own] == side
        (places, ones), (places2, others) = self._classes_of(own[is_ours]), self._classes_of(other[is_ours])
        places, ones = (each[contains(classes, ones)] for each in (places, ones))
        first, second = join(places, places2)
        rows = np.searchsorted(classes, ones[first])
        pairs, links = _summed(pack(rows, others[second]), links[is_ours][places[first]])
        order = np.lexsort((self._digests(pairs & LOW), -links))
        for row, node in enumerate(classes.tolist()):
            best = order[pairs[order] >> 32 == row][:_MOST_PARTNERS]
            yield node, list(zip((pairs[best] & LOW).tolist(), links[best].tolist(), strict=True))

    def _digests(self, classes: Array) -> Array:
        return np.where(classes < _UNTYPED, self._graph.digest[classes * (classes < _UNTYPED)], classes)


def _summed(keys: Array, values: Array) -> tuple[Array, Array]:
    unique, inverse = np.unique(keys, return_inverse=True)
    return unique, np.bincount(inverse, values, len(unique)).astype(np.int64)
