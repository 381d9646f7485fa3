"""Which of a remote store's graphs hold our links, though their names do not say so.

That is noted in a separate graph, so that the links graph holds nothing but links.
"""

from flora_store._formats.link_triples import INVERSE_OF
from flora_store._remote.endpoint import Endpoint, filled, graph_scope
from flora_store._vocabulary import LINK_PREDICATES

CLAIMS = "urn:flora-store:published"
"""Not under `urn:flora:`, which a flora-store service would refuse to write."""


def claim(graph: str, links: str) -> str:
    """Return the update which notes that a remote graph is a copy of a links graph."""
    return filled("claim.ru", claims=CLAIMS, graph=graph, links=links)


def is_claimed(endpoint: Endpoint, graph: str, links: str) -> bool:
    return bool(
        endpoint.select("claims.rq", claims=CLAIMS, condition=f"?g = <{graph}> && ?links = <{links}>")
    )


def claimed_graphs(endpoint: Endpoint) -> list[str]:
    """Return the graphs that were claimed, and have not been put to another use since."""
    graphs = {row["g"][1:-1] for row in endpoint.select("claims.rq", claims=CLAIMS, condition="isIRI(?g)")}
    return [graph for graph in sorted(graphs) if holds_only_links(endpoint, graph)]


def holds_only_links(endpoint: Endpoint, graph: str) -> bool:
    predicates = ", ".join(f"<{iri}>" for iri in (*LINK_PREDICATES.values(), INVERSE_OF))
    return not endpoint.select("other_than_links.rq", graph_scope(graph), predicates=predicates)
