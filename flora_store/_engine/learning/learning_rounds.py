"""What the default method does whether or not a graph holds duplicates: learn, and keep what was learnt.

A warm run retraces the rounds around a change, with what they had learnt, until so much has changed that
they learn again.
"""

from abc import abstractmethod
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor
from flora_store._arrays.memory import give_back_memory
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.core.context import Links, is_fixed
from flora_store._engine.core.engine import Engine, Given
from flora_store._engine.core.graph import NOTHING, Facts, Graph
from flora_store._engine.core.parameters import FULL, LARGEST_CLASS, Parameters
from flora_store._engine.core.similarity import GivenRelations, Similarities, recurrences, update_similarities
from flora_store._engine.core.trace import Layer
from flora_store._engine.evidence.discovery import discover, with_names, with_roles
from flora_store._engine.evidence.material import Comparison, Material
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.evidence.premises import prior_bias
from flora_store._engine.evidence.text import Lexicon, count_tokens, rarities, table_size
from flora_store._engine.evidence.text_index import TextIndex
from flora_store._engine.evidence.tokens import Corpus
from flora_store._engine.evidence.traits import SUBJECTS
from flora_store._engine.evidence.values import Readings
from flora_store._engine.learning.answers import Answers, with_answers
from flora_store._engine.learning.identifying import prior_identities, with_identities
from flora_store._engine.learning.proposals import Proposer
from flora_store._engine.learning.staleness import Staleness
from flora_store._engine.learning.standings import SURE
from flora_store._engine.scoring.judging import Judge, Schema, Weighed
from flora_store._engine.scoring.kinds import Affinities
from flora_store._engine.scoring.model import INDIVIDUALS, REALMS, TERMS, Model

DISCOVERING = (2, 4)
"""The rounds that look for relations to compare."""

_SETTLED, _NEARLY_SETTLED, _COSTLY = 0.003, 0.05, 10_000
"""Learning ends after a round that changes at most the first share of the links. From `_COSTLY` linked
entities on, the second share is enough once all comparisons are known."""

_USUAL_ROUNDS, _SPREADING = 5, 1.05
"""After so many rounds, learning only goes on while the links grow by this factor."""

_LIKELY, _MANY = 300, 200
HUB, _SMALL_GROUP = 500, 4
FELT = 150
"""A smaller change of a link's score is not passed on to its neighbours."""


class News(NamedTuple):
    changed: Array
    """The entities that state other facts, or of which something else is given."""
    disturbed: Array
    """The nodes next to a change."""
    refixed: Array


