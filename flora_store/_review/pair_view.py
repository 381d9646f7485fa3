"""The data behind the view of one link, or of two terms that are not linked."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import pyoxigraph as ox

from flora_store._results.explanations import Candidate, Explanation, Fact, Term
from flora_store._review import claims
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs, node
from flora_store._review.shown import Presenter, ShownLink
from flora_store._store.names import graph_node, short_name
from flora_store._sync.terms.labels import describe

MOST_FACTS = 100
"""How many facts of an entity are read in each direction, so that a hub costs no more than others."""

MOST_RELATED = 50


@dataclass(frozen=True)
class OtherFacts:
    facts: list[Fact]
    more: bool


@dataclass(frozen=True, kw_only=True)
class PairView:
    explanation: Explanation
    graphs: dict[str, str]
    link: ShownLink | None
    """What a decision made here is about."""
    suggestion: Candidate | None
    """Why that link is in doubt, where it is a suggestion."""
    related: list[ShownLink]
    unmatched: dict[str, OtherFacts]


def pair_view(
    graphs: AlignedGraphs, explanation: Explanation, *, equivalence: bool, asked: Claim | None
) -> PairView:
    """A decision is about the link `asked`, if any. `equivalence` prefers that to a published inclusion."""
    presenter, left, right = Presenter(graphs), explanation.left, explanation.right
    homes = graphs.homes(*(end.value if end and end.kind == "iri" else None for end in (left, right)))
    between = [*filter(None, [asked]), *_links_between(graphs, explanation, equivalence)]
    suggested = {Claim.of(each.link): each for each in explanation.suggestions if each.link}
    published = {Claim.of(link): link for link in explanation.links}
    in_order = list(dict.fromkeys([*between, *published, *suggested]))[:MOST_RELATED]
    links = [presenter.link(published.get(each, each)) for each in in_order]
    return PairView(
        explanation=explanation,
        graphs={"left": short_name(homes[0]), "right": short_name(homes[1])},
        link=links.pop(0) if between else None,
        suggestion=suggested.get(between[0]) if between else None,
        related=links,
        unmatched={
            "left": _other_facts(graphs, homes[0], left, (each.left for each in explanation.facts)),
            "right": _other_facts(graphs, homes[1], right, (each.right for each in explanation.facts)),
        },
    )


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


def _other_facts(
    graphs: AlignedGraphs, graph_iri: str, term: Term | None, matched: Iterable[Fact]
) -> OtherFacts:
    if term is None:
        return OtherFacts([], more=False)
    entity = ox.BlankNode(term.value) if term.kind == "blank" else node(term.value)
    shown = {(each.relation.value, each.other.value, each.incoming) for each in matched}
    facts, more = [], False
    for incoming, subject, target in ((False, entity, None), (True, None, entity)):
        pattern = subject, None, target, graph_node(graph_iri)
        quads = list(islice(graphs.db.oxigraph.quads_for_pattern(*pattern), MOST_FACTS + 1))
        more |= len(quads) > MOST_FACTS
        ends = [(quad.predicate, quad.subject if incoming else quad.object) for quad in quads[:MOST_FACTS]]
        pairs = [(p, ox.Literal(str(other)) if isinstance(other, ox.Triple) else other) for p, other in ends]
        nodes = list({each for pair in pairs for each in pair})
        terms = dict(zip(nodes, describe(graphs.db, graph_iri, nodes), strict=True))
        facts += [
            Fact(terms[p], terms[other], incoming)
            for p, other in pairs
            if (p.value, other.value, incoming) not in shown
        ]
    facts.sort(
        key=lambda each: (each.incoming, each.other.kind != "literal", each.relation.label, each.other.label)
    )
    return OtherFacts(facts, more)
