"""Which of an endpoint's triples are a source's data. Links that were published there never are."""

from flora_store._formats.rdf_input import some_of
from flora_store._remote.claims import CLAIMS, claimed_graphs
from flora_store._remote.client import RefusedError
from flora_store._remote.endpoint import DEFAULT_SCOPE, Endpoint, Scope, filled, graph_scope
from flora_store._vocabulary import OWL, is_own_graph
from flora_store.errors import RemoteError, SettingsError

_VIRTUOSO = "http://www.openlinksw.com/schemas/virtrdf#"
_BESIDE_VIRTUOSO = (
    "http://www.w3.org/ns/ldp#",
    OWL,
    "http://localuriqaserver/sparql",
    "http://localhost:8890/sparql",
    "http://localhost:8890/DAV/",
)
"""The graphs that a new Virtuoso has, and adds to its default graph."""
_ENOUGH_GRAPHS = 5


def source_scope(endpoint: Endpoint, graph: str | None) -> Scope:
    """Return the graph named; else the default graph; or, where that is empty, the only graph there is."""
    if graph and graph != "default":
        if is_own_graph(graph):
            raise SettingsError(f"{graph} holds flora-store's own results. Name a graph of data.")
        return graph_scope(graph)
    try:
        inside = "" if any(endpoint.select("any_graph.rq")) else DEFAULT_SCOPE
    except RefusedError as error:
        if error.status != 400:
            raise
        # A store of triples alone refuses GRAPH, and cannot hold our graphs.
        return DEFAULT_SCOPE

    def graphs(condition: str) -> list[str]:
        rows = endpoint.select("graphs.rq", inside=inside, condition=condition, limit=_ENOUGH_GRAPHS)
        return sorted(row["g"] for row in rows if row)

    own = filled("is_own_graph.rq", listed=", ".join(f"<{iri}>" for iri in _without_data(endpoint)))
    some_own = " ".join(graphs(own))
    is_union = some_own and not endpoint.select("own_apart.rq", graphs=some_own)
    scope = filled("not_only_own.rq", own=own) if is_union else DEFAULT_SCOPE
    if graph == "default" or endpoint.select("any_triple.rq", scope):
        return scope
    of_data = [iri[1:-1] for iri in graphs(f"isIRI(?g) && !{own}")]
    if len(of_data) > 1:
        raise RemoteError(
            f"{endpoint.name} has an empty default graph and several named ones ({some_of(of_data)}). "
            "Choose one by ending the address with #graph=IRI."
        )
    return graph_scope(of_data[0]) if of_data else scope


def _without_data(endpoint: Endpoint) -> list[str]:
    """Return the graphs that are ours or the server's, beside those under `urn:flora:`."""
    is_virtuoso = endpoint.select("any_triple.rq", graph_scope(_VIRTUOSO))
    return [CLAIMS, *claimed_graphs(endpoint), *([_VIRTUOSO, *_BESIDE_VIRTUOSO] if is_virtuoso else [])]
