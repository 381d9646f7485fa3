"""Explains a pair of entities or classes."""

from dataclasses import replace

import numpy as np

from flora_store._engine.confidence import (
    AGREEMENT_POWER,
    RULE_POWER,
    deciding_rounds,
    grounds_of,
    overlap,
    unrivalled_scores,
)
from flora_store._engine.context import CERTAIN, Context
from flora_store._engine.inspection import Assessment, assess, candidates_of
from flora_store._engine.parameters import FULL
from flora_store._explain.verdicts import TIED, Verdicts
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate, Explanation, MatchedFacts, Premise
from flora_store._results.links import Link
from flora_store._sync.publication import Publication
from flora_store._sync.snapshot import Snapshot

_RIVALS = 3
_RULE_PREMISES = (
    ("H ≡ H'", "the values and neighbours in the rule match"),
    ("R ≅ R'", "the relations that lead to them are similar"),
    ("fun(R)", "such facts usually single out one entity on the left"),
    ("fun(R, H)", "these facts single out one entity on the left"),
    ("fun(R')", "such facts usually single out one entity on the right"),
    ("fun(R', H')", "these facts single out one entity on the right"),
)
_AGREEMENT = ("agreement", "the facts that should match do, and no values conflict")
_LEAD = ("lead", "no rival of either end comes close")
_OVERLAP = ("overlap", "entities of these graphs usually have a counterpart")


class EntityExplainer:
    def __init__(self, name: str, snapshot: Snapshot, wording: Wording) -> None:
        self._name, self._snapshot, self._wording = name, snapshot, wording
        self._engine, self._verdicts = snapshot.engine, Verdicts(snapshot, wording)
        self._links = self._engine.layer(self._engine.last_round).links
        self._last = self._engine.context(self._engine.last_round)

    def ranking(self, entity: int, limit: int) -> list[int]:
        """Return the entity's partner, then its other candidates, best first."""
        partner = int(self._links.partner[entity])
        others = [other for other in candidates_of(self._last, entity, limit).tolist() if other != partner]
        return ([partner] * (partner > 0) + others)[:limit]

    def explain_one(self, entity: int) -> Explanation:
        best, side = self.ranking(entity, 1), self._snapshot.graph.side[entity]
        if best:
            return self.explain(*self._ordered(entity, best[0]))
        term = self._wording.entity(entity)
        return Explanation(
            name=self._name,
            kind="class" if self._snapshot.roles.is_class(np.array([entity]))[0] else "entity",
            left=None if side else term,
            right=term if side else None,
            linked=False,
            score=0.0,
            reason=(
                "It has no candidate: none of its values or neighbours points to an entity of "
                "the other graph."
            ),
            links=self._subclass_links([entity]),
        )

    def explain(self, left: int, right: int) -> Explanation:
        is_derived = self._links.partner[left] == right and self._links.rank[left] < CERTAIN
        context = self._deciding_context(left) if is_derived else self._last
        assessment = assess(context, left, right)
        rivals = self._contest(left, right)
        verdict = rivals.pop((left, right))
        lead = 0.0 if verdict.reason == TIED else None
        if is_derived and lead is None and not self._engine.parameters.paper:
            lead = float(grounds_of(self._engine, np.array([left])).lead[0])
        is_given = self._links.partner[left] == right and not is_derived
        return Explanation(
            name=self._name,
            kind="class" if self._snapshot.roles.is_class(np.array([left, right])).all() else "entity",
            left=verdict.left,
            right=verdict.right,
            linked=verdict.linked,
            score=verdict.score,
            reason=verdict.reason,
            premises=() if is_given else self._premises(assessment, lead),
            facts=self._facts(left, right, assessment),
            rivals=tuple(rivals.values()),
            links=self._subclass_links([left, right]),
        )

    def _deciding_context(self, entity: int) -> Context:
        return self._engine.context(int(deciding_rounds(self._engine, np.array([entity]))[0]))

    def _premises(self, assessment: Assessment, lead: float | None) -> tuple[Premise, ...]:
        if not assessment.rule:
            return ()
        rows = [(*names, score) for names, score in zip(_RULE_PREMISES, assessment.premises, strict=True)]
        # Of the entity rule's premises, only the weakest bears on the score.
        effects = [2.0] * len(rows)
        effects[np.argmin(assessment.premises)] = assessment.strength**RULE_POWER
        if not self._engine.parameters.paper:
            rows.append((*_AGREEMENT, assessment.agreement))
            effects.append(assessment.agreement**AGREEMENT_POWER)
        if not self._engine.parameters.paper and lead is not None:
            rows += [(*_LEAD, lead), (*_OVERLAP, overlap(self._engine))]
            effects.append(lead)
        decisive = np.argmin(effects)
        return tuple(
            Premise(name, meaning, round(float(score), 3), bool(place == decisive))
            for place, (name, meaning, score) in enumerate(rows)
        )

    def _facts(self, left: int, right: int, assessment: Assessment) -> tuple[MatchedFacts, ...]:
        facts = [
            MatchedFacts(
                left=self._wording.fact(left, int(match["left_relation"]) ^ 1, int(match["left_head"])),
                right=self._wording.fact(right, int(match["right_relation"]) ^ 1, int(match["right_head"])),
                head_score=int(match["head_score"]) / FULL,
                relation_score=int(match["relation_score"]) / FULL,
                in_rule=place in assessment.rule,
            )
            for place, match in enumerate(assessment.matches)
        ]
        return tuple(sorted(facts, key=lambda fact: not fact.in_rule))

    def _contest(self, left: int, right: int) -> dict[tuple[int, int], Candidate]:
        """Return the pair and its rivals, best first.

        One that the rounds did not choose gets what it would score alone, times its share of all their ranks.
        """
        pairs = {
            self._ordered(own, other) for own in (left, right) for other in self.ranking(own, _RIVALS + 1)
        }
        assessed = {pair: assess(self._last, *pair) for pair in sorted(pairs | {(left, right)})}
        total, contest = max(sum(each.rank for each in assessed.values()), 1), {}
        for pair, each in sorted(assessed.items(), key=lambda item: -item[1].rank):
            verdict = self._verdicts.on(*pair, shares_facts=len(each.matches) > 0)
            if self._links.partner[pair[0]] != pair[1]:
                alone = unrivalled_scores(
                    self._engine, *np.array([[each.strength], [each.agreement], [each.rank]])
                )
                verdict = replace(verdict, score=round(float(alone[0]) * each.rank / total, 2))
            contest[pair] = verdict
        return contest

    def _subclass_links(self, entities: list[int]) -> tuple[Link, ...]:
        nodes = np.array(entities)
        if not self._snapshot.roles.is_class(nodes).any():
            return ()
        iris = set(self._snapshot.numbering.iris(nodes))
        return tuple(
            link for link in Publication(self._snapshot).schema_links() if iris & {link.subject, link.object}
        )

    def _ordered(self, one: int, other: int) -> tuple[int, int]:
        return (other, one) if self._snapshot.graph.side[one] else (one, other)
