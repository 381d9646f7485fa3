"""Decides which of the engine's links are published, and how they differ from the last run's."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import contains, distinct
from flora_store._engine.context import CERTAIN, Links
from flora_store._engine.parameters import FULL
from flora_store._results.decisions import Decision
from flora_store._results.links import Link, LinkKind
from flora_store._sync.class_links import Overlaps, Typings, subclass_links
from flora_store._sync.numbering import LEFT, SIDES
from flora_store._sync.relation_links import relation_links
from flora_store._sync.snapshot import Snapshot

UNPUBLISHED, SAME_AS, EQUIVALENT_CLASS = range(3)
KINDS: dict[int, LinkKind] = {SAME_AS: "sameAs", EQUIVALENT_CLASS: "equivalentClass"}


class LinkDifference(NamedTuple):
    added: list[Link]
    removed: list[Link]
    rescored: list[tuple[Link, Link]]
    """Old, and new."""

    @classmethod
    def between(cls, old: Iterable[Link], new: Iterable[Link]) -> "LinkDifference":
        before = {identity(link): link for link in old}
        if not before:
            return cls(list(new), [], [])
        added, rescored = [], []
        for link in new:
            earlier = before.pop(identity(link), None)
            if earlier is None:
                added.append(link)
            elif earlier != link:
                rescored.append((earlier, link))
        return cls(added, list(before.values()), rescored)


def identity(link: Link) -> tuple[str, str, str, bool]:
    return link.subject, link.kind, link.object, link.inverse


class Publication:
    """The links that users see. Those of blank nodes and anchors count as evidence, and stay unpublished."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._engine = snapshot, snapshot.engine
        self._arrays = snapshot.arrays.scope("publication")

    @property
    def kinds(self) -> Array:
        """By left entity, the kind of its published link."""
        return self._arrays.reserve("kinds", self._snapshot.graph.node_count, np.uint8)

    @property
    def refuted_classes(self) -> Array:
        """The left classes whose instances show that they are not equivalent to their partner."""
        return self._arrays.get("refuted")

    def objection_to(self, left: int, right: int) -> str | None:
        """Say why a pair that the rounds chose is not published, whatever its score."""
        if left in self.refuted_classes:
            return "Their linked instances show that the two classes are not equivalent."
        return None

    def counts(self) -> tuple[int, int, int]:
        """Return how many entity, class and relation links there are."""
        _, entities, classes = self._arrays.reserve("counts", 3, np.int64)[:3].tolist()
        subclasses, relations = self._arrays.value("schema_counts", (0, 0))
        return entities, classes + subclasses, relations

    def links(self) -> list[Link]:
        lefts = np.flatnonzero(self.kinds)
        return self._entity_links(lefts, *self._stored(lefts)) + self.schema_links()

    def schema_links(self) -> list[Link]:
        """Return the relation and subclass links."""
        rows = json.loads(self._arrays["schema"].tobytes()) if "schema" in self._arrays else []
        return [Link(*row) for row in rows]

    def update(self, affected: Array | None, decisions: Sequence[Decision]) -> LinkDifference:
        """Publish anew the links of these entities, or of all."""
        graph, threshold = self._snapshot.graph, self._snapshot.method.threshold
        if affected is None or threshold != self._arrays.value("threshold"):
            affected = graph.entities()
        self._arrays.set_value("threshold", threshold)
        lefts = self._lefts(distinct(affected, self._predicates_that_are_entities()))

        typings = Typings(self._snapshot)
        typings.update(lefts, self._passing(lefts)[0])
        overlaps = typings.overlaps()
        refuted = self._refuted(overlaps)
        lefts = distinct(lefts, np.setxor1d(refuted, self.refuted_classes))
        self._arrays.overwrite("refuted", refuted)

        entities = self._update_entities(lefts)
        schema = self._update_schema(overlaps, decisions)
        return LinkDifference(
            entities.added + schema.added,
            entities.removed + schema.removed,
            entities.rescored + schema.rescored,
        )

    def _update_entities(self, lefts: Array) -> LinkDifference:
        roles = self._snapshot.roles
        rights, scores = (column * ~contains(self.refuted_classes, lefts) for column in self._passing(lefts))
        shown = np.flatnonzero((rights > 0) & (self._snapshot.numbering.twins[lefts] != rights))
        shown = shown[roles.is_publishable(lefts[shown]) & roles.is_publishable(rights[shown])]
        kinds = np.full(len(lefts), UNPUBLISHED)
        kinds[shown] = np.where(
            roles.is_class(lefts[shown]) & roles.is_class(rights[shown]), EQUIVALENT_CLASS, SAME_AS
        )

        old, new = self._stored(lefts), (rights, scores, kinds)
        differs = np.any([before != after for before, after in zip(old, new, strict=True)], axis=0)
        difference = LinkDifference.between(
            *(
                self._entity_links(lefts[differs], *(column[differs] for column in state))
                for state in (old, new)
            )
        )
        counts = self._arrays.reserve("counts", 3, np.int64)
        counts[:3] += np.bincount(kinds, minlength=3) - np.bincount(old[2], minlength=3)
        self.kinds[lefts[differs]] = kinds[differs]
        self._relink(lefts[differs], rights[differs], scores[differs])
        return difference

    def _update_schema(self, overlaps: Overlaps, decisions: Sequence[Decision]) -> LinkDifference:
        kinds = subclass_links(self._snapshot, overlaps, decisions), relation_links(self._snapshot, decisions)
        links = sorted(kinds[0] + kinds[1], key=identity)
        difference = LinkDifference.between(self.schema_links(), links)
        if any(difference):
            rows = [[getattr(link, name) for name in Link.__slots__] for link in links]
            self._arrays["schema"] = np.frombuffer(json.dumps(rows).encode(), np.uint8)
            self._arrays.set_value("schema_counts", [len(links) for links in kinds])
        return difference

    def _passing(self, lefts: Array) -> tuple[Array, Array]:
        """Return each entity's partner and score, where the link is good enough."""
        links = self._engine.final.links
        scores = self._engine.scores(lefts)
        passes = scores > self._snapshot.method.threshold * FULL + 1e-6
        passes |= links.rank[lefts] == CERTAIN
        return links.partner[lefts].astype(np.int64) * passes, scores * passes

    def _refuted(self, overlaps: Overlaps) -> Array:
        links = self._engine.final.links
        lefts = overlaps.classes[self._snapshot.graph.side[overlaps.classes] == LEFT]
        lefts = lefts[(links.partner[lefts] > 0) & (links.rank[lefts] < CERTAIN)]
        rights = links.partner[lefts].astype(np.int64)
        both_have_instances = overlaps.size_of(rights) > 0
        refuted: Array = lefts[
            both_have_instances & (overlaps.is_outside(lefts, rights) | overlaps.is_outside(rights, lefts))
        ]
        return refuted

    def _lefts(self, entities: Array) -> Array:
        """Return the left entities that these are, or are or were linked to."""
        partners = (layer.links.partner[entities] for layer in (self._engine.final, self._engine.published))
        entities = self._snapshot.graph.only_entities(distinct(entities, *partners))
        return entities[self._snapshot.graph.side[entities] == LEFT]

    def _predicates_that_are_entities(self) -> Array:
        """A first or last use as a predicate changes whether an entity may be linked."""
        numbering = self._snapshot.numbering
        texts = numbering.predicates.texts(np.arange(1, len(numbering.predicates)))
        return distinct(*(numbering.nodes.find(side, texts) for side in SIDES))

    def _relink(self, lefts: Array, rights: Array, scores: Array) -> None:
        published, linked = self._engine.published, rights > 0
        ends = distinct(lefts, rights, published.links.partner[lefts])
        ends = ends[ends > 0]
        links = Links(*np.zeros((3, len(ends)), np.int64))
        for own, other in ((lefts[linked], rights[linked]), (rights[linked], lefts[linked])):
            places = np.searchsorted(ends, own)
            links.partner[places], links.score[places] = other, scores[linked]
        self._engine.relink(published, ends, links, tallied=True)

    def _stored(self, lefts: Array) -> tuple[Array, Array, Array]:
        links = self._engine.published.links
        return links.partner[lefts].astype(np.int64), links.score[lefts], self.kinds[lefts]

    def _entity_links(self, lefts: Array, rights: Array, scores: Array, kinds: Array) -> list[Link]:
        shown, iris = kinds != UNPUBLISHED, self._snapshot.numbering.iris
        names = [KINDS[kind] for kind in kinds[shown].tolist()]
        return list(
            map(Link, iris(lefts[shown]), names, iris(rights[shown]), (scores[shown] / FULL).tolist())
        )
