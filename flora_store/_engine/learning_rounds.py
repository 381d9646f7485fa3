"""The default method's iteration.

The first rounds score every pair afresh, and each learns from the links of the one before. Later rounds
use what the last of those learnt, and only add links. A warm run retraces the rounds around a change,
with what they had learnt, until so much has changed that they learn again.
"""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.comparisons import Comparison, Material
from flora_store._engine.contest import Contest
from flora_store._engine.context import Context, Links, is_fixed, is_held
from flora_store._engine.discovery import discover
from flora_store._engine.engine import Engine, Given
from flora_store._engine.graph import NOTHING, Facts
from flora_store._engine.judging import Judge, Schema
from flora_store._engine.kinds import Affinities
from flora_store._engine.measuring import Measurer
from flora_store._engine.model import REALMS, TERMS, Model
from flora_store._engine.parameters import FULL, Parameters
from flora_store._engine.proposals import Proposer
from flora_store._engine.retracing import retrace
from flora_store._engine.sampling import Sample
from flora_store._engine.similarity import GivenRelations, Similarities, recurrences, update_similarities
from flora_store._engine.staleness import Staleness
from flora_store._engine.standings import SURE, Result, carry_over, record, rivals_of
from flora_store._engine.text import Lexicon, count_tokens, rarities, table_size
from flora_store._engine.text_index import TextIndex
from flora_store._engine.tokens import Corpus
from flora_store._engine.trace import Layer
from flora_store._engine.values import Values

_DISCOVERING = (2, 4)
"""The rounds that look for relations to compare. Up to the last of them, the text index proposes."""

_HUB, _SMALL_GROUP = 500, 4
_FELT = 150
"""A smaller change of a link's score is not passed on to its neighbours."""


