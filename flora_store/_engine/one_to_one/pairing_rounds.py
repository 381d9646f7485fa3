"""The default method's iteration, where an entity has at most one partner.

The first rounds score every pair afresh, and each learns from the links of the one before. Later rounds
use what the last of those learnt, and only add links.
"""

from functools import partial

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.memory import give_back_memory
from flora_store._arrays.rows import distinct, pack
from flora_store._engine.core.context import Context, Links, is_fixed, is_held
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.core.similarity import GivenRelations
from flora_store._engine.evidence.measuring import Measurer
from flora_store._engine.learning.answers import examples
from flora_store._engine.learning.calibrating import lead_to_copies, with_odds
from flora_store._engine.learning.crowding import drop_proposals, is_crowded_out
from flora_store._engine.learning.fitting import with_curves
from flora_store._engine.learning.learning_rounds import (
    DISCOVERING,
    FELT,
    HUB,
    LearningEngine,
    News,
    has_moved,
)
from flora_store._engine.learning.sampling import Sample, rests, thinning_by_stratum
from flora_store._engine.learning.standings import SURE, Result, carry_over, record, rivals_of
from flora_store._engine.one_to_one.retracing import retrace
from flora_store._engine.scoring.contest import Contest
from flora_store._engine.scoring.judging import Judge, narrowed
from flora_store._engine.scoring.model import Model

_BY_TEXT = (1, *DISCOVERING)
"""The rounds in which the text index proposes: those that compare something new."""


