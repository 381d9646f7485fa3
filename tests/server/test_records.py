"""The records, which hold the URLs of sources and deleted triples, never leave over HTTP."""

from pathlib import Path

import pytest

import flora_store
from flora_store._vocabulary import SYSTEM_GRAPH
from tests.server.running import Service, running


@pytest.mark.parametrize(
    "parameters",
    [
        {"query": f"SELECT * FROM <{SYSTEM_GRAPH}> {{ ?s ?p ?o }}"},
        {"query": "PREFIX f: <urn:flora:> SELECT ?s ?o FROMNAMEDf:system { GRAPH ?g { ?s ?p ?o } }"},
        {"query": f"BASE <{SYSTEM_GRAPH}> DESCRIBE <> FROM <>"},
        {"query": "ASK { ?s ?p ?o }", "default-graph-uri": SYSTEM_GRAPH},
        {"query": "ASK { GRAPH ?g { ?s ?p ?o } }", "named-graph-uri": SYSTEM_GRAPH},
        {"update": "INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }", "using-graph-uri": SYSTEM_GRAPH},
        {"update": f"ADD <{SYSTEM_GRAPH}> TO DEFAULT"},
    ],
)
def test_a_request_that_names_them_is_refused(service: Service, parameters: dict[str, str]) -> None:
    reply = service.http.post("/sparql", data=parameters)
    assert (reply.status_code, "private records" in reply.text) == (403, True)


def test_their_graph_is_not_served(service: Service) -> None:
    assert service.http.get("/store", params={"graph": SYSTEM_GRAPH}).status_code == 403


@pytest.mark.parametrize("graphs", [2, 300])
def test_no_pattern_matches_them_however_many_graphs_there_are(folder: Path, graphs: int) -> None:
    with flora_store.open(folder) as store:
        quads = " ".join(f"GRAPH <a:{number}> {{ <a:s> <a:p> {number} }}" for number in range(graphs))
        store.update(f"INSERT DATA {{ {quads} }}")
    with running(folder, "--read-only") as service:
        for pattern in (
            "?s flora:record ?o",
            "GRAPH ?g { ?s flora:record ?o }",
            f"GRAPH <{SYSTEM_GRAPH}> {{ ?s ?p ?o }}",
            "GRAPH ?g { SELECT ?o { ?s flora:record ?o } }",
        ):
            assert service.values(f"SELECT ?o {{ {pattern} }}") == []
        assert len(service.values("SELECT ?o { <a:s> <a:p> ?o }")) == graphs
    with flora_store.open(folder) as store:
        assert store.query(f"ASK FROM <{SYSTEM_GRAPH}> {{ ?s flora:record ?o }}")
