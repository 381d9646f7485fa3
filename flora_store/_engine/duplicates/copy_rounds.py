"""The default method's iteration, where a graph may hold a thing more than once.

Each *chooser* keeps at most one link, and any number may choose one entity. `attaching` is for one graph
with duplicates beside one without, and `clustering` for the rest.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, contains, distinct, pack, places_in_runs
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.context import CERTAIN, Context, Links, is_fixed
from flora_store._engine.core.engine import Given
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.similarity import GivenRelations
from flora_store._engine.core.trace import RIVALS, Layer
from flora_store._engine.duplicates.gathering import GIVEN
from flora_store._engine.duplicates.members import Members
from flora_store._engine.duplicates.ranking import best_first
from flora_store._engine.duplicates.screening import screened
from flora_store._engine.evidence.curves import MISSING
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.learning.answers import examples
from flora_store._engine.learning.calibrating import with_conflicts
from flora_store._engine.learning.crowding import drop_proposals, is_crowded_out
from flora_store._engine.learning.fitting import with_curves
from flora_store._engine.learning.learning_rounds import HUB, LearningEngine, News, has_moved
from flora_store._engine.learning.sampling import is_drawn, thinning_for
from flora_store._engine.learning.standings import rivals_of, stepped
from flora_store._engine.scoring.judging import Judge, Weighed, narrowed, score_of
from flora_store._engine.scoring.model import Model
from flora_store._engine.scoring.odds import Decoys, Population, chance_matches, learn_odds, with_a_tail


class Field(NamedTuple):
    """The pairs of one round."""

    judge: Judge
    pairs: Array
    weighed: list[Weighed]
    is_given: Array
    is_spared: Array
    """Only its facets were measured, so it teaches nothing of other premises."""

    def pick(self, is_kept: Array) -> "Field":
        if is_kept.all():
            return self
        marks = self.is_given[is_kept], self.is_spared[is_kept]
        return Field(self.judge, self.pairs[is_kept], narrowed(self.weighed, is_kept), *marks)

    def merits(self) -> Array:
        return self.judge.merits(self.weighed)

    def beliefs_at(self, places: Array, merits: Array) -> Array:
        """Return, in thousandths, what these pairs would score without a rival."""
        chosen = np.zeros(len(self.pairs), np.bool_)
        by_pair = np.zeros(len(self.pairs), np.int64)
        chosen[places], by_pair[places] = True, merits
        chance, doubt = self.judge.chances([each.pick(chosen[each.places]) for each in self.weighed], by_pair)
        return np.where(self.is_given, GIVEN, np.rint(FULL * score_of(chance, 1 - doubt)).astype(np.int64))[
            places
        ]


class Choices(NamedTuple):
    """By chooser."""

    choosers: Array
    partners: Array
    beliefs: Array


class Lesson(NamedTuple):
    """The choices that scores are learnt from."""

    places: Array
    decoys: Array
    weights: Array
    """How far the decoy shows what chance gives."""

    def pick(self, which: Array) -> "Lesson":
        return Lesson(*(column[which] for column in self))


class CopyEngine(LearningEngine):
    @property
    def members(self) -> Members:
        return Members(self.graph, self.schema.twins, self.parameters.is_reflexive)

    def context(self, number: int) -> Context:
        """An entity that has a link stays open to more."""
        context = self._context(number, number - 1, settled=False, may_guess=number < self.most_revisions)
        links = context.heads.links._replace(rank=self.layer(0).links.rank)
        return context._replace(heads=context.heads._replace(links=links))

    def run(self, given: Given) -> Array | None:
        joined = distinct(self.members.canonical(given.joined))
        news = np.setxor1d(joined, self.arrays.get("joined"), assume_unique=True)
        self.arrays.overwrite("joined", joined)
        self._rewritten.append(ends := distinct(news >> 32, news & LOW))
        self.staleness.note_given(ends, given.relations)
        forbidden, accepted, rejected = (
            distinct(self.members.canonical(each))
            for each in (given.forbidden, given.accepted, given.rejected)
        )
        return super().run(given._replace(forbidden=forbidden, accepted=accepted, rejected=rejected))

    def relink(self, layer: Layer, entities: Array, links: Links, *, tallied: bool) -> tuple[Array, Array]:
        """The tally's upkeep relies on one to one, so it is counted anew."""
        changed = super().relink(layer, entities, links, tallied=False)
        if tallied and not self.parameters.is_reflexive:
            self._tallier.recount(layer)
        return changed

    @abstractmethod
    def _choosers(self, entities: Array) -> Array:
        """Return those of the entities that look for candidates."""

    @abstractmethod
    def _proposals(self, number: int, judge: Judge, choosers: Array) -> list[Array]:
        """Return what is proposed besides the nearest by text and by facts."""

    @abstractmethod
    def _lessons(self, before: Layer, field: Field, trust: Array) -> tuple[Array, Array]:
        """Return how far each pair is taken to be right, and wrong. `trust` is by node."""

    @abstractmethod
    def _choices(self, number: int, field: Field, merits: Array) -> Lesson: ...

    @abstractmethod
    def _population(self, pairs: Array, merits: Array) -> Population:
        """`pairs` are the choices."""

    @abstractmethod
    def _decoys(self, by_chance: Array, lesson: Lesson) -> Decoys: ...

    @abstractmethod
    def _decide(self, number: int, field: Field, region: Array) -> None:
        """Write the round's links of these choosers."""

    @abstractmethod
    def _around(self, number: int, entities: Array, measurer: Measurer) -> tuple[Array, Field]:
        """Return the choosers that have a stake in these entities, and their pairs."""

    def _learn(self, entities: Array, given: GivenRelations, measurer: Measurer) -> None:
        graph, models, choosers = self.graph, list[Model](), self._choosers(entities)
        by_text = self._by_text(self.judge(1, measurer, []), choosers)
        for number in range(1, self.last_revision + 1):
            before, judge = self.layer(number - 1), self._unfitted(number, measurer, models, given)
            trust, digests = np.zeros(graph.node_count), graph.digest[choosers]
            trust[choosers] = before.standings.trust[graph.slot[choosers]] / FULL
            trust *= trust > 0.5
            trust[choosers] *= is_drawn(digests, thinning_for(np.count_nonzero(trust)))
            is_studied = trust > 0
            is_studied[choosers] |= is_drawn(digests, thinning_for(len(choosers)))
            field = self._field(number, judge, choosers, by_text, is_studied)
            judge = self._with_identities(judge, field.weighed, field.pairs)
            field = field._replace(judge=judge)
            if number == 1 and not all(self.parameters.has_copies):
                # Scores are learnt from each chooser's second-best pair too.
                is_out = is_crowded_out(field.pairs, field.merits(), favourites=2) & ~field.is_given
                by_text = drop_proposals(by_text, field.pairs[is_out], graph)
                field = field.pick(~is_out)
            right, wrong = (each * ~field.is_spared for each in self._lessons(before, field, trust))
            judge = with_curves(judge, field.weighed, right, wrong, models)
            field = self._with_odds(number, field._replace(judge=judge))
            self._decide(number, field, choosers)
            models = self._keep(number, field.judge, given)
            if number == self.last_revision:
                if taught := self._answered(field.judge):
                    self._decide(number, field._replace(judge=taught), choosers)
                    self._keep(number, taught, given)
                break
            del field, right, wrong

    def _follow(self, news: News, measurer: Measurer) -> list[Array]:
        graph, affected, moved = self.graph, [], news.refixed
        for number in range(1, self.rounds + 1):
            felt = graph.only_entities(distinct(news.disturbed, graph.neighbours(moved)))
            entities = distinct(news.changed, moved, felt[graph.degree[felt] <= HUB])
            region, field = self._around(number, distinct(self.members.of(entities)), measurer)
            layer = self.layer(number)
            old = Links(*(column[region] for column in layer.links))
            self._decide(number, field, region)
            moved = region[has_moved(old, Links(*(column[region] for column in layer.links)))]
            affected.append(region)
        return affected

    def _by_text(self, judge: Judge, choosers: Array) -> Array:
        return self.proposer.by_text(judge, choosers)

    def _field(
        self,
        number: int,
        judge: Judge,
        choosers: Array,
        by_text: Array | None = None,
        is_studied: Array | None = None,
    ) -> Field:
        """`is_studied` is by node: the round learns from its pairs."""
        graph, members, proposer, before = self.graph, self.members, self.proposer, self.layer(number - 1)
        joined = self.arrays["joined"]
        joined = joined[contains(choosers, members.ends(joined)).any(axis=0)]
        choosers = choosers[(graph.degree[choosers] > 0) & ~is_fixed(self.layer(0).links, choosers)]
        linked = choosers[before.links.partner[choosers] > 0]
        proposals = (
            self._by_text(judge, choosers) if by_text is None else by_text,
            proposer.by_facts(judge, choosers),
            rivals_of(graph, before, choosers),
            pack(linked, before.links.partner[linked]),
            *self._proposals(number, judge, choosers),
        )
        pairs = proposer.pairs(judge, members.canonical(np.concatenate(proposals)))
        pairs = distinct(pairs[~members.are_related(pairs)], joined)
        del proposals
        in_full = contains(joined, pairs)
        if is_studied is not None:
            in_full |= is_studied[members.ends(pairs)].any(axis=0)
        by_facets = judge.goes_by_facets(pairs)
        is_kept, weighed = screened(judge, pairs, is_spared := by_facets & ~in_full)
        pairs, by_facets = pairs[is_kept], by_facets[is_kept]
        field = Field(judge, pairs, weighed, contains(joined, pairs), is_spared[is_kept])
        if not members.is_reflexive:
            return field
        # Siblings share their neighbours too, so some text must be alike.
        is_kept = field.is_given | by_facets
        for each in weighed:
            is_kept[each.places] |= each.measures.degrees[0] > MISSING + 1
        return field.pick(is_kept)

    def _with_odds(self, number: int, field: Field) -> Field:
        merits, models = field.merits(), []
        choices = self._choices(number, field, merits)
        accepted = field.judge.weigh(examples(self.graph, field.judge, self.answers.accepted))
        for model, each, known in zip(field.judge.models, field.weighed, accepted, strict=True):
            lesson, odds = choices.pick(contains(each.places, choices.places)), list(model.odds)
            groups = each.groups[np.searchsorted(each.places, lesson.places)]
            for group in distinct(groups).tolist() if lesson.weights.any() else ():
                own = lesson.pick(groups == group)
                best = merits[own.places]
                decoys = self._decoys(
                    with_a_tail(np.array([chance_matches(best, own.decoys, own.weights)] * 2)), own
                )
                population = self._population(field.pairs[own.places], best)
                odds[2 * group] = odds[2 * group + 1] = learn_odds(
                    population, best, np.ones(len(best)), decoys
                )
            measured = distinct(lesson.places[~field.is_spared[lesson.places]])
            model, links = replace(model, odds=odds), each.pick(np.searchsorted(each.places, measured))
            beliefs = model.chances(merits[links.places], links.bands)
            model = with_conflicts(model, links.measures, beliefs, known.measures)
            if self.parameters.is_reflexive:
                names, verdicts = model.names(self.schema.labels), model.verdicts(links.measures)
                model = replace(
                    model, namesakes=model.namesakes.bounded(names, verdicts, beliefs * (beliefs > 0.5))
                )
            models.append(model)
        return field._replace(judge=field.judge._replace(models=models))

    def _write(self, layer: Layer, region: Array, choices: Choices) -> None:
        """Give the entities of a region these links, and no others."""
        choices = Choices(*(column[contains(region, choices.choosers)] for column in choices))
        choices = Choices(*(column[choices.beliefs * choices.partners > 0] for column in choices))
        links, places = (
            Links(*np.zeros((3, len(region)), np.int64)),
            np.searchsorted(region, choices.choosers),
        )
        beliefs, slots = np.minimum(choices.beliefs, FULL), self.graph.slot[choices.choosers]
        links.partner[places], links.score[places] = choices.partners, stepped(beliefs)
        links.rank[places] = np.where(choices.beliefs == GIVEN, CERTAIN, 0)
        layer.write_links(region, links)
        layer.standing_table[self.graph.slot[region]] = 0
        layer.standings.belief[slots] = layer.standings.trust[slots] = beliefs

    def _write_rivals(self, layer: Layer, region: Array, proposals: Array, merits: Array) -> None:
        is_ours = contains(region, proposals >> 32)
        proposals = proposals[is_ours][best_first(proposals[is_ours], merits[is_ours], self.graph.digest)]
        proposals = proposals[order_of(proposals >> 32)]
        places = places_in_runs(proposals >> 32)
        proposals, places = proposals[places < RIVALS], places[places < RIVALS]
        layer.standings.rivals[self.graph.slot[proposals >> 32], places] = proposals & LOW

    def _watching(self, layer: Layer, entities: Array) -> Array:
        """Return those whose link leads to one of the entities."""
        is_meant = np.zeros(len(layer.links.partner), np.bool_)
        is_meant[entities] = True
        return np.flatnonzero(is_meant[layer.links.partner])
