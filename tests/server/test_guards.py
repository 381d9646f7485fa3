"""What the service refuses, and that it stays up. Every target is a server of the test's own."""

import gzip
import shutil
from collections.abc import Iterator
from pathlib import Path

import httpx
import pytest

from flora_store._server import shapes
from flora_store._server.configuration import Access
from flora_store.errors import SettingsError
from tests.server.conftest import Elsewhere
from tests.server.running import LINKS, RUNAWAY, Service, eventually, needs_proc, running

TOKEN = "s3cret-of-the-test"
TURTLE = {"Content-Type": "text/turtle"}
ASK = "ASK { ?s ?p ?o }"


@pytest.fixture(scope="module")
def strict(aligned_once: Path, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Service]:
    """A service with tight limits, that allows SERVICE."""
    store = shutil.copytree(aligned_once, tmp_path_factory.mktemp("strict") / "store")
    limits = ("--query-timeout", "2s", "--max-body", "100kB", "--query-memory", "100MB")
    with running(store, *limits, "--allow-service", "--pause", "off") as service:
        yield service


def test_another_address_needs_a_token_or_read_only() -> None:
    def access(token: str | None = None, read_only: bool = False) -> Access:
        rest = {"origins": (), "host_names": (), "allow_service": False, "allow_load": False}
        return Access(host="0.0.0.0", port=0, token=token, read_only=read_only, **rest)

    with pytest.raises(SettingsError, match="--read-only"):
        access()
    with pytest.raises(SettingsError, match="not empty"):
        access(token="")
    assert access(read_only=True).read_only
    assert TOKEN not in repr(access(token=TOKEN))


def test_a_token_guards_all_but_health_and_the_page_and_reaches_no_log(folder: Path) -> None:
    with running(folder, "--pause", "off", env={"FLORA_TOKEN": TOKEN}) as service:
        for path in ("/sparql", "/query", "/update", "/store", "/metrics", "/review/overview", f"/{TOKEN}"):
            assert service.http.get(path, params={"token": TOKEN}).status_code == 401
        assert service.query(ASK, Authorization=f"Bearer {TOKEN}x").status_code == 401
        assert service.query(ASK, Authorization=f"Bearer {TOKEN}").status_code == 200
        assert service.http.get("/metrics", auth=("anyone", TOKEN)).status_code == 200
        assert service.http.get("/health").json() == {"status": "ok", "failing": 0}
        assert service.http.get("/").status_code == 200
        assert "refused" in service.log and TOKEN not in service.log


def test_foreign_pages_and_names_are_refused(service: Service) -> None:
    for header in (
        {"Origin": "https://other.example.org"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "other.example.org"},
        {"Host": "localhost.example.org"},
        {"Host": "other.example.org@localhost"},
    ):
        assert service.update("INSERT DATA { <urn:x:foreign> a <urn:x:o> }", **header).status_code == 403
    assert service.values("SELECT * { <urn:x:foreign> ?p ?o }") == []
    assert service.query(ASK, Origin=service.url).status_code == 200
    assert service.query(ASK, Host="localhost:8000").status_code == 200


def test_admitted_pages_and_names_may_read_a_read_only_service(folder: Path) -> None:
    site = "https://app.example.org"
    options = ("--read-only", "--allow-origin", site, "--allow-host", "kg.example.org", "--pause", "off")
    with running(folder, *options) as service:
        assert service.query(ASK, Origin=site).headers["access-control-allow-origin"] == site
        preflight = service.http.options("/sparql", headers={"Origin": site})
        assert "Authorization" in preflight.headers["access-control-allow-headers"]
        assert service.query(ASK, Host="kg.example.org", Origin="https://kg.example.org").status_code == 200
        assert service.query(ASK, Origin=f"{site}.other.example.org").status_code == 403
        assert service.update("CLEAR DEFAULT").status_code == 403
        for method in ("PUT", "POST", "DELETE"):
            assert service.http.request(method, "/store?default", headers=TURTLE).status_code == 403


