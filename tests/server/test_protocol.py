"""The SPARQL Protocol and the Graph Store Protocol, with real clients."""

import gzip
import shutil
import subprocess

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import JSON, POST, SPARQLWrapper

from flora_store import FloraStore
from flora_store._server.negotiation import GRAPH_TYPES, RESULT_TYPES
from tests.server.running import AUSTEN, AUSTEN_THERE, LINKS, Service

LOOKUP = f"SELECT ?b {{ <{AUSTEN}> owl:sameAs ?b }}"
JOIN = f"SELECT ?b {{ ?a owl:sameAs ?b FILTER(?a = <{AUSTEN}>) }}"
TURTLE = {"Content-Type": "text/turtle"}


@pytest.mark.parametrize("query", [LOOKUP, JOIN])
@pytest.mark.parametrize("path", ["/sparql", "/query"])
def test_a_query_comes_by_get_by_form_or_directly(service: Service, path: str, query: str) -> None:
    direct = {"Content-Type": "application/sparql-query; charset=UTF-8"}
    for reply in (
        service.http.get(path, params={"query": query}),
        service.http.post(path, data={"query": query}),
        service.http.post(path, content=query, headers=direct),
    ):
        assert reply.json()["results"]["bindings"] == [{"b": {"type": "uri", "value": AUSTEN_THERE}}]


@pytest.mark.parametrize("media_type", RESULT_TYPES)
def test_results_come_in_the_type_asked_for(service: Service, media_type: str) -> None:
    replies = [service.query(query, Accept=f"image/png, {media_type};q=0.5") for query in (LOOKUP, JOIN)]
    assert replies[0].headers["content-type"].startswith(media_type)
    assert AUSTEN_THERE in replies[0].text
    assert replies[0].text == replies[1].text


@pytest.mark.parametrize("media_type", GRAPH_TYPES)
def test_graphs_come_in_the_type_asked_for(service: Service, media_type: str) -> None:
    for reply in (
        service.query(f"DESCRIBE <{AUSTEN}>", Accept=media_type),
        service.http.get("/store", params={"graph": LINKS}, headers={"Accept": media_type}),
    ):
        assert reply.headers["content-type"].startswith(media_type)
        assert AUSTEN_THERE in reply.text


def test_qualities_decide_and_zero_excludes(service: Service) -> None:
    def chosen(accept: str) -> str:
        return service.query(LOOKUP, Accept=accept).headers["content-type"].partition(";")[0]

    assert chosen("text/csv;q=0.2, application/sparql-results+xml;q=0.9") == "application/sparql-results+xml"
    assert chosen("text/*, text/csv;q=0") == "text/tab-separated-values"
    assert chosen("*/*, text/csv") == "text/csv"


def test_dataset_parameters_outrank_from(service: Service) -> None:
    def ask(query: str, **dataset: str) -> bool:
        parameters = {f"{name}-graph-uri": iri for name, iri in dataset.items()}
        return service.http.get("/sparql", params={"query": query, **parameters}).json()["boolean"]

    library = "urn:flora:graph:library"
    assert ask("ASK { ?a owl:sameAs ?b }")
    assert not ask("ASK { ?a owl:sameAs ?b }", default=library)
    assert not ask(f"ASK FROM <{library}> {{ ?a owl:sameAs ?b }}")
    assert ask(f"ASK FROM <{library}> {{ ?a owl:sameAs ?b }}", default=LINKS)
    assert ask("ASK { GRAPH ?g { ?a owl:sameAs ?b } }", named=LINKS)
    assert not ask("ASK { GRAPH ?g { ?a owl:sameAs ?b } }", named=library)
    assert not ask("ASK { ?a owl:sameAs ?b }", named=LINKS)


def test_an_update_reads_the_dataset_that_its_request_names(service: Service) -> None:
    update = f"INSERT {{ GRAPH <urn:x:using> {{ <urn:x:s> <urn:x:p> ?b }} }} WHERE {{ <{AUSTEN}> ?p ?b }}"
    assert service.http.post("/update", data={"update": update, "using-graph-uri": LINKS}).status_code == 204
    assert service.values("SELECT ?o { GRAPH <urn:x:using> { ?s ?p ?o } }") == [AUSTEN_THERE]


