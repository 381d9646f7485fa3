"""The fixed-point iteration. A cold run is the warm one in which no round is stored yet.

Round `n` is a function of the graphs and of round `n - 1` alone, and every round is kept. A warm run
goes through the rounds again and recomputes only the entities whose inputs differ from the stored
ones. So it retraces the cold run: a link cannot outlive its evidence, not even in a cycle.
"""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import LOW, Rows, contains, distinct
from flora_store._engine import tolerance
from flora_store._engine.assignment import assign, is_held
from flora_store._engine.choosing import Chooser
from flora_store._engine.context import CERTAIN, Context, Heads, Links, Weights
from flora_store._engine.functionality import stored_functionalities, update_functionalities
from flora_store._engine.graph import NOTHING, Facts, Graph
from flora_store._engine.parameters import FULL, Parameters
from flora_store._engine.similarity import GivenRelations, update_recurrence, update_similarities
from flora_store._engine.spreading import (
    Difference,
    Disturbance,
    disturbance,
    outdated,
    rarer_of,
    size_classes,
)
from flora_store._engine.tallying import Tallier
from flora_store._engine.trace import Layer

UNLINKED = -1
"""As a fixed partner: the entity is to have none."""


class Given(NamedTuple):
    """What is known beforehand."""

    refixed: Array = NOTHING
    partners: Array = NOTHING
    """Entities that may have become, or ceased to be, seeds or anchors. A partner of 0 sets one free."""
    forbidden: Array = NOTHING
    """All the pairs that must not be linked, as `left << 32 | right`."""
    relations: GivenRelations = GivenRelations()


