"""Appraises pairs as the default method does: by the evidence, with the weights that it has learnt."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct, numbered, pack
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence.curves import NAT
from flora_store._engine.facts.inspection import candidates_of
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.learning.standings import rivals_of
from flora_store._engine.scoring.contest import UNHELD
from flora_store._engine.scoring.judging import Judge, score_of
from flora_store._explain.appraisal import Grounds
from flora_store._explain.findings import findings
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Premise

_PREMISES = (
    ("match", "pairs that agree this well are the same thing, in these graphs"),
    ("no conflict", "they do not differ where true pairs nearly always agree"),
    ("lead", "no rival of either end comes close"),
)
_CHOSEN = (
    "Each is the other's best candidate.",
    "The one is the other's best candidate.",
    "They agree as copies of one thing do here.",
)
"""By the number of graphs that hold duplicates."""

_WEAKNESSES = (
    "entities that have no counterpart often agree as well as these",
    "they differ where true pairs nearly always agree",
    "a rival is close behind",
)

_MUCH = 3
"""So many equal values make two things of other names related, and not strangers."""


def _kinship(grounds: Grounds, name: str) -> str | None:
    """Word a pair that shares much and differs in its name, as two chapters of one book do."""
    compared = [(each.left, each.right, each.odds) for each in grounds.evidence if each.left and each.right]
    shared = [
        f"“{one.relation.label}”" for one, other, odds in compared if one.other == other.other and odds > 1
    ]
    if len(set(shared)) < _MUCH or not any(one.other.label == name and odds < 1 for one, _, odds in compared):
        return None
    listed = ", ".join(dict.fromkeys(shared))
    return f"they may be related, and not the same: they share {listed}, and differ in their name"


class EvidenceAppraiser:
    def __init__(self, engine: LearningEngine, wording: Wording) -> None:
        self._engine, self._graph, self._wording = engine, engine.graph, wording
        self._judges: dict[int, Judge] = {}
        self._grounds: dict[tuple[int, int], Grounds] = {}
        self._last = self._judge(engine.last_round)

    def rank(self, entities: Array, limit: int) -> Array:
        engine, graph, judge = self._engine, self._graph, self._last
        found = [pack(entity, candidates_of(judge.context, int(entity), limit)) for entity in entities]
        found += [
            rivals_of(graph, engine.layer(n), entities) for n in (engine.last_revision, engine.last_round)
        ]
        proposals = distinct(engine.proposer.by_text(judge, entities), *found)
        if engine.parameters.is_reflexive:
            proposals = proposals[engine.schema.twins[proposals >> 32] != proposals & LOW]
        ends = proposals >> 32, proposals & LOW
        pairs, inverse = numbered(graph.ordered(proposals))
        merits = judge.merits(judge.weigh(pairs))[inverse]
        return proposals[np.lexsort((graph.digest[ends[1]], -merits, ends[0]))]

    def scores(self, pairs: Array) -> Array:
        merits, alone = self._weighed(pairs)
        if all(self._engine.parameters.has_copies):
            return np.minimum(alone, 0.99)
        odds = np.exp((merits - merits.max()) / NAT)
        return score_of(alone, odds / odds.sum())

    def alone(self, pairs: Array) -> Array:
        return self._weighed(pairs)[1]

    def grounds(self, left: int, right: int) -> Grounds:
        if (left, right) not in self._grounds:
            self._grounds[left, right] = self._find_grounds(left, right)
        return self._grounds[left, right]

    def why_linked(self, left: int, right: int) -> str:
        evidence = self.grounds(left, right).evidence
        strongest = f" Above all, {evidence[0].finding}." if evidence and evidence[0].odds > 1 else ""
        return f"{_CHOSEN[sum(self._engine.parameters.has_copies)]}{strongest}"

    def weakness(self, left: int, right: int) -> str:
        grounds = self.grounds(left, right)
        weakest = next(place for place, premise in enumerate(grounds.premises) if premise.decisive)
        related = [each.finding for each in grounds.evidence if each.topic == "related"]
        adrift = [each.finding for each in grounds.evidence if each.topic == "references"]
        if adrift:
            return adrift[0]
        if weakest == 1 and related:
            return related[0]
        if weakest == 0 and (kinship := _kinship(grounds, self._wording.entity(left).label)):
            return kinship
        if weakest == 1 and (facts := [each for each in grounds.evidence if each.topic != "answers"]):
            return f"{facts[-1].finding}, which true pairs here nearly never do"
        if weakest == 2 and all(self._engine.parameters.has_copies):
            return "the other members of their clusters agree less"
        return _WEAKNESSES[weakest]

    def favourites(self, entities: Array) -> tuple[Array, Array]:
        standings, slots = self._engine.final.standings, self._graph.slot[entities]
        rivals, holds = standings.rivals[slots, :2], standings.merit[slots] + UNHELD > UNHELD
        # An unlinked entity has a merit only where it, or its best candidate, is in a tie.
        theirs = standings.merit[self._graph.slot[rivals]]
        return rivals * (holds[:, None] & (theirs == standings.merit[slots, None])), holds

    def _weighed(self, pairs: Array) -> tuple[Array, Array]:
        """Return each pair's merit, and what it would score without a rival."""
        weighed = self._last.weigh(pairs)
        merits = self._last.merits(weighed)
        chance, doubt = self._last.chances(weighed, merits)
        return merits, score_of(chance, 1 - doubt) * ~self._engine.schema.bars(pairs)

    def _find_grounds(self, left: int, right: int) -> Grounds:
        engine, pair = self._engine, np.array([left << 32 | right])
        is_chosen = bool(owner := engine.owner_of(engine.final, left, right))
        rounds = range(engine.last_revision, engine.last_round + 1 if is_chosen else 0)
        judge = self._judge(next((n for n in rounds if engine.layer(n).links.rank[left]), engine.last_round))
        weighed = judge.weigh(pair)
        chance, doubt = (float(each[0]) for each in judge.chances(weighed, judge.merits(weighed)))
        scores = [chance, 1 - doubt]
        if is_chosen:
            belief = engine.final.standings.belief[self._graph.slot[owner]] / FULL
            alone = float(score_of(np.array(chance), np.array(1 - doubt)))
            # What is left of the odds against the link are those of its rivals.
            scores.append(1 / max(1 + 1 / max(belief, 1e-3) - 1 / alone, 1) if alone > 0.01 else 1)
        premises = tuple(
            Premise(*names, round(float(score), 3), place == int(np.argmin(scores)))
            for place, (names, score) in enumerate(zip(_PREMISES, scores, strict=False))
        )
        return Grounds(judge.context, premises, findings(judge, weighed, left, right, self._wording))

    def _judge(self, number: int) -> Judge:
        if number not in self._judges:
            self._judges[number] = self._engine.judge(number)
        return self._judges[number]
