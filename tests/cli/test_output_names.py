"""A file holds what its name says, or is not written."""

import gzip

import pytest

ROWS, TRIPLES = "SELECT ?construct { ?construct ?p 'CONSTRUCT' }", "construct where { ?s ?p ?o }"


@pytest.fixture
def loaded(run):
    run("load", "books", "library.ttl")
    return run


@pytest.mark.parametrize(
    ("query", "name"), [(ROWS, "a.xlsx"), (ROWS, "a.ttl"), (ROWS, "a.srx"), (TRIPLES, "a.json.gz")]
)
def test_a_query_refuses_the_name_of_another_format(loaded, examples, query, name):
    assert "End the name with" in loaded("query", query, "-o", name, status=1).stderr
    assert not (examples / name).exists()


@pytest.mark.parametrize(
    ("query", "name", "start"),
    [(ROWS, "a.CSV.gz", b"construct\r\n"), (ROWS, "a.txt.gz", b"?construct\n"), (TRIPLES, "a.ttl.gz", b"<")],
)
def test_a_query_writes_what_the_name_says(loaded, examples, query, name, start):
    loaded("query", query, "-o", name)
    assert gzip.decompress((examples / name).read_bytes()).startswith(start)


def test_decisions_are_written_as_sssom_alone(synced, examples):
    assert ".sssom.tsv" in synced("decisions", "--export", "a.json", status=1).stderr
    assert not (examples / "a.json").exists()
