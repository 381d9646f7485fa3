"""Turns the appraisals of relations into links, with people's decisions applied."""

from collections.abc import Sequence
from dataclasses import replace

from flora_store._results.decisions import Decision
from flora_store._results.links import OF_RELATIONS, Link
from flora_store._sync.schema_links.appraisals import Appraisal
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.derived_predicates import is_derived
from flora_store._sync.terms.node_types import BUILT_IN, TO_A_NAME_NODE
from flora_store._sync.terms.numbering import LEFT
from flora_store._vocabulary import RDFS

_ANNOTATIONS = tuple(f"{RDFS}{name}" for name in ("label", "comment", "seeAlso", "isDefinedBy"))

Direction = tuple[str, str, bool]


def decided(appraisals: list[Appraisal], decisions: Sequence[Decision]) -> list[Appraisal]:
    """Keep one appraisal of each direction: one with an objection, or else the best."""
    held = {
        _direction(each.link): each
        for each in sorted(appraisals, key=lambda each: (each.objection, each.link.score, each.link.support))
    }
    for key, verdict in _verdicts(decisions).items():
        support = earlier.link.support if (earlier := held.pop(key, None)) else 0
        if verdict == "accept":
            link = Link(key[0], "subPropertyOf", key[1], 1.0, key[2], support)
            held[key] = Appraisal(link, "A person accepted the link", is_given=True)
    return [each for key, each in held.items() if forbidden_because(*key[:2]) is None]


def equivalences(snapshot: Snapshot, links: Sequence[Link]) -> list[Link]:
    """Return the `equivalentProperty` link of each two that run both ways."""
    held, numbering, graph = {_direction(link): link for link in links}, snapshot.numbering, snapshot.graph
    mutual = [key for key in held if (key[1], key[0], key[2]) in held]
    subs = [key[0] for key in mutual]
    uses, knows = (
        graph.fact_counts[numbering.relations(LEFT, subs)],
        graph.degree[numbering.entities(LEFT, subs)],
    )
    leftness = dict(
        zip(subs, zip((uses == 0).tolist(), (uses + knows == 0).tolist(), subs, strict=True), strict=True)
    )
    found = []
    for one, other, inverse in mutual:
        if leftness[one] < leftness[other]:
            there, back = held[one, other, inverse], held[other, one, inverse]
            support = min(there.support or 0, back.support or 0)
            found.append(
                replace(there, kind="equivalentProperty", score=min(there.score, back.score), support=support)
            )
    return found


def forbidden_because(sub: str, sup: str) -> str | None:
    """Say why no facts could make this link fit to publish."""
    if sub == sup:
        return "it is one and the same predicate"
    if is_derived(sub) or is_derived(sup):
        return "one of them was worked out from the data, and is no predicate of it"
    if sub in TO_A_NAME_NODE or sup in TO_A_NAME_NODE:
        return "a predicate that leads to a name node holds no names itself"
    if sub.startswith(BUILT_IN) or (sup.startswith(BUILT_IN) and sup not in _ANNOTATIONS):
        return "the link would redefine a term of RDF, RDFS or OWL"
    return None


def _direction(link: Link) -> Direction:
    return link.subject, link.object, link.inverse


def _verdicts(decisions: Sequence[Decision]) -> dict[Direction, str]:
    """Return the verdict on each direction. A decision on one direction outranks one on both."""
    verdicts = {}
    for kind in reversed(OF_RELATIONS):
        for each in (each for each in decisions if each.kind == kind):
            verdicts[each.subject, each.object, each.inverse] = str(each.verdict)
            if kind == "equivalentProperty":
                verdicts[each.object, each.subject, each.inverse] = each.verdict
    return verdicts