class PairingEngine(LearningEngine):
    def context(self, number: int) -> Context:
        last = self.last_revision
        return self._context(
            number,
            min(number - 1, last),
            settled=number > last,
            may_guess=number < min(self.most_revisions, last + 1),
        )

    def _learn(self, entities: Array, given: GivenRelations, measurer: Measurer) -> None:
        graph, models = self.graph, list[Model]()
        proposer, choosing = self.proposer, entities[~is_fixed(self.layer(0).links, entities)]
        by_text = proposer.by_text(self.judge(1, measurer, []), choosing)
        described = choosing[self.schema.is_described(choosing)]
        for number in range(1, self.last_revision + 1):
            before, judge = self.layer(number - 1), self._unfitted(number, measurer, models, given)
            lefts = choosing[(graph.side[choosing] == 0) & (before.links.partner[choosing] > 0)]
            links, trust = pack(lefts, before.links.partner[lefts]), before.standings.trust[graph.slot[lefts]]
            strata = judge.strata(links)
            self.arrays[f"thinning{number}"] = thinning = thinning_by_stratum(strata, trust / FULL)
            sample = Sample.of(links, trust / FULL, thinning[strata], graph.digest, may_rest=number > 1)
            searching = choosing[sample.stands_for[choosing] > 0]
            by_text = by_text[~sample.is_firm[by_text >> 32]]
            known = links, by_text if number in _BY_TEXT else NOTHING, rivals_of(graph, before, searching)
            pairs = proposer.pairs(judge, proposer.by_facts(judge, searching), *known)

            weighed = judge.weigh(pairs)
            judge = self._with_identities(judge, weighed, pairs)
            give_back_memory(graph.node_count)
            if number == 1:
                is_out = is_crowded_out(pairs, judge.merits(weighed), favourites=1)
                by_text = drop_proposals(by_text, pairs[is_out], graph)
                pairs, weighed = pairs[~is_out], narrowed(weighed, ~is_out)
            right, wrong = sample.lessons(pairs, before.links.partner)
            wrong *= ~lead_to_copies(judge, weighed, pairs, before.links.partner, wrong > 0)
            judge = with_curves(judge, weighed, right, wrong, models)
            contest = Contest.of(pairs, judge.levelled(pairs, weighed))
            accepted = examples(graph, judge, self.answers.accepted)
            judge = with_odds(judge, weighed, contest, sample, described, accepted, number == 1)
            result = Result(pairs, contest, judge.judgement(weighed, contest), judge.weights(weighed))
            self._write(number, entities, result)
            models = self._keep(number, judge, given)
            if number == self.last_revision:
                if taught := self._answered(judge):
                    self._write(
                        number, entities, result._replace(judgement=taught.judgement(weighed, contest))
                    )
                    self._keep(number, taught, given)
                break
            del pairs, weighed, contest, result
        self._converge(measurer)

    def _follow(self, news: News, measurer: Measurer) -> list[Array]:
        moved = relinked = news.refixed
        by_text, affected = self.proposer.by_text(self.judge(1, measurer), news.changed), []
        for number in range(1, self.rounds + 1):
            felt = self._unsure(number, distinct(news.disturbed, self.graph.neighbours(moved)))
            region = distinct(felt, news.changed, relinked if number > self.last_revision else moved)
            moved, relinked = self._retrace(number, region, by_text, measurer)
            affected.append(relinked)
        return affected + self._converge(measurer)

    def _converge(self, measurer: Measurer) -> list[Array]:
        affected = []
        while not self._has_converged():
            affected.append(self._add_round(measurer))
        return affected

    def _has_converged(self) -> bool:
        """The last round added no sure link."""
        last = self.rounds
        is_over = last > self.last_revision and self._sure_count(last) <= self._sure_count(last - 1)
        return is_over or last >= self.parameters.max_rounds

    def _sure_count(self, number: int) -> int:
        return int(self.arrays.value(f"round{number}.sure", 0))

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
            moved = moved[has_moved(*(Links(*(c[moved] for c in each.links)) for each in (earlier, before)))]
            region = graph.only_entities(distinct(moved, graph.neighbours(moved)))
        self._end_at(number)
        return self._retrace(number, region[before.links.rank[region] == 0], NOTHING, measurer)[1]

    def _unsure(self, number: int, nodes: Array) -> Array:
        """Return those whose link may change with a neighbour's. Sure hubs and links by values do not."""
        entities, first, links = (
            self.graph.only_entities(nodes),
            self.layer(1).links,
            self.layer(number).links,
        )
        is_firm = links.score[entities] > FULL - FELT
        by_values = (first.partner[entities] == links.partner[entities]) & (first.score[entities] >= SURE)
        return entities[~(is_firm & ((by_values & (number > 1)) | (self.graph.degree[entities] > HUB)))]

    def _retrace(self, number: int, region: Array, by_text: Array, measurer: Measurer) -> tuple[Array, Array]:
        """Return the entities whose link changed so that neighbours feel it, and those with any change."""
        if not len(region):
            return NOTHING, NOTHING
        layer, judge = self.layer(number), self.judge(number, measurer)
        before, by_text = self.layer(number - 1), by_text if number in _BY_TEXT else NOTHING
        resting = partial(self._resting, number, judge)
        region, result = retrace(self.proposer, judge, before, layer, region, by_text, resting)
        slots = self.graph.slot[region]
        old, beliefs = Links(*(column[region] for column in layer.links)), layer.standings.belief[slots]
        new = self._write(number, region, result)
        differs = (np.array(old) != np.array(new)).any(axis=0) | (beliefs != layer.standings.belief[slots])
        return region[has_moved(old, new)], region[differs]

    def _resting(self, number: int, judge: Judge, entities: Array) -> Array:
        """Return those that look for no rivals, as they would not if the round were learning."""
        if not 1 < number <= self.last_revision:
            return NOTHING
        graph, before = self.graph, self.layer(number - 1)
        linked = entities[before.links.partner[entities] > 0]
        links = graph.ordered(pack(linked, before.links.partner[linked]))
        trust, thinning = before.standings.trust[graph.slot[linked]], self.arrays[f"thinning{number}"]
        return linked[rests(links, trust / FULL, thinning[judge.strata(links)], graph.digest)]

    def _write(self, number: int, entities: Array, result: Result) -> Links:
        layer, before = self.layer(number), self.layer(number - 1)
        keeps = is_held(before.links, entities, number > self.last_revision)
        links = carry_over(self.graph, before, layer, entities, keeps)
        record(self.graph, layer, entities, result, links)
        gain = np.count_nonzero(links.rank) - np.count_nonzero(layer.links.rank[entities])
        self.arrays.set_value(f"round{number}.sure", self._sure_count(number) + int(gain))
        layer.write_links(entities, links)
        return links
