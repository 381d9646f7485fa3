"""Gathers the pairs that a round of the default method weighs."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.rows import LOW, Rows, contains, distinct, pack
from flora_store._engine.core.context import is_held
from flora_store._engine.core.graph import NOTHING, Graph
from flora_store._engine.evidence.text_index import TextIndex
from flora_store._engine.facts.candidates import propose
from flora_store._engine.facts.shortlists import MOST_TIED
from flora_store._engine.scoring.judging import Judge


class Proposer(NamedTuple):
    """Proposals are `entity << 32 | candidate`, and pairs `left << 32 | right`."""

    graph: Graph
    texts: TextIndex
    literals: Rows
    forbidden: Array
    executor: Executor

    def by_facts(self, judge: Judge, entities: Array) -> Array:
        """Propose those that share the most values and linked neighbours."""
        if not len(entities):
            return NOTHING
        parts = [entities[span] for span in parts_by_work(self.graph.degree[entities], self.executor.workers)]
        return np.concatenate(self.executor.map(propose, judge.context, parts))

    def by_text(self, judge: Judge, entities: Array, clusters: Array = NOTHING) -> Array:
        """Propose those that share rare words, and the terms of one name. None is of the own cluster."""
        graph, found = self.graph, [self.texts.proposals(judge.material.lexicon, entities, clusters)]
        for relations in np.array(judge.schema.term_names if len(entities) else []):
            names = graph.groups(entities, relations[graph.side[entities]])
            names = names.pick(judge.context.heads.literals.size[names.tail] > 0)
            others = self.literals.gather(names.tail)[1] >> 32
            inverse = relations[graph.side[others]] ^ 1
            sizes = graph.group_sizes(others, inverse)
            few = sizes <= MOST_TIED
            bearers = graph.groups(others[few], inverse[few]).tail
            found.append(pack(np.repeat(names.head[few], sizes[few]), bearers))
        return np.concatenate(found)

    def pairs(self, judge: Judge, *proposals: Array) -> Array:
        """Return those of the proposals that this round could link, sorted."""
        graph, context, found = self.graph, judge.context, np.concatenate(proposals)
        pairs = distinct(graph.ordered(found))
        for end in (32, 0):
            nodes = pairs >> end & LOW
            pairs = pairs[(graph.degree[nodes] > 0) & ~is_held(context.heads.links, nodes, context.settled)]
        pairs = pairs[~contains(self.forbidden, pairs)]
        return pairs[~judge.schema.bars(pairs)]
