"""Words what the default method weighed for a pair."""

import math
from collections.abc import Iterator

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.comparisons import MODES, compare
from flora_store._engine.evidence.curves import MISSING, NAT
from flora_store._engine.evidence.material import Comparison, Outcomes
from flora_store._engine.evidence.modes.by_text import percent
from flora_store._engine.evidence.premises import GENERAL
from flora_store._engine.evidence.traits import DESCRIBED
from flora_store._engine.learning.answers import without_answers
from flora_store._engine.scoring import descriptions
from flora_store._engine.scoring.judging import Judge, Weighed, score_of
from flora_store._engine.scoring.model import Model
from flora_store._explain.by_roles import of_facets
from flora_store._explain.phrases import slip_between, values_of
from flora_store._explain.topics import TOPICS
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Evidence

_FLAT, _SLIGHT, _UTMOST = 0.1, 0.25, math.log(1000)
"""In nats."""


def findings(
    judge: Judge, weighed: list[Weighed], left: int, right: int, wording: Wording
) -> tuple[Evidence, ...]:
    """`weighed` holds this one pair."""
    [(model, (_, groups, measures, _))] = (
        each for each in zip(judge.models, weighed, strict=True) if len(each[1].places)
    )
    degrees = measures.degrees[:, 0]
    nats = model.curves[groups[0]].table()[np.arange(len(degrees)), degrees] / NAT
    by_roles = [
        Evidence(
            finding=each.text, odds=odds_of(each.nats), left=each.left, right=each.right, topic=each.topic
        )
        for each in of_facets(judge, model, measures, np.array([left, right]), wording)
        if abs(each.nats) >= _SLIGHT
    ]
    if goes_by_roles := model.goes_by_roles(measures)[0]:
        is_described = measures.subjects[0] == DESCRIBED
        nats *= model.beside_facets * (not is_described)
        nats[0] = is_described * descriptions.log_ratios(measures)[0][0]
    general = dict(zip(GENERAL, nats.tolist(), strict=False))
    of_comparisons, verdicts = model.likeness(nats).copy(), model.verdicts(measures)
    of_comparisons[[each.has_wording for each in model.comparisons]] += nats[
        len(GENERAL) + len(of_comparisons) :
    ]
    vetoes = _vetoes(model, verdicts) * (not goes_by_roles)
    general["kinds"] -= vetoes[-1]

    likeness = percent(degrees[0])
    found = [
        (names[0], sum(general[name] for name in names), text.format(likeness=likeness))
        for names, _, text in TOPICS
    ]
    evidence = [
        Evidence(finding=text, odds=odds_of(weight), topic=topic)
        for topic, weight, text in found
        if abs(weight) >= _SLIGHT
    ]
    # A flat curve adds the same to every pair, so its values are not shown as a reason.
    of_comparisons[np.ptp(model.likeness(model.curves[groups[0]].heights), axis=1) < _FLAT] = 0
    evidence += _of_comparisons(judge, model, of_comparisons - vetoes[:-1], left, right, wording)
    evidence += _of_answers(judge, weighed)
    return tuple(sorted(evidence + by_roles, key=lambda each: -each.odds))


def _of_answers(judge: Judge, weighed: list[Weighed]) -> Iterator[Evidence]:
    merits, odds = judge.merits(weighed), []
    for each in (judge, without_answers(judge)):
        chance, doubt = each.chances(weighed, merits)
        score = float(np.clip(score_of(chance, 1 - doubt)[0], 1e-6, 1 - 1e-6))
        odds.append(score / (1 - score))
    if abs(nats := math.log(odds[0] / odds[1])) >= _FLAT:
        finding = f"people's decisions show that such pairs are {'more' if nats > 0 else 'less'} often right"
        yield Evidence(finding=finding, odds=odds_of(nats), topic="answers")


def odds_of(nats: float) -> float:
    return float(f"{math.exp(nats):.2g}")


def _vetoes(model: Model, verdicts: Array) -> Array:
    """Share the doubt about namesakes out among the conflicts that raised it, in nats."""
    told = np.maximum(np.take_along_axis(model.namesakes.telling, verdicts, axis=1)[:, 0], 0)
    total = min(-math.log(max(1 - model.namesakes.doubts(verdicts, model.uniqueness)[0], 1e-9)), _UTMOST)
    return total * told / max(told.sum(), 1e-9)


def _of_comparisons(
    judge: Judge, model: Model, weights: Array, left: int, right: int, wording: Wording
) -> Iterator[Evidence]:
    is_named = False
    for comparison, weight in zip(model.comparisons, weights.tolist(), strict=True):
        outcome = compare(judge.material, comparison, np.array([left]), np.array([right]))
        if outcome.degree[0] == MISSING or abs(weight) < _SLIGHT or (is_named and comparison.mode == "name"):
            continue
        is_named |= comparison.mode == "name"
        one = wording.fact(left, comparison.left, int(outcome.left[0]))
        other = wording.fact(right, comparison.right, int(outcome.right[0]))
        finding = f"{values_of(one, other)} {_relation_of(judge, comparison, outcome, weight)}"
        yield Evidence(finding=finding, odds=odds_of(weight), left=one, right=other)


def _relation_of(judge: Judge, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
    mode, spelling = MODES[comparison.mode], judge.material.readings.spelling
    ends = (outcome.left[0], outcome.right[0])
    written = (bytes(spelling.data[spelling.start[x] : spelling.end[x]]) for x in ends)
    if mode.shows_slips and (slip := slip_between(*written)):
        return f"differ in {slip}"
    return mode.finding(judge.material, comparison, outcome, weight)
