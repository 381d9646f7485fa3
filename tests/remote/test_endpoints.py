"""Endpoints are read whole, or not at all."""

import json
from urllib.parse import parse_qs, urlsplit

import pytest
from pyoxigraph import QueryResultsFormat, RdfFormat, Store

from flora_store._remote import endpoint
from flora_store._sources.fetch import open_source
from flora_store.errors import RemoteError, SettingsError
from tests.remote.reading import graph, read

GROUND = "".join(f'<a:s{n}> <a:p> "é\\n\\"{n}\\\\"@en, {n}, {n}.5, <a:s{n + 1}> .\n' for n in range(6))
BLANK = "".join(
    f"<a:s{n}> <a:home> [ <a:n> {n} ; <a:in> [ <a:n> {n} ; <a:near> _:hub ] ] .\n" for n in range(5)
)
DATA = GROUND + BLANK + "_:hub <a:list> (1 2 3) ; <a:same> _:hub ; <a:n> 1, 2, 3, 4, 5, 6, 7, 8, 9 ."
LINK = "<a:s0> <http://www.w3.org/2002/07/owl#sameAs> <a:s1> ."


def capped(turtle, cap, *, renames=False, before=lambda store, query: None):
    """Answer queries as a server does that cuts its replies short and says nothing."""
    store = Store()
    store.load(turtle, RdfFormat.TURTLE, lenient=True)

    def answer(request):
        query = parse_qs(urlsplit(request.path).query)["query"][0]
        if fault := before(store, query):
            return fault
        results = json.loads(store.query(query).serialize(format=QueryResultsFormat.JSON))
        del results["results"]["bindings"][cap:]
        labels = {}
        for row in results["results"]["bindings"]:
            for term in row.values():
                if renames and term["type"] == "bnode":
                    term["value"] = labels.setdefault(term["value"], f"b{len(labels)}")
        return 200, {}, json.dumps(results).encode()

    return answer


def test_a_real_server_is_read_in_pages(oxigraph, monkeypatch):
    monkeypatch.setattr(endpoint, "PAGE_ROWS", 7)
    oxigraph.update(f"INSERT DATA {{ GRAPH <a:g> {{ {DATA} }} }}")
    assert read(f"{oxigraph.url}/query") == graph(DATA)


def test_a_source_can_name_its_graph(oxigraph):
    oxigraph.update(f"INSERT DATA {{ GRAPH <a:g#1> {{ {GROUND} }} GRAPH <a:h> {{ {BLANK} }} }}")
    assert read(f"{oxigraph.url}/query#graph=a:g#1") == graph(GROUND)
    assert read(f"{oxigraph.url}/query#graph=a%3Ah") == graph(BLANK)
    if oxigraph.is_union:
        assert read(f"{oxigraph.url}/query") == graph(GROUND + BLANK)
    else:
        with pytest.raises(RemoteError, match=r"a:g#1, a:h.*#graph="):
            read(f"{oxigraph.url}/query")
    with pytest.raises(RemoteError, match="no triples in a:typo"):
        read(f"{oxigraph.url}/query#graph=a:typo")


def test_published_links_are_not_read_back(oxigraph):
    own = f"GRAPH <urn:flora:alignment:x> {{ {LINK} <a:s0> <a:p> <a:s1> }}"
    own += " GRAPH <urn:flora:scores:x> { [] <a:n> 1 }"
    oxigraph.update(f"INSERT DATA {{ GRAPH <urn:flora:graph:left> {{ {GROUND} }} {own} }}")
    assert read(f"{oxigraph.url}/query") == graph(GROUND)
    with pytest.raises(SettingsError, match="own results"):
        read(f"{oxigraph.url}/query#graph=urn:flora:alignment:x")


def test_an_unchanged_endpoint_is_not_loaded_again(oxigraph):
    oxigraph.update(f"INSERT DATA {{ GRAPH <a:g> {{ {DATA} }} }}")
    with open_source(location := f"sparql+{oxigraph.url}/query") as first:
        pass
    with open_source(location, known=first.version) as second:
        assert second.rdf is None


@pytest.mark.parametrize(
    ("cap", "renames"), [(1, False), (2, False), (12, False), (12, True), (30, True), (99, True)]
)
def test_a_silent_cap_loses_nothing_and_splits_no_blank_node(mock, cap, renames):
    data = DATA if cap > 1 else GROUND
    assert read(mock(capped(data, cap, renames=renames)).url) == graph(data)


def test_a_write_between_pages_starts_the_reading_again(mock):
    def write(store, query):
        if "OFFSET 9" in query:
            store.update("DELETE DATA { <a:s0> <a:p> 0 } ; INSERT DATA { <a:z> <a:p> 0 }")

    expected = graph(GROUND.replace("@en, 0,", "@en,") + "<a:z> <a:p> 0 .")
    assert read(mock(capped(GROUND, 10, before=write)).url) == expected


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, {}, b"<!doctype html><title>Busy</title>"), "HTML page"),
        ((200, {}, b'{"head": {"vars": []}, "results": {"bindings": [{"s": {"ty'), "cut off"),
        ((200, {}, b'{"head": {"vars": []}, "results": {"bindings": []}}'), "do not add up"),
        ((200, {"X-SQL-State": "S1TAT"}, b"{}"), "part of an answer"),
        ((500, {}, b""), "500"),
    ],
)
def test_a_bad_later_page_fails_the_whole_reading(mock, reply, message):
    server = mock(capped(GROUND, 10, before=lambda store, query: "OFFSET 9" in query and reply))
    with pytest.raises(RemoteError, match=message):
        read(server.url)


def test_invalid_iris_on_an_endpoint_can_be_skipped(mock, tmp_path):
    server = mock(capped(GROUND + "<a:b c> <a:p> 1 .", 10))
    with pytest.raises(RemoteError, match="--skip-bad"):
        read(server.url)
    assert read(server.url, skip_bad=True, rejects=str(tmp_path / "rejects")) == graph(GROUND)