class Engine:
    """Both graphs, and the rounds that align them."""

    def __init__(self, arrays: Arrays, parameters: Parameters, executor: Executor) -> None:
        self.arrays, self.parameters, self.executor = arrays, parameters, executor
        self.graph = Graph(arrays.scope("graph"))
        self._literals = Rows(arrays.scope("literals"))
        self._forbidden = Rows(arrays.scope("forbidden"))
        self.published = Layer(arrays.scope("published"), self.graph)
        self._tallier = Tallier(self.graph, self._heads, parameters.least_literal, executor)
        self.was_tolerant = False
        self._disturbed, self._changed_facts = Disturbance(), 0

    @property
    def rounds(self) -> int:
        """The rounds that are stored. None are before the first run."""
        return int(self.arrays.value("rounds", 0))

    @property
    def last_round(self) -> int:
        """The round at which the iteration stopped."""
        return int(self.arrays.value("last_round", 0))

    @property
    def first_lasting_round(self) -> int:
        """No link of the result is older than this round."""
        return 1 if self.parameters.paper else min(self.parameters.revisions, self.parameters.max_rounds)

    def layer(self, number: int) -> Layer:
        """Return the state after a round. Round 0 holds the seeds and anchors."""
        return Layer(self.arrays.scope(f"round{number}"), self.graph)

    def context(self, number: int) -> Context:
        """Return the inputs of a round."""
        graph, parameters = self.graph, self.parameters
        functionalities = stored_functionalities(self.arrays.scope("functionality"), graph)
        weights = Weights(
            of_literal=np.linspace(0, 1, FULL + 1) ** parameters.literal_power,
            of_size=size_classes(parameters) ** -parameters.size_power,
        )
        self._forbidden.reserve(graph.node_count)
        return Context(
            graph=graph.view,
            heads=self._heads(self.layer(number - 1)),
            similar=self.layer(self._learnt_in(number - 1)).similarities.rows(graph.relation_count),
            recurrence=self.layer(self._learnt_in(number - 1)).recurrence,
            functionalities=functionalities,
            weights=weights,
            forbidden=self._forbidden.view,
            parameters=parameters,
            settled=self._learnt_in(number) < number,
            is_lasting=number >= self.first_lasting_round,
            widest=graph.widest,
        )

    @property
    def literal_match_counts(self) -> Array:
        return self._heads(self.published).literals.size

    def literal_matches(self, node: int) -> list[tuple[int, int]]:
        """Return the literals that a node matches, and the scores."""
        return [(match >> 32, match & LOW) for match in self._literals.row(node).tolist()]

    def change_facts(self, added: Facts, removed: Facts) -> None:
        """Add and remove forward facts."""
        with self._tallier.recounting(self._tallied_layers(), distinct(added.head, removed.head)):
            groups = self.graph.change(added, removed)
        self._changed_facts += len(added.head) + len(removed.head)
        if self.rounds:
            self._disturb(disturbance(self.graph, Facts.joined(added, removed), groups, self.parameters))

    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None:
        """Give each of these literals its next `count` matches, as `literal << 32 | score`."""
        entities = self.graph.neighbours(literals) if self.rounds else NOTHING
        with self._tallier.recounting(self._tallied_layers(), distinct(entities)):
            self._literals.replace(literals, counts, matches)
        self._disturb(Disturbance(entities))

    def run(self, given: Given) -> Array | None:
        """Catch up with the changes. Return the entities whose result may differ, or `None` for all."""
        self._forbid(given.forbidden)
        stored, disturbed, self._disturbed = self.rounds, self._disturbed, Disturbance()
        facts, changed, self._changed_facts = int(self.graph.fact_counts.sum()) // 2, self._changed_facts, 0
        tolerant = self.was_tolerant = stored > 0 and tolerance.is_tolerant(facts, changed)
        moved = update_functionalities(self.arrays.scope("functionality"), self.graph, tolerant)
        if stored:
            tails = self.graph.only_entities(self.graph.heads_of(moved ^ 1))
            disturbed = disturbed._replace(entities=np.concatenate([disturbed.entities, tails]))
        if self.parameters.paper or not tolerant:
            disturbed = disturbed._replace(entities=np.concatenate([disturbed.entities, disturbed.in_lists]))
        difference = self._fix(given)
        difference = difference._replace(relations=self._learn(0, given.relations, False))

        last = number = 0
        affected: list[Array | None] = [disturbed.entities, difference.reranked]
        while number < stored or not last:
            number += 1
            if number > stored:
                if number > 1:
                    self.layer(number).start_from(self.layer(number - 1))
                disturbed, difference, tolerant = Disturbance(), self._since_round_before(number), False
            relations = difference.relations
            evaluated, difference = self._round(number, disturbed, difference, number > stored, tolerant)
            if self._learnt_in(number) == number:
                relations = self._learn(number, given.relations, tolerant)
            difference = difference._replace(relations=relations)
            if number >= self.first_lasting_round:
                affected.append(evaluated)
            if not last and self._has_converged(number):
                last = number
        stops_elsewhere = self.parameters.paper and last != self.last_round
        self.arrays.set_value("rounds", number)
        self.arrays.set_value("last_round", last)
        known = [entities for entities in affected if entities is not None]
        return None if stops_elsewhere or len(known) < len(affected) else distinct(*known)

    def relink(self, layer: Layer, entities: Array, links: Links, *, tallied: bool) -> Difference:
        """Write these entities' links, and keep the layer's tally in step."""
        old = layer.links
        relinked = (old.partner[entities] != links.partner) | (old.score[entities] != links.score)
        reranked = relinked | (old.rank[entities] != links.rank)
        with self._tallier.recounting([layer] if tallied else [], entities[relinked]):
            layer.write_links(entities[reranked], Links(*(column[reranked] for column in links)))
        return Difference(entities[relinked], entities[reranked])

    def _tallied_layers(self) -> list[Layer]:
        rounds = [self.layer(number) for number in range(1, self._learnt_in(self.rounds) + 1)]
        return [*rounds, self.published] if rounds else []

    def _disturb(self, more: Disturbance) -> None:
        self._disturbed = Disturbance(*map(np.concatenate, zip(self._disturbed, more, strict=True)))

    def _forbid(self, pairs: Array) -> None:
        old = self.arrays.get("forbidden_pairs")
        new = distinct(pairs, pairs >> 32 | (pairs & LOW) << 32)
        banned, freed = new[~contains(old, new)], old[~contains(new, old)]
        self._forbidden.edit(banned >> 32, banned & LOW, freed >> 32, freed & LOW)
        self.arrays.overwrite("forbidden_pairs", new)
        self._disturb(Disturbance(overruled=distinct(banned >> 32, freed >> 32)))

    def _fix(self, given: Given) -> Difference:
        partners = given.partners
        links = Links(np.maximum(partners, 0), FULL * (partners > 0), CERTAIN * (partners != 0))
        return self.relink(self.layer(0), given.refixed, links, tallied=False)

    def _round(
        self, number: int, disturbed: Disturbance, difference: Difference, is_new: bool, tolerant: bool
    ) -> tuple[Array | None, Difference]:
        """Apply the entity rule, and return the entities looked at, and the links that changed."""
        graph, layer, context = self.graph, self.layer(number), self.context(number)
        before, choices = context.heads.links, layer.choices
        # Guesses end with the last revision, and links settle after it.
        rules_differ = is_new and (number == 1 or 0 <= number - self.first_lasting_round <= 1)
        found = None if rules_differ else outdated(graph, context, layer, disturbed, difference, tolerant)
        chooser = Chooser(context, layer, self.executor)
        if found is None:
            affected = graph.entities()
            choosing = affected[~is_held(before, affected, context.settled)]
            chooser.expect(choosing)
            chooser.shortlist(choosing)
            chooser.choose(choosing)
        else:
            entities, bereft = found
            chooser.expect(entities)
            watchers = distinct(chooser.shortlist(entities, find_watchers=True), bereft)
            watchers = watchers[~contains(entities, watchers) & ~is_held(before, watchers, context.settled)]
            chooser.shortlist(watchers)
            affected = distinct(entities, watchers)
            chooser.choose(affected[~is_held(before, affected, context.settled)])
            others = (choices.best[graph.slot[affected]], layer.links.partner[affected])
            affected = graph.only_entities(distinct(affected, *others))
        links = assign(affected, graph.slot, choices, before, context.settled, self.parameters)
        difference = self.relink(layer, affected, links, tallied=not context.settled)
        return None if found is None else affected, difference

    def _learn(self, number: int, given: GivenRelations, tolerant: bool) -> Array:
        """Apply the subrelation rule, and return the relations whose facts now weigh differently."""
        layer = self.layer(number)
        old = layer.similarities
        new = update_similarities(old, layer.tally, given, self.graph, self.parameters, tolerant)
        changed = new.differences(old)
        if len(changed):
            layer.similarities = new
        if self.parameters.paper:
            return rarer_of(self.graph, changed)
        recurring = update_recurrence(layer.recurrence, layer.tally, self.graph, tolerant)
        return distinct(rarer_of(self.graph, changed), recurring)

    def _since_round_before(self, number: int) -> Difference:
        if number < 2:
            return Difference()
        count, new, old = self.graph.node_count, self.layer(number - 1), self.layer(number - 2)
        partner, score, rank = (a[:count] != b[:count] for a, b in zip(new.links, old.links, strict=True))
        predicates = self.graph.relation_count // 2
        recurring = 2 * np.flatnonzero(new.recurrence[:predicates] != old.recurrence[:predicates])
        relations = distinct(rarer_of(self.graph, new.similarities.differences(old.similarities)), recurring)
        learning = self._learnt_in(number - 1) == number - 1
        return Difference(
            np.flatnonzero(partner | score),
            np.flatnonzero(partner | score | rank),
            relations if learning else NOTHING,
        )

    def _has_converged(self, number: int) -> bool:
        """Early stopping: the round added less than ε to the total score."""
        gain = (self.layer(number).total_score - self.layer(number - 1).total_score) / (2 * FULL)
        if self.parameters.paper:
            is_over = gain < self.parameters.epsilon or gain <= 0
        else:
            is_over = gain <= 0 and number > self.parameters.revisions
        return is_over or number >= self.parameters.max_rounds

    def _learnt_in(self, number: int) -> int:
        """Return the last round up to this one that revises links and relation scores."""
        return number if self.parameters.paper else min(number, self.parameters.revisions)

    def _heads(self, layer: Layer) -> Heads:
        self._literals.reserve(self.graph.node_count)
        return Heads(self.graph.slot, self._literals.view, layer.links)
