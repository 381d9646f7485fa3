"""The data behind the view of one link, or of two terms that are not linked."""

from collections.abc import Iterable
from dataclasses import dataclass

from flora_store._results.clusters import Cluster
from flora_store._results.explanations import Candidate, Explanation, Fact, Term
from flora_store._review import claims
from flora_store._review.claims import Claim
from flora_store._review.cluster_views import MOST_DRAWN, ShownCluster, cluster_of, shown_cluster
from flora_store._review.company import Company, company_of
from flora_store._review.decided_pairs import DecidedPairs
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.records import Facts, Records, facts_of, side_by_side
from flora_store._review.shown import Presenter, ShownLink
from flora_store._review.ties import Choice, choice_for
from flora_store._store.names import short_name

MOST_RELATED = 50


@dataclass(frozen=True, kw_only=True)
class PairView:
    explanation: Explanation
    graphs: dict[str, str]
    link: ShownLink | None
    """What a decision made here is about."""
    suggestion: Candidate | None
    """Why that link is in doubt, where it is a suggestion."""
    related: list[ShownLink]
    choice: Choice | None
    records: Records
    """The two ends. Of a choice, the entity and then each of its candidates."""
    cluster: ShownCluster | None
    """That of the first end that has one."""
    company: Company | None


def pair_view(
    graphs: AlignedGraphs, explanation: Explanation, *, equivalence: bool, asked: Claim | None
) -> PairView:
    """A decision is about the link `asked`, if any. `equivalence` prefers that to a published inclusion."""
    presenter, left, right = Presenter(graphs), explanation.left, explanation.right
    homes = _homes(graphs, explanation)
    ends = [(home, end) for home, end in zip(homes, (left, right), strict=True) if end]
    if choice := choice_for(graphs, explanation, DecidedPairs(graphs)):
        own, others = homes if choice.anchor == left else homes[::-1]
        ends = [(own, choice.anchor), *((others, each) for each in choice.partners)]
    between = [*filter(None, [asked]), *_links_between(graphs, explanation, equivalence)]
    suggested = {Claim.of(each.link): each for each in explanation.suggestions if each.link}
    published = {Claim.of(link): link for link in explanation.links}
    in_order = list(dict.fromkeys([*between, *published, *suggested]))[:MOST_RELATED]
    links = [presenter.link(published.get(each, each)) for each in in_order]
    clusters, sources = _clusters(graphs, explanation), list(map(short_name, homes))
    cluster = next(filter(None, clusters.values()), None)
    return PairView(
        explanation=explanation,
        graphs={"left": sources[0], "right": sources[1]},
        link=links.pop(0) if between else None,
        suggestion=suggested.get(between[0]) if between else None,
        related=links,
        choice=choice,
        records=side_by_side(graphs, ends),
        cluster=shown_cluster(graphs, cluster, MOST_DRAWN, around=list(clusters)) if cluster else None,
        company=company_of(clusters, sources, set(map(short_name, graphs.record.settings.duplicates))),
    )


def unmatched(graphs: AlignedGraphs, explanation: Explanation) -> dict[str, Facts]:
    """Return the facts of each end that match none of the other's. The route has given them since 0.1.0."""
    homes = _homes(graphs, explanation)
    return {
        "left": _unmatched(graphs, homes[0], explanation.left, (each.left for each in explanation.facts)),
        "right": _unmatched(graphs, homes[1], explanation.right, (each.right for each in explanation.facts)),
    }


def _clusters(graphs: AlignedGraphs, explanation: Explanation) -> dict[str, Cluster | None]:
    """Return the cluster of each end, unless links are one to one."""
    found: dict[str, Cluster | None] = {}
    if explanation.kind == "entity" and not graphs.record.is_one_to_one:
        for iri in (end.value for end in (explanation.left, explanation.right) if end and end.kind == "iri"):
            known = (x for x in found.values() if x and any(each.iri == iri for each in x.members))
            found[iri] = next(known, None) or cluster_of(graphs, iri)
    return found


def _homes(graphs: AlignedGraphs, explanation: Explanation) -> tuple[str, str]:
    ends = explanation.left, explanation.right
    return graphs.homes(*(end.value if end and end.kind == "iri" else None for end in ends))


def _links_between(graphs: AlignedGraphs, explanation: Explanation, equivalence_first: bool) -> list[Claim]:
    """Return the links between the two ends that a person may decide on, the likeliest first."""
    left, right = explanation.left, explanation.right
    if not (left and right and left.kind == right.kind == "iri" and left.value != right.value):
        return []
    crossed = any(each.left.incoming != each.right.incoming for each in explanation.facts)
    inverse = explanation.kind == "relation" and crossed
    same = Claim(left.value, claims.EQUIVALENCE[explanation.kind], right.value, inverse)
    likely = claims.likely(graphs, left.value, right.value)
    ends = {left.value, right.value}
    links = (each.link for each in explanation.suggestions if each.link)
    suggested = [Claim.of(link) for link in links if {link.subject, link.object} == ends]
    return [same, *likely] if equivalence_first else [*likely, *suggested * (not explanation.linked), same]


def _unmatched(graphs: AlignedGraphs, graph: str, term: Term | None, matched: Iterable[Fact]) -> Facts:
    found = facts_of(graphs.db, graph, term) if term else Facts([], more=False)
    shown = {(each.relation.value, each.other.value, each.incoming) for each in matched}
    others = (x for x in found.facts if (x.relation.value, x.other.value, x.incoming) not in shown)
    return Facts(list(others), found.more)
