"""What both methods share: the graphs, the literal matches, and the state after every round.

Round `n` is a function of the graphs and of round `n - 1` alone, and every round is kept. A warm run
goes through the rounds again and recomputes only the entities whose inputs differ from the stored
ones. So it retraces the cold run: a link cannot outlive its evidence, not even in a cycle.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import LOW, Rows, contains, distinct
from flora_store._engine.core.context import CERTAIN, Context, Heads, Links, Weights
from flora_store._engine.core.functionality import stored_functionalities
from flora_store._engine.core.graph import NOTHING, Facts, Graph
from flora_store._engine.core.parameters import FULL, Parameters, size_classes
from flora_store._engine.core.similarity import GivenRelations
from flora_store._engine.core.tallying import Tallier
from flora_store._engine.core.trace import Layer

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
    joined: Array = NOTHING
    """Where a graph holds duplicates, all the seeds and anchors. They fix no partner, as more may join."""
    accepted: Array = NOTHING
    rejected: Array = NOTHING
    """The seeds and the forbidden pairs that people decided. The default method learns from them."""


class Engine(ABC):
    """Both graphs, and the rounds that align them."""

    def __init__(self, arrays: Arrays, graph: Graph, parameters: Parameters, executor: Executor) -> None:
        self.arrays, self.graph, self.parameters, self.executor = arrays, graph, parameters, executor
        self._literals = Rows(arrays.scope("literals"))
        self._forbidden = Rows(arrays.scope("forbidden"))
        self.published = Layer(arrays.scope("published"), self.graph)
        self._tallier = Tallier(self.graph, self.heads, parameters.least_literal, executor)

    @abstractmethod
    def change_facts(self, added: Facts, removed: Facts) -> None:
        """Add and remove forward facts."""

    @abstractmethod
    def change_matches(self, literals: Array, counts: Array, matches: Array) -> None:
        """Give each of these literals its next `count` matches, as `literal << 32 | score`."""

    @abstractmethod
    def run(self, given: Given) -> Array | None:
        """Catch up with the changes. Return the entities whose result may differ, or `None` for all."""

    @abstractmethod
    def scores(self, entities: Array) -> Array:
        """Return the score with which each entity's final link is published, in thousandths."""

    @abstractmethod
    def context(self, number: int) -> Context:
        """Return the inputs of a round."""

    @property
    def rounds(self) -> int:
        """The rounds that are stored. None are before the first run."""
        return int(self.arrays.value("rounds", 0))

    @property
    def last_round(self) -> int:
        """The round at which the iteration stopped."""
        return int(self.arrays.value("last_round", 0))

    @property
    def final(self) -> Layer:
        return self.layer(self.last_round)

    def owns(self, layer: Layer, entities: Array) -> Array:
        """Mark the entities under which their link is published. Each link has one such end."""
        return self.graph.side[entities] == 0

    def owner_of(self, layer: Layer, left: int, right: int) -> int:
        """Return the end under which a layer holds this pair as a link, or 0 if it does not."""
        ends = np.array([left, right])
        return int(ends[(layer.links.partner[ends] == ends[::-1]) & self.owns(layer, ends)].sum())

    def layer(self, number: int) -> Layer:
        """Return the state after a round. Round 0 holds the seeds and anchors."""
        return Layer(self.arrays.scope(f"round{number}"), self.graph, is_initial=number == 0)

    def heads(self, layer: Layer) -> Heads:
        self._literals.reserve(self.graph.node_count)
        return Heads(self.graph.slot, self._literals.view, layer.links)

    @property
    def literal_match_counts(self) -> Array:
        return self.heads(self.published).literals.size

    def literal_matches(self, node: int) -> list[tuple[int, int]]:
        """Return the literals that a node matches, and the scores."""
        return [(match >> 32, match & LOW) for match in self._literals.view.row(node).tolist()]

    def equal_literals(self, literals: Array) -> tuple[Array, Array]:
        """Return those that match a literal of the other graph in full, and that literal."""
        self._literals.reserve(self.graph.node_count)
        owners, matches = self._literals.gather(literals)
        return owners[matches & LOW == FULL], matches[matches & LOW == FULL] >> 32

    def relink(self, layer: Layer, entities: Array, links: Links, *, tallied: bool) -> tuple[Array, Array]:
        """Write these entities' links, and keep the layer's tally in step.

        Return those with another partner or score, and those that differ in any way.
        """
        old = layer.links
        relinked = (old.partner[entities] != links.partner) | (old.score[entities] != links.score)
        reranked = relinked | (old.rank[entities] != links.rank)
        with self._tallier.recounting([layer] if tallied else [], entities[relinked]):
            layer.write_links(entities[reranked], Links(*(column[reranked] for column in links)))
        return entities[relinked], entities[reranked]

    def _context(self, number: int, learnt_in: int, *, settled: bool, may_guess: bool) -> Context:
        graph, parameters, learnt = self.graph, self.parameters, self.layer(learnt_in)
        weights = Weights(
            of_literal=np.linspace(0, 1, FULL + 1) ** parameters.literal_power,
            of_size=self._size_weights(),
        )
        self._forbidden.reserve(graph.node_count)
        return Context(
            graph=graph.view,
            heads=self.heads(self.layer(number - 1)),
            similar=learnt.similarities.rows(graph.relation_count),
            recurrence=learnt.recurrence,
            functionalities=stored_functionalities(self.arrays.scope("functionality"), graph),
            weights=weights,
            forbidden=self._forbidden.view,
            parameters=parameters,
            settled=settled,
            may_guess=may_guess,
            widest=graph.widest,
        )

    def _size_weights(self) -> Array:
        return size_classes(self.parameters) ** -self.parameters.size_power

    def _forbid(self, pairs: Array) -> Array:
        """Return the entities of which a pair was forbidden or allowed."""
        old = self.arrays.get("forbidden_pairs")
        new = distinct(pairs, pairs >> 32 | (pairs & LOW) << 32)
        banned, freed = new[~contains(old, new)], old[~contains(new, old)]
        self._forbidden.edit(banned >> 32, banned & LOW, freed >> 32, freed & LOW)
        self.arrays.overwrite("forbidden_pairs", new)
        return distinct(banned >> 32, freed >> 32)

    def _fix(self, given: Given) -> tuple[Array, Array]:
        partners = given.partners
        links = Links(np.maximum(partners, 0), FULL * (partners > 0), CERTAIN * (partners != 0))
        return self.relink(self.layer(0), given.refixed, links, tallied=False)
