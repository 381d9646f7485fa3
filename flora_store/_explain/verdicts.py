"""One sentence on why a pair of entities is linked, or is not."""

import numpy as np

from flora_store._arrays.rows import contains
from flora_store._engine.core.context import CERTAIN
from flora_store._engine.core.parameters import FULL
from flora_store._explain.appraisal import Appraiser
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.snapshot.kinds import AT_ODDS, DISJOINT, TOLD_APART
from flora_store._sync.snapshot.knowledge import pairs_known_from
from flora_store._sync.snapshot.snapshot import Snapshot

TIED = "Another candidate fits just as well, so neither is published."
FITS_LESS = "This pair fits less well."

_GIVEN = {
    "accepted": "A person accepted this link.",
    "file": "The seeds file gives this link.",
    "stated": "The data says that they are the same.",
    "keyed": "They have the same value of a key.",
}
_FORBIDDEN = {
    "rejected": "A person rejected this link.",
    "different": "The data says that they are different.",
}
_BY_CLASSES = {
    DISJOINT: "Their classes are declared disjoint.",
    TOLD_APART: "They are of different classes, which both graphs use and tell apart.",
    AT_ODDS: "They are of different classes, which one graph tells apart, and have no names to go by.",
}


class Verdicts:
    def __init__(self, snapshot: Snapshot, wording: Wording, appraiser: Appraiser) -> None:
        self._snapshot, self._wording, self._appraiser = snapshot, wording, appraiser
        self._final, self._publication = snapshot.engine.final, Publication(snapshot)

    def on(self, left: int, right: int, shares_facts: bool = True, beside: tuple[int, ...] = ()) -> Candidate:
        """The score is 0 for a pair that the rounds did not choose. `beside` is the pair explained."""
        engine, score = self._snapshot.engine, 0.0
        is_linked = self._publication.holds(left, right)
        if owner := engine.owner_of(self._final, left, right):
            score = float(engine.scores(np.array([owner]))[0] / FULL)
            reason = (
                self._why_linked(left, right, owner) if is_linked else self._why_withheld(left, right, score)
            )
        else:
            reason = self._why_barred(left, right) or self._why_not_chosen(left, right, shares_facts, beside)
        one, other = map(self._wording.entity, (left, right))
        return Candidate(left=one, right=other, score=score, linked=is_linked, reason=reason)

    def _why_linked(self, left: int, right: int, owner: int) -> str:
        if self._final.links.rank[owner] == CERTAIN:
            return next(
                reason for origin, reason in _GIVEN.items() if self._is_known_from(origin, left, right)
            )
        return self._appraiser.why_linked(left, right)

    def _why_withheld(self, left: int, right: int, score: float) -> str:
        snapshot = self._snapshot
        if snapshot.numbering.twins[left] == right:
            return "Both graphs use this IRI. It helps to link its neighbours, and needs no link itself."
        if not snapshot.node_types.is_publishable(np.array([left, right])).all():
            return "They match, but blank nodes, properties and built-in terms get no entity link."
        if objection := self._publication.objection_to(left, right):
            return objection
        weakness = self._appraiser.weakness(left, right)
        threshold = self._publication.thresholds(np.array([left]), np.array([right]))[0]
        reason = f"Its score, {score:g}, is not over the threshold of {threshold:g}"
        return f"{reason}: {weakness}." if weakness else f"{reason}."

    def _why_barred(self, left: int, right: int) -> str | None:
        for origin, reason in _FORBIDDEN.items():
            if self._is_known_from(origin, left, right):
                return reason
        ends, schema = np.array([[left], [right]]), self._snapshot.schema
        if schema.share_an_authority(*ends)[0]:
            return "They are two entries of one outside list, and so two things."
        if schema.keys.differ(*ends)[0]:
            return "They have different values of a key."
        return _BY_CLASSES.get(schema.class_verdicts(*ends)[0])

    def _why_not_chosen(self, left: int, right: int, shares_facts: bool, beside: tuple[int, ...]) -> str:
        links, label = self._final.links, self._wording.entity
        if not shares_facts:
            return "No fact of one matches a fact of the other."
        # Having another partner rules an end out only where the other graph holds no duplicates.
        has_copies = self._snapshot.method.parameters.has_copies
        if all(has_copies):
            return self._why_not_gathered(left, right)
        single = [
            end for end, may_share in zip((left, right), has_copies[::-1], strict=True) if not may_share
        ]
        for entity in sorted(single, key=lambda end: end in beside):
            if partner := int(links.partner[entity]):
                if entity in beside and partner in beside:
                    return FITS_LESS
                role = "partner" if self._snapshot.engine.published.links.partner[entity] else "candidate"
                return f"“{label(entity).label}” has a better {role}: {self._wording.quoted(partner)}."
            if links.rank[entity] == CERTAIN:
                return f"{self._wording.quoted(entity)} only stands for, or describes, another entity."
        favourites, are_tied = self._appraiser.favourites(np.array([left, right]))
        for entity, other, best, is_tied in zip(
            (left, right), (right, left), favourites[:, 0], are_tied, strict=True
        ):
            if is_tied:
                return TIED
            if best and best != other:
                return f"“{label(entity).label}” has a better candidate: {self._wording.quoted(int(best))}."
        return "What they share, too many other entities share."

    def _why_not_gathered(self, left: int, right: int) -> str:
        one, other = self._final.clusters[[left, self._as_left(right)]]
        if one and one == other:
            return "They are in one cluster, through other links."
        weakness = self._appraiser.weakness(left, right)
        return f"They are not taken for copies of one thing: {weakness}."

    def _as_left(self, right: int) -> int:
        snapshot = self._snapshot
        return int(snapshot.numbering.twins[right]) if snapshot.method.parameters.is_reflexive else right

    def _is_known_from(self, origin: str, left: int, right: int) -> bool:
        pairs = [left << 32 | right]
        if self._snapshot.method.parameters.is_reflexive:
            pairs.append(self._as_left(right) << 32 | int(self._snapshot.numbering.twins[left]))
        return bool(contains(pairs_known_from(self._snapshot, origin), np.array(pairs)).any())
