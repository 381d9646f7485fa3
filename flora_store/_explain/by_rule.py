"""Appraises pairs as the paper's method does: by the strongest entity rule."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import pack
from flora_store._engine.core.engine import Engine
from flora_store._engine.core.graph import NOTHING
from flora_store._engine.core.parameters import FULL
from flora_store._engine.facts.inspection import assess, candidates_of
from flora_store._engine.facts.rating import rate
from flora_store._explain.appraisal import Grounds
from flora_store._results.explanations import Premise

_PREMISES = (
    ("H ≡ H'", "the values and neighbours in the rule match"),
    ("R ≅ R'", "the relations that lead to them are similar"),
    ("fun(R)", "such facts usually single out one entity on the left"),
    ("fun(R, H)", "these facts single out one entity on the left"),
    ("fun(R')", "such facts usually single out one entity on the right"),
    ("fun(R', H')", "these facts single out one entity on the right"),
)


class RuleAppraiser:
    def __init__(self, engine: Engine) -> None:
        self._engine, self._last = engine, engine.context(engine.last_round)

    def rank(self, entities: Array, limit: int) -> Array:
        found = (pack(entity, candidates_of(self._last, int(entity), limit)) for entity in entities)
        return np.concatenate([NOTHING, *found])

    def scores(self, pairs: Array) -> Array:
        ratings = rate(self._last, pairs)
        return ratings.strength / FULL * ratings.weight / max(ratings.weight.sum(), 1)

    def alone(self, pairs: Array) -> Array:
        return rate(self._last, pairs).strength / FULL

    def grounds(self, left: int, right: int) -> Grounds:
        context = self._engine.context(self._deciding_round(left, right))
        assessment = assess(context, left, right)
        weakest = np.argmin(assessment.premises)
        premises = tuple(
            Premise(name, meaning, round(score, 3), bool(place == weakest))
            for place, ((name, meaning), score) in enumerate(zip(_PREMISES, assessment.premises, strict=True))
        )
        return Grounds(context, premises if assessment.rule else (), rule=assessment.rule)

    def why_linked(self, left: int, right: int) -> str:
        return "Each is the other's best candidate."

    def weakness(self, left: int, right: int) -> str:
        return ""

    def favourites(self, entities: Array) -> tuple[Array, Array]:
        choices, slots = self._engine.final.choices, self._engine.graph.slot[entities]
        best, shortlist = choices.best[slots], choices.shortlist[slots, :2]
        is_tied = (best == 0) & (choices.rank[slots] > 0) & (shortlist[:, 1] > 0)
        return np.where(is_tied[:, None], shortlist, best[:, None] * [1, 0]), is_tied

    def _deciding_round(self, left: int, right: int) -> int:
        """A link keeps its score from round to round. This is the first that gave it."""
        engine, number = self._engine, self._engine.last_round
        wanted = right, engine.final.links.score[left]
        while number > 1 and engine.final.links.partner[left] == right:
            links = engine.layer(number - 1).links
            if (links.partner[left], links.score[left]) != wanted:
                break
            number -= 1
        return number
