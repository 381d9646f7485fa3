"""Decides which of the engine's links are published, and how they differ from the last run's."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack
from flora_store._engine.core.context import CERTAIN, Links
from flora_store._engine.core.parameters import FULL
from flora_store._results.decisions import Decision
from flora_store._results.links import Link, LinkKind
from flora_store._sync.schema_links.class_links import Overlaps, Typings
from flora_store._sync.schema_links.schema_links import SchemaLinks, identity
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES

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


class Publication:
    """The links that users see. Those of blank nodes and anchors count as evidence, and stay unpublished."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._engine = snapshot, snapshot.engine
        self._arrays, self.schema = snapshot.arrays.scope("publication"), SchemaLinks(snapshot)

    @property
    def kinds(self) -> Array:
        """By entity, the kind of the published link that it owns."""
        return self._arrays.reserve("kinds", self._snapshot.graph.node_count, np.uint8)

    @property
    def refuted_classes(self) -> Array:
        """The classes whose instances, or declared disjointness, speak against the link that they own."""
        return self._arrays.get("refuted")

    def objection_to(self, left: int, right: int) -> str | None:
        """Say why a pair that the rounds chose is not published, whatever its score."""
        if not self._is_wanted(np.array([left]), np.array([right]))[0]:
            return "Neither is an instance of a class that --only-class names."
        if self.thresholds(np.array([left]), np.array([right]))[0] > 1:
            return "They match, but only entity links are published."
        clashes = self.schema.clashes()
        if clash := clashes.get(left) or clashes.get(right):
            return f"They match, but {clash}."
        if left in self.refuted_classes or right in self.refuted_classes:
            return "Their linked instances show that the two classes are not equivalent."
        return None

    def thresholds(self, ones: Array, others: Array) -> Array:
        method, node_types = self._snapshot.method, self._snapshot.node_types
        if method.class_threshold == method.threshold:
            return np.full(len(ones), method.threshold)
        return np.where(
            node_types.is_class(ones) & node_types.is_class(others), method.class_threshold, method.threshold
        )

    def holds(self, left: int, right: int) -> bool:
        """The pair is published as a link."""
        return bool(self.kinds[self._engine.owner_of(self._engine.published, left, right)])

    def counts(self) -> tuple[int, int, int]:
        """Return how many entity, class and relation links there are."""
        _, entities, classes = self._arrays.reserve("counts", 3, np.int64)[:3].tolist()
        subclasses, relations = self._arrays.value("schema_counts", (0, 0))
        return entities, classes + subclasses, relations

    def links(self) -> list[Link]:
        owners = np.flatnonzero(self.kinds)
        return self._entity_links(owners, *self._stored(owners)) + self.schema_links()

    def schema_links(self) -> list[Link]:
        """Return the relation and subclass links."""
        return sorted(self.schema.published(), key=identity)

    def update(self, affected: Array | None, decisions: Sequence[Decision]) -> LinkDifference:
        """Publish anew the links of these entities, or of all."""
        graph, method, afresh = self._snapshot.graph, self._snapshot.method, affected is None
        threshold = [method.threshold, min(method.class_threshold, 2)]
        wanted = self._snapshot.node_types.with_subclasses(self._only_classes())
        is_reset = threshold != self._arrays.value("threshold")
        if affected is None or is_reset or not np.array_equal(wanted, self._arrays.get("wanted")):
            affected = graph.entities()
        self._arrays.set_value("threshold", threshold)
        self._arrays.overwrite("wanted", wanted)
        owners = self._owners(distinct(affected, self._predicates_that_are_entities()))

        typings = Typings(self._snapshot)
        typings.update(owners, self._passing(owners)[0] * (not self._snapshot.method.parameters.is_reflexive))
        overlaps = typings.overlaps()
        refuted = self._refuted(overlaps)
        self.schema.take_classes(*self._class_links(owners, refuted), afresh=afresh)
        refuted = distinct(refuted, np.array(list(self.schema.clashes()), np.int64))
        owners = distinct(owners, np.setxor1d(refuted, self.refuted_classes))
        self._arrays.overwrite("refuted", refuted)

        entities = self._update_entities(owners)
        schema = self._update_schema(overlaps, decisions, afresh or is_reset)
        return LinkDifference(
            entities.added + schema.added,
            entities.removed + schema.removed,
            entities.rescored + schema.rescored,
        )

    def _update_entities(self, owners: Array) -> LinkDifference:
        node_types = self._snapshot.node_types
        partners, scores = (
            column * ~contains(self.refuted_classes, owners) for column in self._passing(owners)
        )
        shown = np.flatnonzero((partners > 0) & (self._snapshot.numbering.twins[owners] != partners))
        shown = shown[node_types.is_publishable(owners[shown]) & node_types.is_publishable(partners[shown])]
        shown = shown[self._is_wanted(owners[shown], partners[shown])]
        kinds = np.full(len(owners), UNPUBLISHED)
        of_classes = UNPUBLISHED if self._snapshot.method.class_threshold > 1 else EQUIVALENT_CLASS
        kinds[shown] = np.where(
            node_types.is_class(owners[shown]) & node_types.is_class(partners[shown]), of_classes, SAME_AS
        )

        old, new = self._stored(owners), (partners, scores, kinds)
        differs = np.any([before != after for before, after in zip(old, new, strict=True)], axis=0)
        difference = LinkDifference.between(
            *(
                self._entity_links(owners[differs], *(column[differs] for column in state))
                for state in (old, new)
            )
        )
        counts = self._arrays.reserve("counts", 3, np.int64)
        counts[:3] += np.bincount(kinds, minlength=3) - np.bincount(old[2], minlength=3)
        self.kinds[owners[differs]] = kinds[differs]
        self._relink(owners[differs], partners[differs], scores[differs])
        return difference

    def _update_schema(
        self, overlaps: Overlaps, decisions: Sequence[Decision], afresh: bool
    ) -> LinkDifference:
        old, new = self.schema.published(), self.schema.update(overlaps, decisions, afresh=afresh)
        subclasses = sum(link.kind == "subClassOf" for link in new)
        self._arrays.set_value("schema_counts", [subclasses, len(new) - subclasses])
        return LinkDifference.between(old, new)

    def _class_links(self, owners: Array, refuted: Array) -> tuple[Array, Array, Array]:
        """Return the owner, partner and score of every equivalence of classes that is good enough."""
        node_types, known = self._snapshot.node_types, self._arrays.get("classes")
        classes = distinct(known[~contains(owners, known)], owners[node_types.is_class(owners)])
        self._arrays.overwrite("classes", classes)
        partners, scores = self._passing(classes)
        chosen = np.flatnonzero((partners > 0) & ~contains(refuted, classes))
        chosen = chosen[node_types.is_class(partners[chosen])]
        return classes[chosen], partners[chosen], scores[chosen]

    def _passing(self, owners: Array) -> tuple[Array, Array]:
        """Return each entity's partner and score, where the link is good enough."""
        links = self._engine.final.links
        scores = self._engine.scores(owners)
        passes = scores > self.thresholds(owners, links.partner[owners]) * FULL + 1e-6
        passes |= links.rank[owners] == CERTAIN
        passes &= self._engine.owns(self._engine.final, owners)
        return links.partner[owners].astype(np.int64) * passes, scores * passes

    def _refuted(self, overlaps: Overlaps) -> Array:
        links = self._engine.final.links
        owners = overlaps.classes[self._engine.owns(self._engine.final, overlaps.classes)]
        owners = owners[(links.partner[owners] > 0) & (links.rank[owners] < CERTAIN)]
        partners = links.partner[owners].astype(np.int64)
        both_have_instances = overlaps.size_of(partners) > 0
        refuted: Array = owners[
            both_have_instances
            & (overlaps.is_outside(owners, partners) | overlaps.is_outside(partners, owners))
        ]
        return refuted

    def _owners(self, entities: Array) -> Array:
        """Return those that may own a link of these entities, now or at the last run."""
        partners = (layer.links.partner[entities] for layer in (self._engine.final, self._engine.published))
        entities = self._snapshot.graph.only_entities(distinct(entities, *partners))
        has_copies = self._snapshot.method.parameters.has_copies
        may_own = np.array(has_copies if any(has_copies) else (True, False))
        return entities[may_own[self._snapshot.graph.side[entities]]]

    def _only_classes(self) -> Array:
        numbering, iris = self._snapshot.numbering, self._snapshot.method.only_classes
        return distinct(*(numbering.entities(side, iris) for side in SIDES))

    def _is_wanted(self, ones: Array, others: Array) -> Array:
        if not self._snapshot.method.only_classes:
            return np.ones(len(ones), np.bool_)
        node_types, classes = self._snapshot.node_types, self._only_classes()
        return node_types.is_instance(ones, classes) | node_types.is_instance(others, classes)

    def _predicates_that_are_entities(self) -> Array:
        """A first or last use as a predicate changes whether an entity may be linked."""
        numbering = self._snapshot.numbering
        texts = numbering.predicates.texts(np.arange(1, len(numbering.predicates)))
        return distinct(*(numbering.nodes.find(side, texts) for side in SIDES))

    def _relink(self, owners: Array, partners: Array, scores: Array) -> None:
        published, linked = self._engine.published, partners > 0
        if self._snapshot.method.has_copies:
            self._engine.relink(published, owners, Links(partners, scores, 0 * scores), tallied=True)
            return
        ends = distinct(owners, partners, published.links.partner[owners])
        ends = ends[ends > 0]
        links = Links(*np.zeros((3, len(ends)), np.int64))
        for own, other in ((owners[linked], partners[linked]), (partners[linked], owners[linked])):
            places = np.searchsorted(ends, own)
            links.partner[places], links.score[places] = other, scores[linked]
        self._engine.relink(published, ends, links, tallied=True)

    def _stored(self, owners: Array) -> tuple[Array, Array, Array]:
        links = self._engine.published.links
        return links.partner[owners].astype(np.int64), links.score[owners], self.kinds[owners]

    def _entity_links(self, owners: Array, partners: Array, scores: Array, kinds: Array) -> list[Link]:
        shown, iris = kinds != UNPUBLISHED, self._snapshot.numbering.iris
        names = [KINDS[kind] for kind in kinds[shown].tolist()]
        pairs = self._snapshot.graph.ordered(pack(owners, partners)[shown])
        return list(map(Link, iris(pairs >> 32), names, iris(pairs & LOW), (scores[shown] / FULL).tolist()))
