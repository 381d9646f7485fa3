"""Both sides hold duplicates, or are one graph: entities gather into clusters of any size.

A link's runner-up may be one more copy. So what is known to be wrong, and what shows how good a match by
chance looks, are the pairs that lead out of the clusters of the round before.
"""

from functools import partial

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import contains, distinct, pack
from flora_store._engine.core.context import Context, Links
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.trace import Layer
from flora_store._engine.duplicates.copy_rounds import Choices, CopyEngine, Field, Lesson
from flora_store._engine.duplicates.gathering import Apart, gather
from flora_store._engine.duplicates.ranking import best_first, favourites
from flora_store._engine.duplicates.wholes import as_wholes
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.learning.standings import SURE
from flora_store._engine.scoring.contest import UNHELD
from flora_store._engine.scoring.judging import Judge
from flora_store._engine.scoring.odds import Decoys, Population, a_step_above

_LARGEST_LESSON = 64
"""In learning, a larger cluster weighs only as much as one of this size."""

_FEW = 3
"""An entity with fewer proposals may have only words that are too common to search by."""


class ClusteringEngine(CopyEngine):
    def owns(self, layer: Layer, entities: Array) -> Array:
        members, partners = self.members, layer.links.partner
        others = members.of(partners[entities])
        is_mutual = (others > 0) & (members.of(partners[others]) == entities)
        return (members.of(entities) == entities) & (~is_mutual | members.precedes(entities, others))

    def owner_of(self, layer: Layer, left: int, right: int) -> int:
        ends = self.members.of(np.array([left, right]))
        return int(
            ends[(self.members.of(layer.links.partner[ends]) == ends[::-1]) & self.owns(layer, ends)].sum()
        )

    def context(self, number: int) -> Context:
        """Within one graph, a neighbour without a copy is its own counterpart."""
        context = super().context(number)
        if not self.parameters.is_reflexive:
            return context
        partner, score, rank = context.heads.links
        is_sure = score >= SURE
        score = np.where(is_sure, score, np.int16(FULL))[: self.graph.node_count]
        links = Links(partner * is_sure, score * (self.graph.slot[: len(score)] > 0), rank)
        return context._replace(heads=context.heads._replace(links=links))

    def _outcome(self, number: int) -> Links:
        """Which of a cluster's pairs hold it together does not matter."""
        layer = self.layer(number)
        is_gathered = layer.clusters[: self.graph.node_count] > 0
        sizes = np.bincount(layer.clusters)[layer.clusters[: len(is_gathered)]] * is_gathered
        return Links(sizes, FULL * is_gathered, sizes)

    def _choosers(self, entities: Array) -> Array:
        return entities[self.members.of(entities) == entities]

    def _by_text(self, judge: Judge, choosers: Array) -> Array:
        return self._outside(judge, choosers, self.things(self.layer(0)))

    def _proposals(self, number: int, judge: Judge, choosers: Array) -> list[Array]:
        before = self.layer(number - 1)
        return [self._outside(judge, choosers[before.clusters[choosers] > 0], self.things(before))]

    def _outside(self, judge: Judge, choosers: Array, labels: Array) -> Array:
        found = self.proposer.by_text(judge, choosers, labels)
        counts = np.bincount(np.searchsorted(choosers, found >> 32), minlength=len(choosers))
        return np.append(found, self._index.spokesmen(judge.material.lexicon, choosers[counts < _FEW]))

    def _lessons(self, before: Layer, field: Field, trust: Array) -> tuple[Array, Array]:
        ends = self.members.ends(field.pairs)
        ones, others = self.things(before)[ends]
        sizes = np.bincount(before.clusters, minlength=self.graph.node_count)[[ones, others]].max(axis=0)
        weights = trust[ends].max(axis=0) * np.minimum(_LARGEST_LESSON / np.maximum(sizes, 1), 1)
        return weights * (ones == others), weights * (ones != others)

    def _choices(self, number: int, field: Field, merits: Array) -> Lesson:
        """The first round has no clusters to go by, and keeps the prior."""
        before = self.layer(number - 1)
        ends, partners = self.members.ends(field.pairs), self.members.of(before.links.partner)
        labels = self.things(before)[ends]
        is_inside = labels[0] == labels[1]
        links = np.flatnonzero(is_inside & (partners[ends] == ends[::-1]).any(axis=0))
        leading = np.flatnonzero(~is_inside)
        leading = leading[best_first(field.pairs[leading], merits[leading], self.graph.digest)]
        options = labels[:, leading].T
        best = favourites(np.repeat(leading, 2), options.ravel(), options[:, ::-1].ravel(), merits)
        weights = np.full(len(best.places), float(number > 1))
        return Lesson(
            np.concatenate([best.places, links, links]),
            np.append(best.seconds, np.full(2 * len(links), UNHELD)),
            np.append(weights, np.zeros(2 * len(links))),
        )

    def _population(self, pairs: Array, merits: Array) -> Population:
        return Population.of(merits, merits, self.parameters.has_copies)

    def _decoys(self, by_chance: Array, lesson: Lesson) -> Decoys:
        """A cluster's runner-up may be one more piece of the same thing, so it counts for little."""
        return Decoys(by_chance, a_step_above(lesson.decoys, lesson.weights, step=2), worth=0.1)

    def _decide(self, number: int, field: Field, region: Array) -> None:
        layer, members, judge, merits = self.layer(number), self.members, field.judge, field.merits()
        ends = members.ends(field.pairs)
        beliefs = field.beliefs_at(np.arange(len(merits)), merits)
        beliefs = np.where(contains(region, ends).all(axis=0), beliefs, np.minimum(beliefs, SURE))

        apart = Apart(self.arrays["forbidden_pairs"], judge.material.profiles)
        is_accepted = field.is_given & contains(self.answers.accepted, field.pairs)
        forest = gather(
            members, field.pairs, merits, beliefs, apart, is_accepted, partial(as_wholes, field, merits)
        )
        self._write(layer, region, Choices(forest.members, self._across(forest.parents), forest.beliefs))
        is_gathered = contains(distinct(forest.clusters[forest.beliefs > SURE]), forest.clusters)
        layer.clusters[region] = 0
        layer.clusters[forest.members[is_gathered]] = forest.clusters[is_gathered]
        roots = forest.members[is_gathered & (forest.beliefs <= SURE)]
        layer.standings.trust[self.graph.slot[roots]] = FULL

        labels = forest.clusters[np.searchsorted(forest.members, ends)]
        ones, others = ends[:, labels[0] != labels[1]]
        rivals = pack(np.append(ones, others), self._across(np.append(others, ones)))
        self._write_rivals(layer, region, rivals, np.tile(merits[labels[0] != labels[1]], 2))
        if members.is_reflexive:
            partner, score, rank = (column[region] for column in layer.links)
            layer.write_links(members.twins[region], Links(members.of(partner), score, rank))

    def _around(self, number: int, entities: Array, measurer: Measurer) -> tuple[Array, Field]:
        judge, layer, members = self.judge(number, measurer), self.layer(number), self.members
        region, more = NOTHING, distinct(entities, members.of(self._watching(layer, self._across(entities))))
        while True:
            clusters = distinct(layer.clusters[more])
            region = distinct(region, more, np.flatnonzero(np.isin(layer.clusters, clusters[clusters > 0])))
            field = self._field(number, judge, region)
            beliefs = field.beliefs_at(np.arange(len(field.pairs)), field.merits())
            more = distinct(members.ends(field.pairs[beliefs > SURE]).ravel())
            if not len(more := more[~contains(region, more)]):
                return region, field

    def _across(self, members: Array) -> Array:
        """Return the nodes that a link to these members leads to."""
        return self.schema.twins[members].astype(np.int64) if self.parameters.is_reflexive else members

    def things(self, layer: Layer) -> Array:
        members = self.members.of(np.arange(self.graph.node_count))
        return np.where(layer.clusters[members] > 0, layer.clusters[members], members)
