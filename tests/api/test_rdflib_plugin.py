"""The rdflib store `Flora`, found by its entry point."""

import pytest
import rdflib
from rdflib import OWL, RDFS, Literal, URIRef

from flora_store import errors
from tests.api.names import (
    ELIOT,
    GASKELL,
    GASKELL_ENTRY,
    GASKELL_FACTS,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

LEFT, RIGHT = URIRef("http://example.org/library"), URIRef("http://example.org/encyclopedia")
LINKS = URIRef("urn:flora:alignment:library-encyclopedia")
GASKELL_LINK = URIRef(GASKELL), OWL.sameAs, URIRef(GASKELL_ENTRY)
FACTS = list(rdflib.Graph().parse(data=GASKELL_FACTS, format="nt"))


@pytest.fixture
def dataset(tmp_path, examples):
    opened = rdflib.Dataset(store="Flora")
    opened.open(str(tmp_path / "rdflib"), create=True)
    left = opened.graph(LEFT).parse(examples / "library.ttl", format="ox-turtle")
    right = opened.graph(RIGHT).parse(examples / "encyclopedia.ttl", format="ox-turtle")
    opened.store.sync(left, right)
    yield opened
    opened.close()


ADDITIONS = {
    "add": lambda dataset: [dataset.graph(RIGHT).add(fact) for fact in FACTS],
    "addN": lambda dataset: dataset.addN((*fact, dataset.graph(RIGHT)) for fact in FACTS),
    "parse": lambda dataset: dataset.graph(RIGHT).parse(data=GASKELL_FACTS, format="nt"),
    "native parse": lambda dataset: dataset.graph(RIGHT).parse(data=GASKELL_FACTS, format="ox-nt"),
    "parse of quads": lambda dataset: dataset.parse(data=f"<{RIGHT}> {{ {GASKELL_FACTS} }}", format="trig"),
    "update": lambda dataset: dataset.update(f"INSERT DATA {{ GRAPH <{RIGHT}> {{ {GASKELL_FACTS} }} }}"),
    "update of a graph": lambda dataset: dataset.graph(RIGHT).update(f"INSERT DATA {{ {GASKELL_FACTS} }}"),
}


@pytest.mark.parametrize("add", ADDITIONS.values(), ids=ADDITIONS)
def test_every_write_is_journalled_and_syncs_warm(dataset, add):
    add(dataset)
    assert dataset.store.flora.status().alignments[0].pending_triples == len(FACTS)
    assert dataset.store.sync().mode == "warm"
    assert GASKELL_LINK in dataset.graph(LINKS)
    dataset.graph(RIGHT).remove((URIRef(GASKELL_ENTRY), None, None))
    assert dataset.store.sync(LEFT, RIGHT).mode == "warm"
    assert GASKELL_LINK not in dataset.graph(LINKS)


def test_the_links_equal_those_of_the_files(dataset, aligned):
    assert dataset.store.flora.links() == aligned.links()


def test_it_reads_back_what_rdflib_s_own_store_would(dataset, examples):
    plain = rdflib.Graph().parse(examples / "library.ttl")
    graph = dataset.graph(LEFT)
    assert set(graph) == set(plain) and len(graph) == len(plain)
    assert set(rdflib.Graph().parse(data=graph.serialize(format="ox-nt"), format="nt")) == set(plain)
    for query, bindings in [
        ("SELECT ?s ?l { ?s a ?c OPTIONAL { ?s rdfs:label ?l } }", {}),
        ("SELECT ?o { ?s ?p ?o }", {"s": URIRef(ELIOT)}),
        ("CONSTRUCT WHERE { ?s a ?c }", {}),
        ("ASK { ?s ?p 'Emma' }", {}),
    ]:
        assert set(graph.query(query, initBindings=bindings)) == set(
            plain.query(query, initBindings=bindings)
        )


def test_a_query_sees_the_links_and_no_bookkeeping(dataset):
    assert dataset.query(f"ASK FROM <{LINKS}> {{ <{ELIOT}> owl:sameAs ?o }}").askAnswer
    graphs = {str(row.g) for row in dataset.query("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")}
    assert graphs == {str(LEFT), str(RIGHT), str(LINKS), "urn:flora:scores:library-encyclopedia"}
    assert "urn:flora:system" not in dataset.serialize(format="nquads") + dataset.serialize(
        format="ox-nquads"
    )


def test_the_links_cannot_be_written_to(dataset):
    links = dataset.graph(LINKS)
    count = len(links)
    for write in (
        lambda: links.add(GASKELL_LINK),
        lambda: links.remove((None, None, None)),
        lambda: dataset.remove_graph(links),
    ):
        with pytest.raises(errors.ProtectedGraphError):
            write()
    dataset.remove((None, None, None))
    assert (len(links), len(dataset.graph(LEFT))) == (count, 0)


def test_it_opens_again_and_is_destroyed(dataset, tmp_path, examples):
    dataset.close()
    dataset.open(str(tmp_path / "rdflib"), create=True)
    assert dataset.store.sync().mode == "unchanged"
    with pytest.raises(errors.StoreError, match="not a store"):
        dataset.destroy(str(examples))
    dataset.destroy(str(tmp_path / "rdflib"))
    assert examples.exists() and not (tmp_path / "rdflib").exists()


def test_a_graph_works_in_memory_with_blank_nodes():
    graph, node = rdflib.Graph(store="Flora"), rdflib.BNode()
    graph.add((node, RDFS.label, Literal("a")))
    assert list(graph) == [(node, RDFS.label, Literal("a"))]
    graph.remove((node, None, None))
    assert len(graph) == 0
