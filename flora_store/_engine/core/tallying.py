"""Keeps each round's tally of coinciding facts in step with its links and with the graphs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.rows import distinct
from flora_store._engine.core.context import Heads
from flora_store._engine.core.graph import NOTHING, Graph
from flora_store._engine.core.subrelations import Counting, Tally, count_coincidences
from flora_store._engine.core.trace import Layer


class Tallier(NamedTuple):
    graph: Graph
    heads_of: Callable[[Layer], Heads]
    least_literal: int
    executor: Executor

    @contextmanager
    def recounting(self, layers: list[Layer], entities: Array) -> Iterator[None]:
        """Wrap a change to the facts or the links of these entities."""
        if not len(entities):
            yield
        elif 3 * len(entities) > self.graph.slot_count:
            yield
            for layer in layers:
                self.recount(layer)
        else:
            groups = [self._group(layer, entities) for layer in layers]
            old = [self._count(layer, group, group) for layer, group in zip(layers, groups, strict=True)]
            yield
            for layer, group, counted in zip(layers, groups, old, strict=True):
                layer.tally = Tally.sum(layer.tally, counted.negated(), self._count(layer, group, group))

    def recount(self, layer: Layer) -> None:
        layer.tally = self._count(layer, self.graph.entities(), NOTHING)

    def _group(self, layer: Layer, entities: Array) -> Array:
        """A mention has a counterpart even with no link. Its facts then count from their other end."""
        mentions = self.graph.only_entities(entities[self.heads_of(layer).literals.size[entities] > 0])
        citing = self.graph.only_entities(self.graph.neighbours(mentions))
        return distinct(entities, layer.links.partner[entities], citing)

    def _count(self, layer: Layer, entities: Array, within: Array) -> Tally:
        counting = Counting(self.graph.by_tail.view, self.heads_of(layer), self.least_literal, within)
        parts = [entities[span] for span in parts_by_work(self.graph.degree[entities], self.executor.workers)]
        return Tally.sum(*self.executor.map(count_coincidences, counting, parts))
