"""The class and property links that are too doubtful to publish, for a person to decide."""

from dataclasses import replace

from flora_store._explain.wording import Wording
from flora_store._results.explanations import Candidate, Term
from flora_store._results.links import Link
from flora_store._sync.publishing.publication import Publication
from flora_store._sync.schema_links.appraisals import Appraisal
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import LEFT, RIGHT

_WITH_AN_OBJECTION = 0.25
_AS_LIKELY = 0.2


def suggestions(snapshot: Snapshot, wording: Wording) -> list[Candidate]:
    """Return them, the best first. Opposite subproperty links that score alike become one equivalence."""
    threshold = snapshot.method.schema_threshold
    withheld = {
        (each.link.subject, each.link.object, each.link.inverse): each
        for each in Publication(snapshot).schema.appraisals()
        if threshold <= 1 and not each.passes(threshold)
    }
    found = []
    for (sub, sup, inverse), each in withheld.items():
        link, back = replace(each.link, score=chance_of(each)), withheld.get((sup, sub, inverse))
        side = LEFT if _node(snapshot, link, sub, LEFT) and _node(snapshot, link, sup, RIGHT) else RIGHT
        if back and link.kind == "subPropertyOf" and abs(link.score - chance_of(back)) <= _AS_LIKELY:
            is_repeat = side == RIGHT or (
                sup < sub and _node(snapshot, link, sup, LEFT) * _node(snapshot, link, sub, RIGHT)
            )
            if is_repeat:
                continue
            link = replace(link, kind="equivalentProperty", score=min(link.score, chance_of(back)))
        iris = (sub, sup) if side == LEFT else (sup, sub)
        left, right = (_term(snapshot, wording, link, iri, side) for side, iri in enumerate(iris))
        found.append(
            Candidate(
                left=left,
                right=right,
                score=link.score,
                linked=False,
                reason=why_withheld(each, threshold),
                link=link,
            )
        )
    return sorted(found, key=lambda each: (-each.score, each.left.value, each.right.value))


def chance_of(appraisal: Appraisal) -> float:
    return min(appraisal.link.score, _WITH_AN_OBJECTION) if appraisal.objection else appraisal.link.score


def why_withheld(appraisal: Appraisal, threshold: float) -> str:
    if appraisal.objection:
        return appraisal.sentence
    if threshold > 1:
        return f"{appraisal.sentence} Only entity links are published."
    return f"{appraisal.sentence} Its score, {appraisal.link.score:g}, is not over {threshold:g}."


def _node(snapshot: Snapshot, link: Link, iri: str, side: int) -> int:
    find = snapshot.numbering.entities if link.kind == "subClassOf" else snapshot.numbering.relations
    return int(find(side, [iri])[0])


def _term(snapshot: Snapshot, wording: Wording, link: Link, iri: str, side: int) -> Term:
    return (wording.entity if link.kind == "subClassOf" else wording.relation)(
        _node(snapshot, link, iri, side)
    )