class LearningEngine(Engine):
    schema: Schema

    def __init__(self, arrays: Arrays, parameters: Parameters, executor: Executor) -> None:
        super().__init__(arrays, parameters, executor)
        self.values = Values(arrays.scope("values"))
        self.staleness = Staleness(arrays.scope("staleness"), self.graph)
        self._index = TextIndex(arrays.scope("text"), self.graph, executor)
        self._rewritten, self._disturbed = [NOTHING], [NOTHING]

    @property
    def last_revision(self) -> int:
        return min(self.parameters.revisions, self.parameters.max_rounds)

    def context(self, number: int) -> Context:
        last = self.last_revision
        return self._context(number, min(number - 1, last), settled=number > last, may_guess=number < last)

    def judge(
        self, number: int, measurer: Measurer | None = None, models: list[Model] | None = None
    ) -> Judge:
        """Return the means to weigh pairs as a round does."""
        context, readings = self.context(number), self.values.view(self.graph.node_count)
        lexicon = Lexicon(self._corpus, self.arrays["rarity"])
        by_spelling, by_matcher = self.parameters.by_spelling, self.parameters.by_matcher
        material = Material(lexicon, readings, context.heads, self.schema.naming, by_spelling, by_matcher)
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
            # In a small group, each member weighs differently for one that comes or goes.
            is_small = np.minimum(groups.before, groups.after) <= _SMALL_GROUP
            members = graph.groups(groups.head[is_small], groups.relation[is_small]).tail
            self._disturbed += [changed.tail, members]

    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None:
        entities = distinct(self.graph.neighbours(literals if self.rounds else literals[:0]))
        with self._tallier.recounting([self.published], entities):
            self._literals.replace(literals, counts, matches)
        self._disturbed.append(
            self.graph.neighbours(literals[self.graph.degree[literals] <= _HUB]) if self.rounds else NOTHING
        )

    def run(self, given: Given) -> Array | None:
        overruled, (_, refixed) = self._forbid(given.forbidden), self._fix(given)
        rewritten, disturbed = distinct(*self._rewritten), distinct(*self._disturbed)
        self._rewritten, self._disturbed = [NOTHING], [NOTHING]
        if self.parameters.by_spelling:
            self._index.add(self._corpus, rewritten)
        self.staleness.note_given(distinct(overruled, refixed), given.relations)
        measurer, changed = Measurer(self.executor), distinct(rewritten, overruled, refixed)
        affected = [changed, self.graph.only_entities(disturbed)]
        if learns := not self.rounds or self.staleness.is_too_great():
            self._learn(given.relations, measurer)
        else:
            moved = relinked = refixed
            by_text = self.proposer.by_text(self.judge(1), changed)
            for number in range(1, self.rounds + 1):
                felt = self._unsure(number, distinct(disturbed, self.graph.neighbours(moved)))
                region = distinct(felt, changed, relinked if number > self.last_revision else moved)
                moved, relinked = self._retrace(number, region, by_text, measurer)
                affected.append(relinked)
        while not self._has_converged():
            affected.append(self._add_round(measurer))
        return None if learns else distinct(*affected)

    @property
    def proposer(self) -> Proposer:
        forbidden = self.arrays.get("forbidden_pairs")
        return Proposer(self.graph, self._index, self._literals, forbidden, self.executor)

    @property
    def _corpus(self) -> Corpus:
        return Corpus(
            self.graph.by_relation.view, self.graph.slot, self.values.view(self.graph.node_count).spelling
        )

    def _model_arrays(self, number: int, realm: int) -> Arrays:
        return self.arrays.scope(f"model{number}.{realm}")

    def _end_at(self, number: int) -> None:
        self.arrays.set_value("rounds", number)
        self.arrays.set_value("last_round", number)

    def _has_converged(self) -> bool:
        """The last round added no sure link."""
        last = self.rounds
        is_over = last > self.last_revision and self._sure_count(last) <= self._sure_count(last - 1)
        return is_over or last >= self.parameters.max_rounds

    def _sure_count(self, number: int) -> int:
        return int(self.arrays.value(f"round{number}.sure", 0))

    def _learn(self, given: GivenRelations, measurer: Measurer) -> None:
        graph, entities = self.graph, self.graph.entities()
        entities = entities[graph.degree[entities] > 0]
        for number in range(1, self.rounds + 1):
            self.arrays.scope(f"round{number}").clear()
        self.staleness.reset()
        self._learn_rarities(entities)
        self._learn_relations(self.layer(0), given)
        models: list[Model] = []
        proposer, choosing = self.proposer, entities[~is_fixed(self.layer(0).links, entities)]
        by_text = proposer.by_text(self.judge(1, measurer, []), choosing)
        for number in range(1, self.last_revision + 1):
            before, judge = self.layer(number - 1), self.judge(number, measurer, [])
            judge = judge._replace(models=self._priors(number, judge, models, given))
            lefts = choosing[(graph.side[choosing] == 0) & (before.links.partner[choosing] > 0)]
            links, trust = pack(lefts, before.links.partner[lefts]), before.standings.trust[graph.slot[lefts]]
            sample = Sample.of(links, trust / FULL, judge.strata(links), graph.digest, may_rest=number > 2)
            searching = choosing[sample.stands_for[choosing] > 0]
            by_text = by_text[(sample.stands_for[by_text >> 32] > 0) & (number <= _DISCOVERING[-1])]
            known = links, by_text, rivals_of(graph, before, searching)
            pairs = proposer.pairs(judge, proposer.by_facts(judge, searching), *known)

            weighed = judge.weigh(pairs)
            judge.learn_curves(pairs, weighed, sample, models)
            contest = Contest.of(pairs, judge.levelled(pairs, weighed))
            judge.learn_scores(weighed, contest, sample)
            result = Result(pairs, contest, judge.judgement(weighed, contest), judge.weights(weighed))
            self._write(number, entities, result)
            self._learn_relations(self.layer(number), given)
            models = judge.models
            for realm, model in zip(REALMS, models, strict=True):
                model.save(self._model_arrays(number, realm))
        self._end_at(self.last_revision)

    def _learn_rarities(self, entities: Array) -> None:
        corpus, workers = self._corpus, self.executor.workers
        size = table_size(int(self.graph.fact_counts.sum()))
        counts = np.add.reduce(
            self.executor.map(
                count_tokens, (corpus, size), [entities[first::workers].copy() for first in range(workers)]
            )
        )
        self.arrays["rarity"] = rarities(counts, len(entities))

    def _learn_relations(self, layer: Layer, given: GivenRelations) -> None:
        """Apply the subrelation rule."""
        self._tallier.recount(layer)
        unknown = Similarities(NOTHING, NOTHING)
        pairs, scores = update_similarities(unknown, layer.tally, given, self.graph, self.parameters, False)
        # The normal forms of names have premises of their own, and would count twice as values.
        names = np.array(self.schema.term_names, np.int64).reshape(-1, 2)
        layer.similarities = Similarities(pairs, scores * ~np.isin(pairs >> 32, names))
        layer.recurrence[:] = 0
        layer.recurrence[: self.graph.relation_count // 2] = recurrences(layer.tally, self.graph)
        layer.recurrence[names >> 1] = 0

    def _priors(self, number: int, judge: Judge, earlier: list[Model], given: GivenRelations) -> list[Model]:
        """Return each realm's model as it is before the round learns: what to compare, and by which kinds."""
        before, graph, kinds = self.layer(number - 1), self.graph, self.schema.kinds
        lefts = np.flatnonzero(before.links.score[: graph.node_count] >= SURE)
        links = pack(lefts, before.links.partner[lefts])[graph.side[lefts] == 0]
        links = links[
            graph.digest[links >> 32] * (graph.digest[links >> 32] == graph.digest[links & LOW]) == 0
        ]
        realms, models = judge.realms(links), []
        for realm in REALMS:
            sure = links[realms == realm]
            comparisons = earlier[realm].comparisons if earlier else []
            if number in _DISCOVERING and len(sure):
                comparisons = discover(
                    judge.material, graph, self.executor, sure, before.tally, given.accepted
                )
            if realm == TERMS:
                names = self.schema.term_names
                comparisons = [Comparison(*pair, "name") for pair in names] + [
                    each for each in comparisons if each[:2] not in names
                ]
            models.append(Model.prior(comparisons, Affinities.of(kinds[sure >> 32], kinds[sure & LOW])))
        return models

    def _add_round(self, measurer: Measurer) -> Array:
        """Return the entities whose link differs from that of the round before."""
        number, graph, before = self.rounds + 1, self.graph, self.final
        self.layer(number).start_from(before)
        self.arrays.set_value(f"round{number}.sure", self._sure_count(number - 1))
        if number == self.last_revision + 1:
            region = graph.entities()
        else:
            earlier = self.layer(number - 2)
            moved = before.differences(earlier)[0]
            moved = moved[_has_moved(*(Links(*(c[moved] for c in each.links)) for each in (earlier, before)))]
            region = graph.only_entities(distinct(moved, graph.neighbours(moved)))
        self._end_at(number)
        return self._retrace(number, region[before.links.rank[region] == 0], NOTHING, measurer)[1]

    def _unsure(self, number: int, nodes: Array) -> Array:
        """Return the entities that news of a neighbour may sway. Hubs and links by values alone stand."""
        entities, first, links = (
            self.graph.only_entities(nodes),
            self.layer(1).links,
            self.layer(number).links,
        )
        is_firm = links.score[entities] > FULL - _FELT
        by_values = (first.partner[entities] == links.partner[entities]) & (first.score[entities] >= SURE)
        return entities[~(is_firm & ((by_values & (number > 1)) | (self.graph.degree[entities] > _HUB)))]

    def _retrace(self, number: int, region: Array, by_text: Array, measurer: Measurer) -> tuple[Array, Array]:
        """Return the entities whose link changed so that neighbours feel it, and those with any change."""
        if not len(region):
            return NOTHING, NOTHING
        layer, judge = self.layer(number), self.judge(number, measurer)
        by_text = by_text if number <= _DISCOVERING[-1] else NOTHING
        region, result = retrace(self.proposer, judge, self.layer(number - 1), layer, region, by_text)
        slots = self.graph.slot[region]
        old, beliefs = Links(*(column[region] for column in layer.links)), layer.standings.belief[slots]
        new = self._write(number, region, result)
        differs = (np.array(old) != np.array(new)).any(axis=0) | (beliefs != layer.standings.belief[slots])
        return region[_has_moved(old, new)], region[differs]

    def _write(self, number: int, entities: Array, result: Result) -> Links:
        layer, before = self.layer(number), self.layer(number - 1)
        keeps = is_held(before.links, entities, number > self.last_revision)
        links = carry_over(self.graph, before, layer, entities, keeps)
        record(self.graph, layer, entities, result, links)
        gain = np.count_nonzero(links.rank) - np.count_nonzero(layer.links.rank[entities])
        self.arrays.set_value(f"round{number}.sure", self._sure_count(number) + int(gain))
        layer.write_links(entities, links)
        return links


def _has_moved(old: Links, new: Links) -> Array:
    is_same = old.partner == new.partner
    return np.where(is_same, np.abs(old.score - new.score), np.maximum(old.score, new.score)) >= _FELT