def test_service_and_load_are_refused_however_spelled(service: Service, elsewhere: Elsewhere) -> None:
    url = elsewhere.url
    for pattern in (
        f"SERVICE <{url}> {{ ?s ?p ?o }}",
        f"sErViCe#\nSILENT<{url}>{{?s ?p ?o}}",
        f"?a ?b 1SERVICE<{url}>{{?s ?p ?o}}",
        f"?a ?b ?c.SERVICESILENT<{url}>{{?s ?p ?o}}",
        "SERVICE:{?s ?p ?o}",
        "SERVICEx:{?s ?p ?o}",
        f"FILTER(1<2)SERVICE<{url}>{{?s ?p ?o}}",
        "FILTER(1<2)SERVICEx:#>\n{?s ?p ?o}",
        f"VALUES ?u {{ <{url}> }} SERVICE ?u {{ ?s ?p ?o }}",
        f"FILTER EXISTS {{ SERVICE <{url}> {{ ?s ?p ?o }} }}",
        f"\\u0053ERVICE <{url}> {{ ?s ?p ?o }}",
    ):
        prologue = f"PREFIX : <{url}> PREFIX x: <{url}> PREFIX SERVICEx: <{url}> "
        assert service.query(f"{prologue} SELECT * {{ {pattern} }}").status_code in (400, 403), pattern
        update = f"{prologue} INSERT {{ ?s ?p ?o }} WHERE {{ {pattern} }}"
        assert service.update(update).status_code in (400, 403), pattern
    for update in (
        f"LOAD <{url}>",
        f"INSERT DATA{{}};loadsilent<{url}>",
        f"PREFIX LOADx: <{url}> PREFIX x: <{url}> LOADx:",
    ):
        assert service.update(update).status_code in (400, 403), update
    assert "--allow-load" in service.update(f"LOAD <{url}>").text
    assert "--allow-service" in service.query(f"ASK {{ SERVICE <{url}> {{ }} }}").text
    assert elsewhere.requests == 0


def test_those_words_are_fine_as_data(service: Service) -> None:
    prologue = "PREFIX service: <urn:x:service:> PREFIX load: <urn:x:load:> # LOAD a SERVICE\n"
    data = "INSERT DATA { GRAPH load:g { service:load <urn:x:SERVICE> '''LOAD <x>; SERVICE''' } }"
    assert service.update(prologue + data).status_code == 204
    query = "SELECT ?service { service:load ?load ?service FILTER(CONTAINS(?service, 'SERVICE')) }"
    assert service.values(prologue + query) == ["LOAD <x>; SERVICE"]


def test_allowing_service_does_not_allow_load(strict: Service, elsewhere: Elsewhere) -> None:
    federated = f"SERVICE <{elsewhere.url}> {{ ?s ?p ?o }}"
    assert strict.update(f"INSERT {{ }} WHERE {{ {federated} }}; LOAD <{elsewhere.url}>").status_code == 403
    assert elsewhere.requests == 0
    assert strict.values(f"SELECT ?o {{ {federated} }}") == ["federated"]


def test_an_allowed_load_fetches_urls_but_never_files(
    folder: Path, elsewhere: Elsewhere, examples: Path
) -> None:
    with running(folder, "--allow-load", "--pause", "off") as service:
        assert service.update(f"LOAD <{elsewhere.url}> INTO GRAPH <urn:x:g>").status_code == 204
        assert service.update(f"LOAD <{(examples / 'library.ttl').as_uri()}> INTO GRAPH <urn:x:g>").is_error
        assert service.values("SELECT ?o { GRAPH <urn:x:g> { ?s ?p ?o } }") == ["loaded"]


def test_an_upload_fetches_nothing(service: Service, elsewhere: Elsewhere) -> None:
    document = f'{{"@context": "{elsewhere.url}", "@id": "urn:x:s", "name": "x"}}'
    reply = service.http.put(
        "/store?graph=urn:x:ld", content=document, headers={"Content-Type": "application/ld+json"}
    )
    assert (reply.status_code, elsewhere.requests) == (400, 0)


def test_our_own_graphs_cannot_be_written(strict: Service) -> None:
    before = strict.http.get("/store", params={"graph": LINKS}).text
    for reply in (
        strict.update(f"DROP GRAPH <{LINKS}>"),
        strict.update(f"INSERT DATA {{ GRAPH <{LINKS}> {{ <urn:x:a> owl:sameAs <urn:x:b> }} }}"),
        strict.update("DELETE WHERE { GRAPH ?g { ?a owl:sameAs ?b } }"),
        strict.http.put("/store", params={"graph": LINKS}, headers=TURTLE),
        strict.http.delete("/store", params={"graph": LINKS}),
        strict.http.delete("/store"),
        strict.http.post(
            "/store", content=f"<{LINKS}> {{ <a> <b> 1 }}", headers={"Content-Type": "application/trig"}
        ),
    ):
        assert reply.status_code == 403, reply.request.content
    assert strict.http.get("/store", params={"graph": LINKS}).text == before


