"""One sentence on why a pair of entities is linked, or is not."""

import numpy as np

from flora_store._arrays.rows import contains
from flora_store._engine.confidence import doubt, final_scores, grounds_of
from flora_store._engine.context import CERTAIN
from flora_store._engine.parameters import FULL
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate
from flora_store._sync.knowledge import pairs_known_from
from flora_store._sync.publication import Publication
from flora_store._sync.snapshot import Snapshot

TIED = "Another candidate fits just as well, so neither is published."

_WEAKNESSES = (
    "the facts that match could fit other entities too",
    "too few of their facts match",
    "a rival is close behind",
)
_GIVEN = {
    "accepted": "A person accepted this link.",
    "file": "The seeds file gives this link.",
    "stated": "The data holds an owl:sameAs between them.",
}


class Verdicts:
    def __init__(self, snapshot: Snapshot, wording: Wording) -> None:
        self._snapshot, self._wording, self._publication = snapshot, wording, Publication(snapshot)
        self._final = snapshot.engine.layer(snapshot.engine.last_round)

    def on(self, left: int, right: int, shares_facts: bool = True) -> Candidate:
        """The score is 0 for a pair that the rounds did not choose."""
        is_linked = (
            self._snapshot.engine.published.links.partner[left] == right and self._publication.kinds[left] > 0
        )
        score = 0.0
        if self._final.links.partner[left] == right:
            scores, is_tied = final_scores(self._snapshot.engine, np.array([left]))
            score = float(scores[0] / FULL)
            reason = (
                self._why_linked(left, right)
                if is_linked
                else self._why_withheld(left, right, score, is_tied[0])
            )
        else:
            reason = self._why_not_chosen(left, right, shares_facts)
        ends = {"left": self._wording.entity(left), "right": self._wording.entity(right)}
        return Candidate(**ends, score=score, linked=bool(is_linked), reason=reason)

    def _why_linked(self, left: int, right: int) -> str:
        if self._final.links.rank[left] == CERTAIN:
            return next(
                reason for origin, reason in _GIVEN.items() if self._is_known_from(origin, left, right)
            )
        engine = self._snapshot.engine
        if engine.parameters.paper:
            return "Each is the other's best candidate."
        grounds = grounds_of(engine, np.array([left]))
        return (
            "Each is the other's best candidate. The premises multiply to evidence of "
            f"{np.prod(grounds.factors()):.2g}, "
            f"against a doubt of {grounds.doubts(doubt(engine))[0]:.2g}."
        )

    def _why_withheld(self, left: int, right: int, score: float, is_tied: bool) -> str:
        snapshot, lefts = self._snapshot, np.array([left])
        if snapshot.numbering.twins[left] == right:
            return "Both graphs use this IRI. It anchors its neighbours, and is not linked to itself."
        if not snapshot.roles.is_publishable(np.array([left, right])).all():
            return "They match, but blank nodes, properties and built-in terms get no entity link."
        if is_tied:
            return TIED
        if contains(self._publication.refuted_classes, lefts)[0]:
            return "Their linked instances show that the two classes are not equivalent."
        reason = f"Its score, {score:g}, is not over the threshold of {snapshot.method.threshold:g}"
        if snapshot.engine.parameters.paper:
            return f"{reason}."
        return f"{reason}: {_WEAKNESSES[np.argmin(grounds_of(snapshot.engine, lefts).factors())]}."

    def _why_not_chosen(self, left: int, right: int, shares_facts: bool) -> str:
        links, choices, slot = self._final.links, self._final.choices, self._snapshot.graph.slot
        if self._is_known_from("rejected", left, right):
            return "A person rejected this link."
        if not shares_facts:
            return "No fact of one matches a fact of the other."
        for entity in (left, right):
            if links.partner[entity]:
                own, partner = self._wording.entity(entity), self._wording.quoted(int(links.partner[entity]))
                role = "partner" if self._snapshot.engine.published.links.partner[entity] else "candidate"
                return f"“{own.label}” has a better {role}: {partner}."
            if links.rank[entity] == CERTAIN:
                return f"{self._wording.quoted(entity)} only stands for, or describes, another entity."
        for entity, other in ((left, right), (right, left)):
            best = int(choices.best[slot[entity]])
            if best and best != other:
                return (
                    f"“{self._wording.entity(entity).label}” has a better candidate: "
                    f"{self._wording.quoted(best)}."
                )
            if not best and choices.shortlist[slot[entity], 1]:
                return TIED
        return "What they share, too many other entities share."

    def _is_known_from(self, origin: str, left: int, right: int) -> bool:
        return bool(contains(pairs_known_from(self._snapshot, origin), np.array([left << 32 | right]))[0])
