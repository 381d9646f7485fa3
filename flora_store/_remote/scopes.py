"""Which of an endpoint's triples are a source's data. Links that were published there never are."""

from flora_store._formats.rdf_input import some_of
from flora_store._remote.client import RefusedError
from flora_store._remote.endpoint import DEFAULT_SCOPE, Endpoint, Scope, filled
from flora_store._vocabulary import is_own_graph
from flora_store.errors import RemoteError, SettingsError


def graph_scope(graph: str) -> Scope:
    """Return the scope of one named graph."""
    # Not FROM, which a server whose default graph is the union of all may ignore.
    return f"GRAPH <{graph}> {{ ?s ?p ?o }}"


def source_scope(endpoint: Endpoint, graph: str | None) -> Scope:
    """Return the graph named; else the default graph; or, where that is empty, the only graph there is."""
    if graph and graph != "default":
        if is_own_graph(graph):
            raise SettingsError(f"{graph} holds flora-store's own results. Name a graph of data.")
        return graph_scope(graph)
    own = filled("is_own_graph.rq")
    try:
        is_union = endpoint.select("own_triple.rq", own=own) and not endpoint.select("own_apart.rq", own=own)
    except RefusedError:
        # A store of triples alone refuses GRAPH, and cannot hold our graphs.
        return DEFAULT_SCOPE
    scope = filled("not_only_own.rq", own=own) if is_union else DEFAULT_SCOPE
    if graph == "default" or endpoint.select("any_triple.rq", scope):
        return scope
    graphs = [row["g"][1:-1] for row in endpoint.select("data_graphs.rq", own=own)]
    if len(graphs) > 1:
        raise RemoteError(
            f"{endpoint.name} has an empty default graph and several named ones ({some_of(graphs)}). "
            "Choose one by ending the address with #graph=IRI."
        )
    return graph_scope(graphs[0]) if graphs else scope
