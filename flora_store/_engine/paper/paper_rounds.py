"""The paper's fixed-point iteration. A cold run is the warm one in which no round is stored yet."""

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import contains, distinct
from flora_store._engine.core import tolerance
from flora_store._engine.core.context import Context, is_fixed
from flora_store._engine.core.engine import Engine, Given
from flora_store._engine.core.functionality import update_functionalities
from flora_store._engine.core.graph import Facts, Graph
from flora_store._engine.core.parameters import FULL, Parameters
from flora_store._engine.core.similarity import GivenRelations, update_similarities
from flora_store._engine.core.trace import Layer
from flora_store._engine.paper.assignment import assign
from flora_store._engine.paper.choosing import Chooser
from flora_store._engine.paper.spreading import Difference, Disturbance, disturbance, outdated, rarer_of


class PaperEngine(Engine):
    def __init__(self, arrays: Arrays, graph: Graph, parameters: Parameters, executor: Executor) -> None:
        super().__init__(arrays, graph, parameters, executor)
        self._disturbed, self._changed_facts = Disturbance(), 0

    def context(self, number: int) -> Context:
        return self._context(number, number - 1, settled=False, may_guess=True)

    def scores(self, entities: Array) -> Array:
        return self.final.links.score[entities].astype(np.int64)

    def change_facts(self, added: Facts, removed: Facts) -> None:
        with self._tallier.recounting(self._tallied_layers(), distinct(added.head, removed.head)):
            groups = self.graph.change(added, removed)
        self._changed_facts += len(added.head) + len(removed.head)
        if self.rounds:
            self._disturb(disturbance(self.graph, Facts.joined(added, removed), groups, self.parameters))

    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None:
        entities = self.graph.neighbours(literals if self.rounds else literals[:0])
        with self._tallier.recounting(self._tallied_layers(), distinct(entities)):
            self._literals.replace(literals, counts, matches)
        self._disturb(Disturbance(entities))

    def run(self, given: Given) -> Array | None:
        self._disturb(Disturbance(overruled=self._forbid(given.forbidden)))
        stored, disturbed, self._disturbed = self.rounds, self._disturbed, Disturbance()
        facts, changed, self._changed_facts = int(self.graph.fact_counts.sum()) // 2, self._changed_facts, 0
        tolerant = stored > 0 and tolerance.is_tolerant(facts, changed)
        moved = update_functionalities(self.arrays.scope("functionality"), self.graph, tolerant)
        if stored:
            tails = self.graph.only_entities(self.graph.heads_of(moved ^ 1))
            disturbed = disturbed._replace(entities=np.concatenate([disturbed.entities, tails]))
        difference = Difference(*self._fix(given), self._learn(0, given.relations, False))

        last = number = 0
        affected: list[Array | None] = [disturbed.entities, difference.reranked]
        while number < stored or not last:
            number += 1
            if number > stored:
                if number > 1:
                    self.layer(number).start_from(self.layer(number - 1))
                disturbed, difference, tolerant = Disturbance(), self._since_round_before(number), False
            evaluated, difference = self._round(number, disturbed, difference, number > stored, tolerant)
            difference = difference._replace(relations=self._learn(number, given.relations, tolerant))
            affected.append(evaluated)
            if not last and self._has_converged(number):
                last = number
        stops_elsewhere = last != self.last_round
        self.arrays.set_value("rounds", number)
        self.arrays.set_value("last_round", last)
        known = [entities for entities in affected if entities is not None]
        return None if stops_elsewhere or len(known) < len(affected) else distinct(*known)

    def _tallied_layers(self) -> list[Layer]:
        rounds = [self.layer(number) for number in range(1, self.rounds + 1)]
        return [*rounds, self.published] if rounds else []

    def _disturb(self, more: Disturbance) -> None:
        self._disturbed = Disturbance(*map(np.concatenate, zip(self._disturbed, more, strict=True)))

    def _round(
        self, number: int, disturbed: Disturbance, difference: Difference, is_new: bool, tolerant: bool
    ) -> tuple[Array | None, Difference]:
        """Apply the entity rule, and return the entities looked at, and the links that changed."""
        graph, layer, context = self.graph, self.layer(number), self.context(number)
        before, choices = context.heads.links, layer.choices
        found = (
            None
            if is_new and number <= 2
            else outdated(graph, context, layer, disturbed, difference, tolerant)
        )
        chooser = Chooser(context, layer, self.executor)
        if found is None:
            affected = graph.entities()
            choosing = affected[~is_fixed(before, affected)]
            chooser.shortlist(choosing)
            chooser.choose(choosing)
        else:
            entities, bereft = found
            watchers = distinct(chooser.shortlist(entities, find_watchers=True), bereft)
            watchers = watchers[~contains(entities, watchers) & ~is_fixed(before, watchers)]
            chooser.shortlist(watchers)
            affected = distinct(entities, watchers)
            chooser.choose(affected[~is_fixed(before, affected)])
            others = (choices.best[graph.slot[affected]], layer.links.partner[affected])
            affected = graph.only_entities(distinct(affected, *others))
        links = assign(affected, graph.slot, choices, before)
        return None if found is None else affected, Difference(
            *self.relink(layer, affected, links, tallied=True)
        )

    def _learn(self, number: int, given: GivenRelations, tolerant: bool) -> Array:
        """Apply the subrelation rule, and return the relations whose facts now weigh differently."""
        layer = self.layer(number)
        old = layer.similarities
        new = update_similarities(old, layer.tally, given, self.graph, self.parameters, tolerant)
        changed = new.differences(old)
        if len(changed):
            layer.similarities = new
        return rarer_of(self.graph, changed)

    def _since_round_before(self, number: int) -> Difference:
        if number < 2:
            return Difference()
        new, old = self.layer(number - 1), self.layer(number - 2)
        return Difference(
            *new.differences(old), rarer_of(self.graph, new.similarities.differences(old.similarities))
        )

    def _has_converged(self, number: int) -> bool:
        """Early stopping: the round added less than ε to the total score."""
        gain = (self.layer(number).total_score - self.layer(number - 1).total_score) / (2 * FULL)
        return gain < self.parameters.epsilon or gain <= 0 or number >= self.parameters.max_rounds