class LearningEngine(Engine):
    def __init__(
        self, arrays: Arrays, graph: Graph, parameters: Parameters, executor: Executor, schema: Schema
    ) -> None:
        super().__init__(arrays, graph, parameters, executor)
        self.schema = schema
        self.staleness = Staleness(arrays.scope("staleness"), self.graph)
        self._index = TextIndex(arrays.scope("text"), self.graph, executor)
        self._rewritten, self._disturbed = [NOTHING], [NOTHING]

    @property
    def last_revision(self) -> int:
        """The last round that learnt, or may."""
        return int(self.arrays.value("last_revision"))

    @property
    def most_revisions(self) -> int:
        return min(self.parameters.revisions, self.parameters.max_rounds)

    @property
    def readings(self) -> Readings:
        """By node. The caller fills in those of new literals before a run."""
        return Readings.stored(self.arrays.scope("values"), self.graph.node_count, self.schema.text)

    @property
    def lexicon(self) -> Lexicon:
        corpus = self._corpus._replace(is_silent=self.counters)
        return Lexicon(corpus, self.arrays["rarity"], self.arrays.value("rarest"))

    def judge(
        self, number: int, measurer: Measurer | None = None, models: list[Model] | None = None
    ) -> Judge:
        """Return the means to weigh pairs as a round does."""
        context = self.context(number)
        by_spelling, by_matcher = self.parameters.by_spelling, self.parameters.by_matcher
        shares = self._shares_at(number).get("shares").astype(np.float32, copy=False)
        material = Material(
            self.lexicon,
            self.readings,
            context.heads,
            self.schema.made_up,
            self.schema.naming,
            by_spelling,
            by_matcher,
            self.schema.profiles,
            shares,
        )
        models = self.models(number) if models is None else models
        return Judge(context, material, self.schema, measurer or Measurer(self.executor), models)

    def models(self, number: int) -> list[Model]:
        return [Model.load(self._model_arrays(min(number, self.last_revision), realm)) for realm in REALMS]

    def scores(self, entities: Array) -> Array:
        """Scores are rounded to hundredths. Only what was given is certain."""
        links, beliefs = self.final.links, self.final.standings.belief[self.graph.slot[entities]]
        scores = np.where(is_fixed(links, entities), FULL, np.minimum((beliefs + 5) // 10, 99) * 10)
        return scores.astype(np.int64) * (links.partner[entities] > 0)

    def change_facts(self, added: Facts, removed: Facts) -> None:
        changed, graph = Facts.joined(added, removed), self.graph
        subjects = distinct(changed.head)
        self._index.drop(self._corpus, subjects)
        self._rewritten.append(subjects)
        with self._tallier.recounting([self.published] if self.rounds else [], subjects):
            groups = graph.change(added, removed)
        if self.rounds:
            self.staleness.note(changed)
            # A fact's weight depends on its group's size, which one member changes much in a small group.
            is_small = np.minimum(groups.before, groups.after) <= _SMALL_GROUP
            members = graph.groups(groups.head[is_small], groups.relation[is_small]).tail
            self._disturbed += [changed.tail, members]

    def forget_text(self, literals: Array) -> None:
        """Their holders leave the index of words, until the next run."""
        holders = distinct(self.graph.neighbours(literals))
        self._index.drop(self._corpus, holders)
        self._rewritten.append(holders)
        self.readings.kind[literals] = 0

    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None:
        entities = distinct(self.graph.neighbours(literals if self.rounds else literals[:0]))
        with self._tallier.recounting([self.published], entities):
            self._literals.replace(literals, counts, matches)
        self._disturbed.append(
            self.graph.neighbours(literals[self.graph.degree[literals] <= HUB]) if self.rounds else NOTHING
        )

    def run(self, given: Given) -> Array | None:
        overruled, (_, refixed) = self._forbid(given.forbidden), self._fix(given)
        self.staleness.note_given(distinct(overruled, refixed), given.relations)
        has_news = self._note_answers(given)
        is_afresh = not self.rounds or self.staleness.is_too_great()
        if is_afresh:
            self._cast()
        rewritten, disturbed = distinct(*self._rewritten), distinct(*self._disturbed)
        self._rewritten, self._disturbed = [NOTHING], [NOTHING]
        if self.parameters.by_spelling:
            self._index.add(self._corpus, rewritten)
        if not is_afresh:
            news = News(distinct(rewritten, overruled, refixed), disturbed, refixed)
            affected = self._follow(news, Measurer(self.executor))
            if not has_news or not self._answered(self.judge(self.last_revision)):
                return distinct(news.changed, self.graph.only_entities(disturbed), *affected)
            self._cast()
        self._start_afresh(given.relations, Measurer(self.executor))
        return None

    def _cast(self) -> None:
        counters = self.schema.cast(self)
        self.counters[:] = False
        self.counters[counters] = True

    @property
    def answers(self) -> Answers:
        return Answers(self.arrays.get("accepted"), self.arrays.get("rejected"))

    def _note_answers(self, given: Given) -> bool:
        """Return whether they differ from those of the last run."""
        has_news = not all(map(np.array_equal, self.answers, (given.accepted, given.rejected)))
        self.arrays.overwrite("accepted", given.accepted)
        self.arrays.overwrite("rejected", given.rejected)
        return has_news

    def _answered(self, judge: Judge) -> Judge | None:
        """Return the last revision's judge as people's answers correct it, or `None` if they do not."""
        taught = with_answers(judge, self.answers, self.proposer, self.layer(self.last_revision).links)
        is_same = (
            np.array_equal(old.shifts, new.shifts)
            for old, new in zip(judge.models, taught.models, strict=True)
        )
        return None if all(is_same) else taught

    @property
    def proposer(self) -> Proposer:
        forbidden = self.arrays.get("forbidden_pairs")
        return Proposer(self.graph, self._index, self._literals, forbidden, self.executor)

    @property
    def _corpus(self) -> Corpus:
        return Corpus(
            self.graph.by_relation.view,
            self.graph.slot,
            self.readings.spelling,
            np.zeros(self.graph.relation_count, np.bool_),
        )

    @property
    def counters(self) -> Array:
        """By relation: its values only number its subjects, as of when the method last learnt."""
        return self.arrays.reserve("counters", self.graph.relation_count, np.bool_)

    def _size_weights(self) -> Array:
        """What half of a graph has, such as its class, says nothing, however small the graph."""
        shares = np.arange(-1, LARGEST_CLASS) / max(self.arrays.value("entities", [1]))
        return super()._size_weights() * np.clip(1 - 2 * shares, 0.05, 1)

    def _model_arrays(self, number: int, realm: int) -> Arrays:
        return self.arrays.scope(f"model{number}.{realm}")

    def _end_at(self, number: int) -> None:
        self.arrays.set_value("rounds", number)
        self.arrays.set_value("last_round", number)

    @abstractmethod
    def _learn(self, entities: Array, given: GivenRelations, measurer: Measurer) -> None:
        """Run every round on these entities, which are all that have facts."""

    @abstractmethod
    def _follow(self, news: News, measurer: Measurer) -> list[Array]:
        """Retrace the rounds around a change. Return the entities whose result differs."""

    def _start_afresh(self, given: GivenRelations, measurer: Measurer) -> None:
        entities = self.graph.entities()
        entities = entities[self.graph.degree[entities] > 0]
        for number in range(1, self.rounds + 1):
            self.arrays.scope(f"round{number}").clear()
        self.graph.name_by_content(entities[self.schema.is_blank(entities)])
        self.arrays.set_value("last_revision", self.most_revisions)
        give_back_memory(self.graph.node_count)
        self.arrays.set_value("entities", (1 + np.bincount(self.graph.side[entities], minlength=2)).tolist())
        self._learn_rarities(entities)
        self._learn_relations(self.layer(0), given)
        self._learn(entities, given, measurer)
        give_back_memory(self.graph.node_count)
        scores = self.final.links.score[entities]
        self.staleness.reset(scores[scores >= SURE])

    def _unfitted(
        self, number: int, measurer: Measurer, earlier: list[Model], given: GivenRelations
    ) -> Judge:
        """Return the judge of a round, with models that are not fitted yet."""
        give_back_memory(self.graph.node_count)
        if number == 1 or all(self.parameters.has_copies):
            entities, profiles = self.graph.entities(), self.schema.profiles
            things = self.things(self.layer(number - 1))[entities]
            if number == 1 and all(self.parameters.has_copies):
                # Or someone who fills a third of the table would have values too common to start from.
                things = profiles.folded(entities, things)
            self._shares_at(number)["shares"] = profiles.shares(entities, things)
        judge = self.judge(number, measurer, [])
        model, *others = self._priors(number, judge, earlier, given)
        identities = earlier[INDIVIDUALS].identities if earlier else prior_identities(self._subject_sizes())
        return judge._replace(models=[replace(model, identities=identities), *others])

    def things(self, layer: Layer) -> Array:
        """By node, a number that it shares with its known copies."""
        return np.arange(self.graph.node_count)

    def _shares_at(self, number: int) -> Arrays:
        """Where there are clusters, each round counts anew how many things have a token."""
        is_recounted = all(self.parameters.has_copies)
        return self.arrays.scope(f"tokens{min(number, self.last_revision) if is_recounted else 1}")

    def _with_identities(self, judge: Judge, weighed: list[Weighed], pairs: Array) -> Judge:
        return with_identities(judge, weighed, pairs, self._subject_sizes())

    def _subject_sizes(self) -> Array:
        """Count the entities, by subject and side."""
        entities = self.graph.entities()
        groups = 2 * self.schema.profiles.subjects[entities] + self.graph.side[entities]
        return np.bincount(groups, minlength=2 * len(SUBJECTS)).reshape(-1, 2)

    def _keep(self, number: int, judge: Judge, given: GivenRelations) -> list[Model]:
        """Store what a round has learnt."""
        self._learn_relations(self.layer(number), given)
        for realm, model in zip(REALMS, judge.models, strict=True):
            model.save(self._model_arrays(number, realm))
        self._end_at(number)
        if number > DISCOVERING[0] and self._has_settled(number):
            self.arrays.set_value("last_revision", number)
        return judge.models

    def _outcome(self, number: int) -> Links:
        return Links(*(column[: self.graph.node_count] for column in self.layer(number).links))

    def _has_settled(self, number: int) -> bool:
        old, new = map(self._outcome, (number - 1, number))
        linked = np.count_nonzero(new.score >= SURE)
        if number >= _USUAL_ROUNDS:
            return bool(linked <= _SPREADING * np.count_nonzero(old.score >= SURE))
        share = _NEARLY_SETTLED if number >= DISCOVERING[-1] and linked >= _COSTLY else _SETTLED
        return bool(np.count_nonzero(has_moved(old, new)) <= share * linked)

    def _learn_rarities(self, entities: Array) -> None:
        corpus, workers = self._corpus, self.executor.workers
        size = table_size(int(self.graph.fact_counts.sum()))
        counts = np.add.reduce(
            self.executor.map(
                count_tokens, (corpus, size), [entities[first::workers].copy() for first in range(workers)]
            )
        )
        self.arrays["rarity"] = rarities(counts, len(entities))
        self.arrays.set_value("rarest", int(self.arrays["rarity"].max()))

    def _learn_relations(self, layer: Layer, given: GivenRelations) -> None:
        """Apply the subrelation rule."""
        self._tallier.recount(layer)
        unknown = Similarities(NOTHING, NOTHING)
        pairs, scores = update_similarities(unknown, layer.tally, given, self.graph, self.parameters, False)
        # The normal forms of names have premises of their own, and would count twice as values.
        names = np.array(self.schema.term_names, np.int64).reshape(-1, 2)
        is_muted = self.counters[: self.graph.relation_count : 2]
        scores *= ~np.isin(pairs >> 32, names) & ~is_muted[pairs >> 33] & ~is_muted[(pairs & LOW) >> 1]
        layer.similarities = Similarities(pairs, scores)
        layer.recurrence[:] = 0
        # A counter is known not to recur, so that no guess stands in for its similarities.
        layer.recurrence[: len(is_muted)] = np.where(is_muted, 1, recurrences(layer.tally, self.graph))
        layer.recurrence[names >> 1] = 0
        # Names that were made up never conflict.
        made_up = self.schema.made_up >> 1
        layer.recurrence[made_up] = np.minimum(layer.recurrence[made_up], 1)

    def _priors(self, number: int, judge: Judge, earlier: list[Model], given: GivenRelations) -> list[Model]:
        """Return each realm's model as it is before the round learns: what to compare, and by which kinds."""
        before, graph, kinds = self.layer(number - 1), self.graph, self.schema.kinds
        scores = before.links.score[: graph.node_count]
        owners, likely = np.flatnonzero(scores >= SURE), np.flatnonzero(scores >= _LIKELY)
        # Before anything is learnt, a small overlap of large graphs has no sure link to start from.
        owners = likely if len(owners) < _MANY <= len(likely) else owners
        owners = owners[self.owns(before, owners)]
        links = graph.ordered(pack(owners, before.links.partner[owners]))
        links = links[self.schema.twins[links >> 32] != links & LOW]
        realms, models = judge.realms(links), []
        for realm in REALMS:
            sure = links[realms == realm]
            comparisons = earlier[realm].comparisons if earlier else []
            # One comparison may be just the names, which the first round has without any link.
            if (number in DISCOVERING or len(comparisons) <= 1) and len(sure):
                comparisons = discover(
                    judge.material,
                    graph,
                    self.executor,
                    sure,
                    before.tally,
                    given.accepted,
                    is_reflexive=self.parameters.is_reflexive,
                )
            if realm == TERMS:
                names = self.schema.term_names
                others = (each for each in comparisons if each[:2] not in names)
                comparisons = [*(Comparison(*pair, "name") for pair in names), *others]
            else:
                comparisons = with_roles(with_names(comparisons, self._names(number)), judge.material)
            bias = prior_bias(
                sum(self.arrays.value("entities")),
                of_terms=realm == TERMS,
                is_reflexive=self.parameters.is_reflexive,
            )
            models.append(Model.prior(comparisons, Affinities.of(kinds[sure >> 32], kinds[sure & LOW]), bias))
        return models

    def _names(self, number: int) -> list[tuple[int, int]]:
        """Return what is compared whatever the links show: names at first, and within one graph always."""
        if self.parameters.is_reflexive:
            return self.schema.labels
        left, right = naming = self.schema.naming
        are_given = left and right and (naming != self.schema.made_up).all()
        return [(int(left), int(right))] if number == 1 and are_given else []


def has_moved(old: Links, new: Links) -> Array:
    is_same = old.partner == new.partner
    return np.where(is_same, np.abs(old.score - new.score), np.maximum(old.score, new.score)) >= FELT