def test_a_large_body_is_refused_however_it_comes(strict: Service) -> None:
    body = b"<urn:x:s> <urn:x:p> 1 .\n" * 10_000
    address = "/store?graph=urn:x:large"
    assert strict.http.put(address, content=body, headers=TURTLE).status_code == 413
    assert strict.http.put(address, content=iter([body]), headers=TURTLE).status_code == 413
    zipped = gzip.compress(body)
    assert (
        strict.http.put(address, content=zipped, headers=TURTLE | {"Content-Encoding": "gzip"}).status_code
        == 413
    )
    assert strict.http.put(address, content=zipped, headers=TURTLE).status_code == 415
    assert strict.http.get(address).status_code == 404


def test_deep_nesting_is_refused_and_long_chains_cannot_crash_the_service(service: Service) -> None:
    deep = "{" * 50_000 + "}" * 50_000
    for reply in (service.query(f"ASK {deep}"), service.update(f"INSERT {{ }} WHERE {deep}")):
        assert (reply.status_code, "nested" in reply.text) == (400, True)
    assert service.query("ASK " + "{" * 50 + "}" * 50).json()["boolean"]
    assert service.query("ASK { FILTER(" + "false || " * 3000 + "true) }").json()["boolean"]
    assert service.update("INSERT { } WHERE { FILTER(" + "1 + " * 100_000 + "1) }").is_error
    assert service.query(ASK).status_code == 200


@needs_proc
def test_work_past_the_time_limit_really_stops(strict: Service) -> None:
    for send, text in (
        (strict.query, f"SELECT * {RUNAWAY}"),
        (
            strict.update,
            f"INSERT DATA {{ <urn:x:late> a 1 }}; INSERT {{ ?a ?b ?c }} WHERE {{ GRAPH ?in {RUNAWAY} }}",
        ),
    ):
        reply = send(text)
        assert (reply.status_code, "stopped" in reply.text) == (503, True)
        eventually(lambda: not strict.busy_workers(), patience=10)
    assert strict.values("SELECT (COUNT(*) AS ?n) { <urn:x:late> ?p ?o }") == ["0"]


def test_a_reply_that_the_limit_cuts_short_does_not_look_whole(strict: Service) -> None:
    endless = {"query": "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"}
    with (
        pytest.raises(httpx.RemoteProtocolError),
        strict.http.stream("POST", "/query", data=endless) as reply,
    ):
        for _ in reply.iter_raw():
            pass


def test_a_query_that_needs_too_much_memory_is_stopped(strict: Service) -> None:
    doubling = " ".join(f"BIND(CONCAT(?v{n}, ?v{n}, ?v{n}, ?v{n}) AS ?v{n + 1})" for n in range(16))
    assert strict.query(f"ASK {{ BIND('x' AS ?v0) {doubling} FILTER(?v16 = '') }}").status_code == 503
    assert strict.values("SELECT (1 AS ?one) {}") == ["1"]


@needs_proc
def test_a_query_stops_when_its_caller_leaves(service: Service) -> None:
    with service.asking(f"SELECT * {RUNAWAY}"):
        assert service.values("SELECT (1 AS ?one) {}") == ["1"]
    eventually(lambda: not service.busy_workers(), patience=10)


@pytest.mark.parametrize(
    ("query", "runs_in_the_service"),
    [
        ("SELECT ?b WHERE { GRAPH <urn:g> { <urn:a> owl:sameAs ?b . } } LIMIT 1", True),
        ('PREFIX x: <urn:x#> ask{ x:a a "y" }', True),
        ("SELECT * { { <urn:a> ?p ?b } UNION { ?b ?p <urn:a> } }", True),
        ("SELECT * { ?a ?p ?a }", False),
        ("SELECT * { GRAPH ?a { $a ?p ?o } }", False),
        ("SELECT * { ?a owl:sameAs* ?b }", False),
        ("SELECT * { ?a ?b ?c . ?d ?e ?f }", False),
        ("SELECT * { ?a ?b ?c } OFFSET 100000000", False),
        ("SELECT * { ?a ?b ?c } ORDER BY ?c", False),
        ("SELECT DISTINCT ?b { ?a ?b ?c }", False),
        ("SELECT * { SERVICE <urn:x> { ?a ?b ?c } }", False),
    ],
)
def test_only_lookups_run_where_they_cannot_be_killed(query: str, runs_in_the_service: bool) -> None:
    assert shapes.is_lookup(query) is runs_in_the_service
