"""Links as the page shows them: with labels, and with the decision on each."""

from dataclasses import dataclass

from flora_store._results.decisions import Decision
from flora_store._results.explanations import Term
from flora_store._results.links import Link, LinkKind
from flora_store._review.claims import DIRECTED, Claim
from flora_store._review.graphs import AlignedGraphs, node
from flora_store._store import decisions
from flora_store._store.names import graph_node
from flora_store._sync.terms.labels import describe


@dataclass(frozen=True, kw_only=True)
class ShownLink:
    subject: Term
    kind: LinkKind
    object: Term
    inverse: bool
    score: float | None
    support: int | None
    decision: Decision | None


class Presenter:
    """Serves one request, and looks each label up once."""

    def __init__(self, graphs: AlignedGraphs) -> None:
        self._graphs = graphs
        self._terms: dict[tuple[str, str], Term] = {}
        self._decisions = {
            decisions.key(each): each for each in decisions.read(graphs.db, graphs.record.name)
        }

    def decision(self, claim: Claim) -> Decision | None:
        return self._decisions.get(decisions.key(claim))

    def link(self, link: Link | Decision | Claim) -> ShownLink:
        graphs = self._graphs
        sides = list(graphs.homes(link.subject, link.object))
        one, other = (graphs.presence(link.subject, graph_node(side)) for side in sides)
        if link.kind in DIRECTED and one < other:
            sides.reverse()
        return ShownLink(
            subject=self._term(link.subject, sides[0]),
            kind=link.kind,
            object=self._term(link.object, sides[1]),
            inverse=link.inverse,
            score=link.score if isinstance(link, Link) else None,
            support=link.support if isinstance(link, Link) else None,
            decision=self.decision(Claim.of(link)),
        )

    def _term(self, iri: str, graph: str) -> Term:
        if (iri, graph) not in self._terms:
            [self._terms[iri, graph]] = describe(self._graphs.db, graph, [node(iri)])
        return self._terms[iri, graph]
