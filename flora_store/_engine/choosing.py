"""Each entity's choice among its candidates, in one round."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.executor import Executor, parts_by_work
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.agreement import expected_weights
from flora_store._engine.candidates import Search, draw_up_shortlists
from flora_store._engine.context import Context
from flora_store._engine.parameters import FULL, SHORTLIST
from flora_store._engine.rating import CandidatePairs, Ratings, rate
from flora_store._engine.trace import Layer


class Chooser:
    """Works out choices, and stores them in the round's layer."""

    def __init__(self, context: Context, layer: Layer, executor: Executor) -> None:
        self._context, self._layer, self._executor = context, layer, executor
        self._slot, self._degree = context.graph.slot, context.graph.by_tail.size

    def shortlist(self, entities: Array, *, find_watchers: bool = False) -> Array:
        """Search for candidates. Return the entities whose own shortlist these may change, if asked."""
        choices = self._layer.choices
        search = Search(self._context, self._layer.choice_table[: None if find_watchers else 0])
        parts = self._parts(entities)
        results = self._executor.map(draw_up_shortlists, search, parts)
        for part, result in zip(parts, results, strict=True):
            choices.shortlist[self._slot[part]], choices.bar[self._slot[part]] = (
                result.candidates,
                result.bars,
            )
            choices.contenders[self._slot[part]] = result.contenders
        return distinct(*(result.watchers for result in results))

    def expect(self, entities: Array) -> None:
        if not self._context.parameters.paper:
            weights = self._executor.map(expected_weights, self._context, self._parts(entities))
            self._layer.choices.expected[self._slot[entities]] = np.concatenate(weights)

    def choose(self, entities: Array) -> None:
        """Evaluate the entities' shortlists, and pick the best of each."""
        slots, links, choices = self._slot[entities], self._context.heads.links, self._layer.choices
        candidates = choices.shortlist[slots] * (np.arange(SHORTLIST + 1) < choices.contenders[slots, None])
        partners = links.partner[entities, None]
        if self._context.parameters.paper:
            candidates[candidates == partners] = 0
            candidates[:, SHORTLIST:] = partners
        rows, places = np.nonzero(candidates)
        own, other = entities[rows], candidates[rows, places]
        ratings = self._rate(own, other, (places == 0) | self._context.parameters.paper)
        merit, ratings = self._merit(own, other, ratings)

        merits, weights, where = np.zeros((3, *candidates.shape), np.int64)
        merits[rows, places], weights[rows, places], where[rows, places] = (
            merit,
            ratings.weight * (merit > 0),
            np.arange(len(rows)),
        )
        everyone, first = np.arange(len(entities)), merits.argmax(axis=1)
        best_merit, best_weight = merits[everyone, first], weights[everyone, first]
        merits[everyone, first] = weights[everyone, first] = 0
        rival_merit, some = merits.max(axis=1), best_merit > 0
        best = where[everyone, first][some]
        if not self._context.parameters.paper:
            late = best[places[best] > 0]
            ratings.strength[late] = self._rate(own[late], other[late], np.ones(len(late), np.bool_)).strength

        choices.best[slots] = candidates[everyone, first] * (best_merit > rival_merit)
        for column, values in zip(
            (choices.rank, choices.agreement, choices.strength), ratings[1:], strict=True
        ):
            column[slots] = 0
            column[slots[some]] = values[best]
        choices.rival[slots] = (
            FULL
            * (rival_merit & LOW)
            // np.maximum(best_merit & LOW, 1)
            * (not self._context.parameters.paper)
        )
        choices.rival_facts[slots] = np.minimum(
            FULL * weights.max(axis=1) // np.maximum(best_weight, 1), FULL
        )
        choices.waiting[slots] = 0

    def _merit(self, own: Array, other: Array, ratings: Ratings) -> tuple[Array, Ratings]:
        """Return what candidates are compared by. It is 0 for one that has a better partner.

        The paper compares the strongest rules, each never under what the pair had before, and weight
        breaks ties. The default method compares all the evidence, scored afresh.
        """
        links, parameters = self._context.heads.links, self._context.parameters
        is_held = links.partner[other] == own
        if not parameters.paper:
            return ratings.rank * (is_held | (ratings.rank >= links.rank[other])), ratings
        strength = ratings.strength - ratings.strength % parameters.score_step
        strength = np.maximum(strength, links.score[other] * is_held)
        can_win = (strength > 0) & (strength >= links.score[other])
        return pack(strength, ratings.weight) * can_win, ratings._replace(strength=strength)

    def _rate(self, own: Array, other: Array, wants_rule: Array) -> Ratings:
        """A pair that both its ends list is rated once."""
        pairs, inverse = np.unique(pack(np.minimum(own, other), np.maximum(own, other)), return_inverse=True)
        wanted = np.zeros(len(pairs), np.bool_)
        wanted[inverse[wants_rule]] = True
        one, two = pairs >> 32, pairs & LOW
        columns = one, two, *(self._layer.choices.expected[self._slot[end]] for end in (one, two)), wanted
        spans = parts_by_work(np.minimum(self._degree[one], self._degree[two]), self._executor.workers)
        parts = [CandidatePairs(*(column[span] for column in columns)) for span in spans]
        results = self._executor.map(rate, self._context, parts)
        return Ratings(*(np.concatenate(column)[inverse] for column in zip(*results, strict=True)))

    def _parts(self, entities: Array) -> list[Array]:
        return [entities[span] for span in parts_by_work(self._degree[entities], self._executor.workers)]
