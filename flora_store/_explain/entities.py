"""Explains a pair of entities or classes."""

from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct
from flora_store._engine.core.context import CERTAIN
from flora_store._engine.core.parameters import FULL
from flora_store._engine.facts.inspection import matched_facts
from flora_store._explain.appraisal import Appraiser, Grounds
from flora_store._explain.examples import Examples, shortfall
from flora_store._explain.verdicts import FITS_LESS, Verdicts
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate, Explanation, MatchedFacts
from flora_store._results.links import Link
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.derived_predicates import KEY, TERM_NAMES

_RIVALS = 3


class EntityExplainer:
    def __init__(self, name: str, snapshot: Snapshot, wording: Wording, appraiser: Appraiser) -> None:
        self._name, self._snapshot, self._wording, self._appraiser = name, snapshot, wording, appraiser
        self._links, self._verdicts = snapshot.engine.final.links, Verdicts(snapshot, wording, appraiser)

    def rankings(self, entities: Array, limit: int) -> list[list[int]]:
        """Return each entity's partner, then its other candidates, best first."""
        found = {entity: [int(self._links.partner[entity])] for entity in entities.tolist()}
        for proposal in self._appraiser.rank(distinct(entities[entities > 0]), limit).tolist():
            found[proposal >> 32].append(proposal & LOW)
        return [list(filter(None, dict.fromkeys(found[entity])))[:limit] for entity in entities.tolist()]

    def explain_one(self, entity: int) -> Explanation:
        best, side = self.rankings(np.array([entity]), 1)[0], self._snapshot.graph.side[entity]
        if best:
            return self.explain(*self._ordered(entity, best[0]))
        term = self._wording.entity(entity)
        return Explanation(
            name=self._name,
            kind="class" if self._snapshot.node_types.is_class(np.array([entity]))[0] else "entity",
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
        grounds, rivals = self._appraiser.grounds(left, right), self._contest(left, right)
        examples = Examples(self._snapshot, self._wording, grounds.context, left, right)
        verdict = rivals.pop(left << 32 | right)
        is_given = self._links.rank[self._owner_of(left, right)] == CERTAIN
        return Explanation(
            name=self._name,
            kind="class" if self._snapshot.node_types.is_class(np.array([left, right])).all() else "entity",
            left=verdict.left,
            right=verdict.right,
            linked=verdict.linked,
            score=verdict.score,
            reason=verdict.reason,
            premises=() if is_given else grounds.premises,
            facts=self._facts(left, right, grounds),
            rivals=tuple(rivals.values()),
            links=self._subclass_links([left, right]),
            evidence=examples.added_to(grounds.evidence),
        )

    def _facts(self, left: int, right: int, grounds: Grounds) -> tuple[MatchedFacts, ...]:
        facts = [
            MatchedFacts(
                left=self._wording.fact(left, int(match["left_relation"]) ^ 1, int(match["left_head"])),
                right=self._wording.fact(right, int(match["right_relation"]) ^ 1, int(match["right_head"])),
                head_score=int(match["head_score"]) / FULL,
                relation_score=int(match["relation_score"]) / FULL,
                in_rule=grounds.rule is None or place in grounds.rule,
            )
            for place, match in enumerate(matched_facts(grounds.context, left, right))
        ]
        facts = [fact for fact in facts if not fact.left.relation.value.startswith((KEY, *TERM_NAMES))]
        return tuple(sorted(facts, key=lambda fact: not fact.in_rule))

    def _contest(self, left: int, right: int) -> dict[int, Candidate]:
        """Return the pair and its rivals, best first. One that was not chosen gets its share of a score."""
        rights, lefts = (
            np.array(each, np.int64) for each in self.rankings(np.array([left, right]), _RIVALS + 1)
        )
        pairs = distinct(left << 32 | np.append(rights, right), lefts << 32 | right)
        scores, contest = self._appraiser.scores(pairs), {}
        if self._snapshot.method.learns and not self._snapshot.method.has_copies:
            scores = np.minimum(scores, 1 - self._claims_on(pairs))
        for place in np.argsort(-scores, kind="stable"):
            one, other = divmod(int(pairs[place]), 1 << 32)
            verdict = self._verdict(one, other, beside=(left, right))
            is_chosen = self._owner_of(one, other)
            contest[int(pairs[place])] = (
                verdict if is_chosen else replace(verdict, score=round(float(scores[place]), 2))
            )
        return dict(sorted(contest.items(), key=lambda item: -item[1].score))

    def _claims_on(self, pairs: Array) -> Array:
        """Return the best score of another chosen pair that has one of each pair's ends."""
        partner, lefts, rights = self._links.partner, pairs >> 32, pairs & LOW
        claims = np.zeros(len(pairs))
        for chosen in (lefts * (partner[lefts] > 0), partner[rights].astype(np.int64)):
            is_other = (chosen > 0) & (partner[lefts] != rights)
            claims[is_other] = np.maximum(
                claims[is_other], self._snapshot.engine.scores(chosen[is_other]) / FULL
            )
        return claims

    def _verdict(self, left: int, right: int, beside: tuple[int, int]) -> Candidate:
        grounds = self._appraiser.grounds(left, right)
        is_alike = any(each.odds > 2 for each in grounds.evidence)
        shares_facts = is_alike or len(matched_facts(grounds.context, left, right)) > 0
        if (left, right) == beside or not self._snapshot.method.learns:
            return self._verdicts.on(left, right, shares_facts)
        verdict = self._verdicts.on(left, right, shares_facts, beside)
        behind = shortfall(grounds.evidence, self._appraiser.grounds(*beside).evidence)
        if not behind:
            return verdict
        lead_in = FITS_LESS[:-1] if verdict.reason == FITS_LESS else f"{verdict.reason} {FITS_LESS[:-1]}"
        return replace(verdict, reason=f"{lead_in}: {behind}.")

    def _subclass_links(self, entities: list[int]) -> tuple[Link, ...]:
        nodes = np.array(entities)
        if not self._snapshot.node_types.is_class(nodes).any():
            return ()
        iris = set(self._snapshot.numbering.iris(nodes))
        return tuple(
            link for link in Publication(self._snapshot).schema_links() if iris & {link.subject, link.object}
        )

    def _owner_of(self, left: int, right: int) -> int:
        return self._snapshot.engine.owner_of(self._snapshot.engine.final, left, right)

    def _ordered(self, one: int, other: int) -> tuple[int, int]:
        return (other, one) if self._snapshot.graph.side[one] else (one, other)
