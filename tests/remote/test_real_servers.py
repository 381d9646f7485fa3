"""Reading from Virtuoso and rdflib-endpoint, and publishing to them."""

import pytest

from flora_store._remote import endpoint
from flora_store._remote import publish as publishing
from flora_store._remote.publish import publish
from flora_store._results.links import Link
from flora_store._vocabulary import XSD
from flora_store.errors import RemoteError
from tests.remote.reading import GRAPH, INVERSE, SAME, graph, read

DATA = "".join(
    f'<a:s{n}> <a:p> "é\\n\\"{n}\\\\"@en, {n}, <a:s{n + 1}>, [ <a:n> {n} ; <a:near> _:hub ] .\n'
    for n in range(6)
)


@pytest.fixture(params=["virtuoso", "rdflib_endpoint"])
def server(request):
    return request.getfixturevalue(request.param)


def source(server):
    return server.url + server.query_path


def target(server):
    return server.url + server.update_path


def same_as(server, name=GRAPH):
    return set(server.select(f"SELECT ?a ?b {{ GRAPH <{name}> {{ ?a owl:sameAs ?b }} }}"))


def pairs(links):
    return {(link.subject, link.object) for link in links if link.kind == "sameAs"}


@pytest.mark.parametrize("fragment", ["", "#graph=a:g"])
def test_a_server_is_read_whole_and_without_graphs_of_its_own(server, monkeypatch, fragment):
    monkeypatch.setattr(endpoint, "PAGE_ROWS", 7)
    server.load(DATA.encode(), "a:g")
    assert read(source(server) + fragment) == graph(DATA)


def test_numbers_and_dates_come_whole(server, store):
    values = "48.8566123456e0, 48.8566123457e0, 0.30000000000000004e0, -1.7e-300, true, "
    values += f'"1.2345678"^^<{XSD}float>, "-0044-03-15"^^<{XSD}date>'
    server.load(data := f"<a:s> <a:p> {values} .".encode(), "a:g")
    store.load("remote", f"sparql+{source(server)}#graph=a:g")
    store.update(f"INSERT DATA {{ GRAPH <a:local> {{ {data.decode()} }} }}")
    remote, local = (
        set(store.query(f"CONSTRUCT FROM <{name}> WHERE {{ ?s ?p ?o }}"))
        for name in ("urn:flora:graph:remote", "a:local")
    )
    assert remote == local


@pytest.mark.parametrize("name", [GRAPH, "a:links"])
def test_links_are_published_changed_and_never_read_back(server, name):
    own_link = "<a:left0> <http://www.w3.org/2002/07/owl#sameAs> <a:right0> ."
    server.load((DATA + own_link).encode(), "a:g")
    address = f"{target(server)}#graph={name}"
    assert publish(SAME[:4] + INVERSE[:1], address, GRAPH) == (5, 0)
    assert read(source(server)) == graph(DATA + own_link)
    for expected in (2, 2), (0, 0):
        assert publish(SAME[1:] + INVERSE[1:], address, GRAPH) == expected
    assert same_as(server, name) == pairs(SAME[1:])


def test_an_update_too_large_for_virtuoso_goes_in_parts(virtuoso, monkeypatch):
    monkeypatch.setattr(publishing, "LINKS_PER_UPDATE", 3000)
    monkeypatch.setattr(publishing, "_LINKS_PER_OPERATION", 3000)
    links = [Link(f"a:left{n}", "sameAs", f"a:right{n}", 1.0) for n in range(3000)]
    publish(links, f"{source(virtuoso)}#update=/sparql-auth", GRAPH)
    assert same_as(virtuoso) == pairs(links)


def test_virtuosos_reason_is_shown_and_a_refusal_is_not_retried(virtuoso, pauses):
    with pytest.raises(RemoteError, match=r"No permission.*#update=") as failure:
        publish(SAME, source(virtuoso), GRAPH)
    assert "INSERT DATA" not in str(failure.value) and not pauses


def test_a_wrong_digest_password_is_named(virtuoso, monkeypatch):
    monkeypatch.setenv("FLORA_AUTH_127_0_0_1", f"{virtuoso.USER}:wrong")
    with pytest.raises(RemoteError, match=r"401.*FLORA_AUTH_127_0_0_1"):
        publish(SAME, target(virtuoso), GRAPH)


def test_a_sync_between_endpoints_gives_the_links_of_the_files(server, aligned, examples):
    from_files = aligned.links()
    for name in "library", "encyclopedia":
        triples = aligned.query(f"CONSTRUCT FROM <urn:flora:graph:{name}> WHERE {{ ?s ?p ?o }}")
        server.load("".join(f"{triple} .\n" for triple in triples).encode(), f"a:{name}")
    sources = (f"{name}2=sparql+{source(server)}#graph=a:{name}" for name in ("library", "encyclopedia"))
    aligned.sync(*sources, name="x", publish=target(server))
    assert same_as(server) == pairs(aligned.links("x")) == pairs(from_files) != set()


# Last, since Virtuoso is slow to clear so large a graph for another test.
def test_virtuoso_is_read_past_its_limits_on_rows_and_on_what_it_sorts(virtuoso):
    data = "".join(f"<a:s{n}> <a:p> {n} . _:b{n} <a:p> {n} .\n" for n in range(10_050))
    data += "".join(f'<a:s0> <a:abstract> "{"x" * 20_000}{end}"@en .\n' for end in "ab")
    virtuoso.load(data.encode(), "a:g")
    assert read(f"{source(virtuoso)}#graph=a:g") == graph(data)
