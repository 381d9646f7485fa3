"""The data behind the view of one link, or of two terms that are not linked."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import pyoxigraph as ox

from flora_store._results.explanations import Explanation, Fact, Term
from flora_store._review import claims
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs, node
from flora_store._review.shown import Presenter, ShownLink
from flora_store._store import catalog, decisions
from flora_store._store.names import short_name
from flora_store._sync.aligner import Aligner
from flora_store._sync.terms import describe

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
    related: list[ShownLink]
    unmatched: dict[str, OtherFacts]


def pair_view(graphs: AlignedGraphs, aligner: Aligner, a: str, b: str | None) -> PairView:
    record, presenter = graphs.record, Presenter(graphs)
    explanation = aligner.explain(record.name, a, b)
    left, right = explanation.left, explanation.right
    claim, related = None, {Claim.of(link): link for link in explanation.links[:MOST_RELATED]}
    decided: list[Claim] = []
    if left and right and left.kind == right.kind == "iri" and left.value != right.value:
        inverse = explanation.kind == "relation" and any(
            each.left.incoming != each.right.incoming for each in explanation.facts
        )
        equivalence = Claim(left.value, claims.EQUIVALENCE[explanation.kind], right.value, inverse)
        claim = [*claims.likely(graphs, left.value, right.value), equivalence][0]
        decided = [
            Claim.of(each) for each in decisions.between(graphs.db, record.name, left.value, right.value)
        ]
    others = [related.get(each, each) for each in dict.fromkeys([*related, *decided]) if each != claim]
    return PairView(
        explanation=explanation,
        graphs={"left": short_name(record.left), "right": short_name(record.right)},
        link=claim and presenter.link(claim),
        related=[presenter.link(each) for each in others],
        unmatched={
            "left": _other_facts(graphs, record.left, left, (each.left for each in explanation.facts)),
            "right": _other_facts(graphs, record.right, right, (each.right for each in explanation.facts)),
        },
    )


def _other_facts(
    graphs: AlignedGraphs, graph_iri: str, term: Term | None, matched: Iterable[Fact]
) -> OtherFacts:
    if term is None:
        return OtherFacts([], more=False)
    entity = ox.BlankNode(term.value) if term.kind == "blank" else node(term.value)
    shown = {(each.relation.value, each.other.value, each.incoming) for each in matched}
    facts, more = [], False
    for incoming, subject, target in ((False, entity, None), (True, None, entity)):
        pattern = graphs.db.oxigraph.quads_for_pattern(subject, None, target, catalog.graph_node(graph_iri))
        quads = list(islice(pattern, MOST_FACTS + 1))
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