def test_mistakes_get_their_status_and_a_reason(service: Service) -> None:
    http = service.http
    for status, reply in (
        (400, service.query("SELECT WHERE")),
        (400, service.query("SELECT * { nowhere:a ?p ?o }")),
        (400, service.update("INSERT DATA { <urn:x:s> }")),
        (400, http.get("/sparql")),
        (400, http.get("/sparql", params=[("query", LOOKUP), ("query", LOOKUP)])),
        (400, http.get("/sparql", params={"query": LOOKUP, "default-graph-uri": "no iri"})),
        (400, http.get("/sparql?query=%ff")),
        (400, http.get("/sparql", params={"update": "CLEAR DEFAULT"})),
        (400, http.post("/query", data={"update": "CLEAR DEFAULT"})),
        (400, http.put("/store?graph=urn:x:bad", content="<urn:x:s> oops", headers=TURTLE)),
        (404, http.get("/store?graph=urn:x:bad")),
        (404, http.delete("/store?graph=urn:x:bad")),
        (405, http.get("/update")),
        (406, service.query(LOOKUP, Accept="image/png")),
        (406, service.query(JOIN, Accept="text/turtle")),
        (415, http.post("/sparql", content=LOOKUP, headers={"Content-Type": "text/plain"})),
        (415, http.put("/store?default", content="x", headers={"Content-Type": "image/png"})),
    ):
        assert (reply.status_code, bool(reply.text.strip())) == (status, True), reply.text


def test_a_result_streams_long_before_it_is_whole(service: Service) -> None:
    endless = "SELECT * { ?a ?b ?c . ?d ?e ?f . VALUES ?x { " + "1 " * 100_000 + "} }"
    with service.http.stream("POST", "/sparql", data={"query": endless}) as reply:
        assert reply.status_code == 200
        assert next(reply.iter_bytes()).startswith(b'{"head"')


def test_a_long_lookup_is_whole(service: Service) -> None:
    triples = "".join(f"<urn:x:s> <urn:x:p> {number} ." for number in range(3000))
    service.http.put("/store?graph=urn:x:long", content=triples, headers=TURTLE).raise_for_status()
    assert len(service.values("SELECT ?o { GRAPH <urn:x:long> { <urn:x:s> ?p ?o } }")) == 3000
    assert len(service.http.get("/store?graph=urn:x:long").text.splitlines()) == 3000
    assert service.http.head("/store?graph=urn:x:long").status_code == 200


def test_every_query_sees_the_writes_before_it(service: Service) -> None:
    for number in range(1, 6):
        service.update(f"INSERT DATA {{ GRAPH <urn:x:count> {{ <urn:x:s> <urn:x:p> {number} }} }}")
        assert service.values("SELECT (COUNT(*) AS ?n) { GRAPH <urn:x:count> { ?s ?p ?o } }") == [str(number)]


def test_the_life_of_a_graph(service: Service) -> None:
    http, address = service.http, "/store?graph=http://example.org/life"

    def objects() -> list[str]:
        return service.values("SELECT ?o { GRAPH <http://example.org/life> { ?s ?p ?o } }")

    assert http.put(address, content="<s> <p> 1, 2 .", headers=TURTLE).status_code == 201
    zipped = TURTLE | {"Content-Encoding": "gzip"}
    assert http.post(address, content=gzip.compress(b"<s> <p> 3 ."), headers=zipped).status_code == 204
    assert objects() == ["1", "2", "3"]
    assert http.put(address, content="<s> <p> 4 . <s> <p> .", headers=TURTLE).status_code == 400
    assert objects() == ["1", "2", "3"]
    assert http.put(address, content="<s> <p> <o> .", headers=TURTLE).status_code == 204
    assert objects() == ["http://example.org/o"]
    assert http.put(address, content="# nothing", headers=TURTLE).status_code == 204
    assert (objects(), http.get(address).status_code) == ([], 200)
    assert http.delete(address).status_code == 204
    assert http.get(address).status_code == 404


def test_a_post_to_the_whole_store_adds_quads_or_makes_a_graph(service: Service) -> None:
    quad = '<urn:x:s> <urn:x:p> "posted" <urn:x:quads> .\n'
    service.http.post("/store", content=quad, headers={"Content-Type": "application/n-quads"})
    everything = service.http.get("/store").text
    assert quad in everything and LINKS in everything and "urn:flora:system" not in everything
    made = service.http.post("/store", content='<urn:x:s> <urn:x:p> "new" .', headers=TURTLE)
    assert made.status_code == 201
    assert service.http.get(made.headers["location"]).text == '<urn:x:s> <urn:x:p> "new" .\n'


