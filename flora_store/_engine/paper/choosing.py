"""Each entity's choice among its candidates, in one round of the paper's method."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.core.context import Context
from flora_store._engine.core.parameters import SHORTLIST
from flora_store._engine.core.trace import Layer
from flora_store._engine.facts.candidates import Search, draw_up_shortlists
from flora_store._engine.facts.rating import Ratings, rate


class Chooser:
    """Works out choices, and stores them in the round's layer."""

    def __init__(self, context: Context, layer: Layer, executor: Executor) -> None:
        self._context, self._layer, self._executor = context, layer, executor
        self._slot, self._degree = context.graph.slot, context.graph.by_tail.size

    def shortlist(self, entities: Array, *, find_watchers: bool = False) -> Array:
        """Search for candidates. Return the entities whose own shortlist these may change, if asked."""
        choices = self._layer.choices
        search = Search(self._context, self._layer.choice_table[: None if find_watchers else 0])
        parts = [entities[span] for span in parts_by_work(self._degree[entities], self._executor.workers)]
        results = self._executor.map(draw_up_shortlists, search, parts)
        for part, result in zip(parts, results, strict=True):
            slots = self._slot[part]
            choices.shortlist[slots], choices.bar[slots], choices.contenders[slots] = result[:3]
        return distinct(*(result.watchers for result in results))

    def choose(self, entities: Array) -> None:
        """Evaluate the entities' shortlists and their partners, and pick the best of each."""
        slots, links, choices = self._slot[entities], self._context.heads.links, self._layer.choices
        candidates = choices.shortlist[slots] * (np.arange(SHORTLIST + 1) < choices.contenders[slots, None])
        partners = links.partner[entities, None]
        candidates[candidates == partners] = 0
        candidates[:, SHORTLIST:] = partners
        rows, places = np.nonzero(candidates)
        merits = np.zeros(candidates.shape, np.int64)
        merits[rows, places] = self._merits(entities[rows], candidates[rows, places])

        everyone, first = np.arange(len(entities)), merits.argmax(axis=1)
        best = merits[everyone, first]
        merits[everyone, first] = 0
        choices.best[slots] = candidates[everyone, first] * (best > merits.max(axis=1))
        choices.strength[slots], choices.rank[slots], choices.waiting[slots] = best >> 32, best & LOW, 0

    def _merits(self, own: Array, other: Array) -> Array:
        """Return `strength << 32 | weight`, or 0 for a candidate that has a better partner.

        A pair's strength is never under what it had before.
        """
        links, ratings = self._context.heads.links, self._rate(own, other)
        strength = ratings.strength - ratings.strength % self._context.parameters.score_step
        strength = np.maximum(strength, links.score[other] * (links.partner[other] == own))
        return pack(strength, ratings.weight) * ((strength > 0) & (strength >= links.score[other]))

    def _rate(self, own: Array, other: Array) -> Ratings:
        """A pair that both its ends list is rated once."""
        pairs, inverse = np.unique(pack(np.minimum(own, other), np.maximum(own, other)), return_inverse=True)
        work = np.minimum(self._degree[pairs >> 32], self._degree[pairs & LOW])
        parts = [pairs[span] for span in parts_by_work(work, self._executor.workers)]
        results = self._executor.map(rate, self._context, parts)
        return Ratings(*(np.concatenate(column)[inverse] for column in zip(*results, strict=True)))