def test_quads_of_our_own_graphs_do_not_empty_the_target(service: Service) -> None:
    address, quads = "/store?graph=urn:x:kept", {"Content-Type": "application/n-quads"}
    service.http.put(address, content="<urn:x:s> <urn:x:p> 1 .", headers=TURTLE).raise_for_status()
    for send in (service.http.put, service.http.post):
        assert send(address, content=f'<urn:x:s> <urn:x:p> "2" <{LINKS}> .', headers=quads).status_code == 403
    assert service.values("SELECT ?o { GRAPH <urn:x:kept> { ?s ?p ?o } }") == ["1"]


def test_a_multipart_post_adds_all_its_parts_or_none(service: Service) -> None:
    address = "/store?graph=urn:x:parts"
    files = {
        "typed": ("a", '_:b <urn:x:p> """é\r\n""" .'.encode(), "text/turtle"),
        "named": ("b.ttl", b"_:b <urn:x:p> 2 .", "application/octet-stream"),
        "empty": ("c.nt", b"", "application/n-triples"),
    }
    whole = service.http.build_request("POST", address, files=files)
    cut = {"content": whole.read()[:-9], "headers": {"Content-Type": whole.headers["Content-Type"]}}
    assert service.http.post(address, **cut).status_code == 400
    assert service.http.post(address, files=files | {"bad": ("d.ttl", b"<s> <p> 1 . <s>")}).status_code == 400
    assert service.http.post(address, files=files | {"other": ("e.png", b"PNG")}).status_code == 415
    assert service.http.post(address, files=files).status_code == 201
    assert service.values("SELECT ?o { GRAPH <urn:x:parts> { ?s ?p ?o } }") == ["2", "é\r\n"]
    assert len(set(service.values("SELECT ?s { GRAPH <urn:x:parts> { ?s ?p ?o } }"))) == 2


def test_another_store_publishes_its_links_here(service: Service, aligned: FloraStore) -> None:
    aligned.sync(publish=f"{service.url}/sparql#graph=urn:x:published")
    there = service.values("SELECT ?a { GRAPH <urn:x:published> { ?a owl:sameAs ?b } }")
    assert there == sorted(link.subject for link in aligned.links() if link.kind == "sameAs")
    service.update("DROP GRAPH <urn:x:published>")


def test_rdflib_reads_and_writes(service: Service) -> None:
    store = SPARQLUpdateStore(f"{service.url}/query", f"{service.url}/update")
    graph = rdflib.Graph(store, rdflib.URIRef("urn:x:rdflib"))
    subject = rdflib.URIRef("urn:x:tolstoy")
    for name in ("Лев Толстой", 'a "service" to load'):
        graph.add((subject, rdflib.RDFS.label, rdflib.Literal(name)))
    assert len(graph) == 2
    graph.remove((None, None, rdflib.Literal('a "service" to load')))
    assert list(graph.objects(subject)) == [rdflib.Literal("Лев Толстой")]
    graph.remove((subject, None, None))
    assert len(graph) == 0


def test_sparqlwrapper_reads_and_writes(service: Service) -> None:
    client = SPARQLWrapper(f"{service.url}/sparql")
    client.setMethod(POST)
    client.setQuery('INSERT DATA { GRAPH <urn:x:wrapper> { <urn:x:s> <urn:x:p> "é" } }')
    client.query()
    client.setQuery("CONSTRUCT { ?s ?p ?o } { GRAPH <urn:x:wrapper> { ?s ?p ?o } }")
    assert list(client.queryAndConvert().objects()) == [rdflib.Literal("é")]
    client.setQuery(LOOKUP)
    assert AUSTEN_THERE in client.queryAndConvert().toxml()
    client.setReturnFormat(JSON)
    assert client.queryAndConvert()["results"]["bindings"][0]["b"]["value"] == AUSTEN_THERE


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl_reads(service: Service) -> None:
    command = [
        "curl",
        "-fs",
        "--noproxy",
        "*",
        "-H",
        "Accept: text/csv",
        "--data-urlencode",
        f"query={LOOKUP}",
    ]
    assert subprocess.check_output([*command, f"{service.url}/sparql"], text=True).split() == [
        "b",
        AUSTEN_THERE,
    ]
