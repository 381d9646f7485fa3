"""The merged graph, and where its sources disagree."""

import io
import signal
import subprocess
import sys

import owlrl
import pyoxigraph
import pytest
import rdflib

import flora_store
from flora_store import errors
from tests.clusters.conftest import PEOPLE, row, write_table
from tests.server.running import eventually, running

PREFIXES = """PREFIX lib: <http://library.example.org/terms/> PREFIX enc: <http://encyclopedia.example.org/schema/>
PREFIX author: <http://library.example.org/author/> PREFIX e: <http://encyclopedia.example.org/entry/> """
ELIOT, EVANS = "http://library.example.org/author/9", "http://encyclopedia.example.org/entry/E109"
MERGED = "urn:flora:merged:library-encyclopedia"
KILLED = """
import os, signal, sys
import flora_store
from flora_store._store import derived

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

load = derived._bulk_load
derived._bulk_load = lambda *arguments: die(load(*arguments))
flora_store.open(sys.argv[1]).sync(merge=True, progress=lambda stage: stage == sys.argv[2] and die())
"""


@pytest.fixture
def merged(aligned):
    aligned.sync(merge=True)
    return aligned


def values(store, query, merged=True):
    return sorted(solution[0].value for solution in store.query(PREFIXES + query, merged=merged))


def exported(store, **options):
    store.export(output := io.BytesIO(), **options)
    return output.getvalue()


def test_a_question_in_both_vocabularies_is_answered_only_by_the_merged_graph(merged):
    question = "SELECT ?p { ?b lib:title 'Middlemarch' ; lib:writtenBy/enc:livedIn/lib:name ?p }"
    assert values(merged, question) == ["London", "Nuneaton"]
    assert values(merged, question, merged=False) == []
    assert values(merged, question.replace("{", f"FROM <{MERGED}> {{"), merged=False) == [
        "London",
        "Nuneaton",
    ]
    assert values(merged, "SELECT ?p { author:9 lib:bornIn/lib:name ?p }") == ["Nuneaton"]


def test_an_entity_goes_by_any_of_its_iris_but_where_the_query_is_about_those(merged):
    assert values(merged, "SELECT ?n { e:E109 lib:name ?n }") == ["George Eliot"]
    assert values(merged, f"SELECT ?s {{ ?s lib:name ?n FILTER(?s = <{EVANS}>) }}") == [ELIOT]
    assert values(merged, "SELECT ?o { e:E109 owl:sameAs ?o }") == [EVANS]
    assert values(
        merged, "SELECT ?s { ?s owl:sameAs e:E109, e:E109 . e:E109 a ?c FILTER(?c = lib:Author) }"
    ) == [ELIOT]
    in_source = "SELECT ?n { GRAPH <urn:flora:graph:encyclopedia> { e:E109 rdfs:label ?n } }"
    assert values(merged, in_source) == ["Mary Ann Evans"]
    with pytest.raises(errors.QueryError, match="nothing"):
        values(merged, "SELECT * { nothing:x ?p ?o }")


@pytest.mark.parametrize(
    "pattern",
    [
        "VALUES ?m { e:E109 } ?s owl:sameAs ?m",
        "VALUES (?n ?s ?m) { ('x'@en e:E109 e:E109) (-1 UNDEF 'y'^^xsd:token) } ?s owl:sameAs ?m",
        "?s owl:sameAs ?m FILTER(?m = e:E109 && e:E109 = ?s)",
        "?s owl:sameAs ?m FILTER(sameTerm(e:E109, ?m))",
        "?m ^owl:sameAs ?s FILTER(?m IN (e:none, e:E109))",
        "BIND(e:E109 AS ?m) ?s owl:sameAs ?m",
        "e:E109 ^owl:sameAs ?s",
        "VALUES (?s ?m) { (e:E109 e:E109) } ?s lib:name ?n GRAPH <urn:flora:graph:encyclopedia> { ?m a ?c }",
        "VALUES ?s { e:E109 } ?s lib:name ?n OPTIONAL { GRAPH <urn:flora:graph:library> { ?s a ?c } }",
    ],
)
def test_a_member_keeps_its_iri_as_the_value_of_a_variable_that_stands_for_members(merged, pattern):
    assert values(merged, f"SELECT DISTINCT ?s {{ {pattern} }}") == [ELIOT]


def test_another_default_graph_is_refused_and_a_long_query_is_held_to_the_time_limit(merged, tmp_path):
    library, asked = "urn:flora:graph:library", f"{{ <{EVANS}> ?p ?o }}"
    assert merged.query(f"ASK FROM <{MERGED}> {asked}", merged=True)
    with pytest.raises(errors.QueryError, match=f"FROM names <{library}>"):
        merged.query(f"ASK FROM <{library}> {asked}", merged=True)
    merged.close()
    with running(tmp_path / "store") as service:

        def ask(query, **more):
            return service.http.post("/merged", data={"query": query} | more)

        assert ask(f"ASK {asked}", **{"default-graph-uri": MERGED}).json()["boolean"]
        assert ask(f"ASK FROM NAMED <{library}> {{ GRAPH <{library}> {{ ?s ?p ?o }} }}").json()["boolean"]
        for refused in (
            ask(f"ASK FROM <{library}> {asked}"),
            ask("ASK {}", **{"default-graph-uri": library}),
        ):
            assert refused.status_code == 400 and f"names <{library}>" in refused.text
        assert "--allow-service" in ask("ASK { ?s lib:name ?o SERVICE <urn:nowhere> { ?s ?p ?o } }").text
    with running(tmp_path / "store", "--query-timeout", "1s") as service:
        # It takes minutes just to read: each FROM is resolved after all the prefixes.
        declared = "".join(f"PREFIX p{n}: <urn:p{n}:> " for n in range(15_000))
        named = "".join(f"FROM NAMED p{n}:g " for n in range(15_000))
        assert "time limit" in ask(f"{declared} ASK {named} {{}}").text


def test_the_sources_own_prefixes_are_declared_unless_they_clash(merged, tmp_path):
    found = merged.query(
        "SELECT ?p { book:17 lib:writtenBy e:E109 . e:E109 enc:livedIn/lib:name ?p }", merged=True
    )
    assert sorted(each[0].value for each in found) == ["London", "Nuneaton"]
    (tmp_path / "more.ttl").write_text("@prefix lib: <urn:other:> . lib:a lib:b lib:c .")
    merged.load("encyclopedia", tmp_path / "more.ttl")
    with pytest.raises(errors.QueryError, match="urn:other:"):
        merged.query("ASK { ?s lib:name ?o }", merged=True)
    assert merged.clusters(of="Mary Ann Evans")[0].members[0].iri == ELIOT


def test_it_holds_what_a_reasoner_derives_from_the_sources_and_the_links(merged, examples):
    sources = rdflib.Graph().parse(examples / "library.ttl").parse(examples / "encyclopedia.ttl")
    derived = sources + rdflib.Graph().parse(data=exported(merged, format="nt"), format="nt")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(derived)
    ours = set(rdflib.Graph().parse(data=exported(merged, merged=True), format="nt"))
    aliases = {rdflib.URIRef(each.object) for each in merged.links() if each.kind == "sameAs"}
    entities, predicates = set(sources.subjects()) - aliases, set(sources.predicates())
    classes = set(sources.objects(None, rdflib.RDF.type))
    # A reasoner also repeats each fact for every other name, and states much of the vocabulary.
    about_the_data = {
        (s, p, o)
        for s, p, o in derived
        if s in entities
        and (
            (p == rdflib.OWL.sameAs and o in aliases)
            or (p in predicates and o not in aliases and (p != rdflib.RDF.type or o in classes))
        )
    }
    assert ours == about_the_data
    assert len(ours) > len(sources)


def test_it_follows_new_triples_and_decisions(merged):
    merged.update(
        PREFIXES + "INSERT DATA { GRAPH <urn:flora:graph:encyclopedia> { e:E109 enc:created e:New } }"
    )
    assert merged.status().alignments[0].pending
    merged.sync()
    assert values(merged, "SELECT ?a { e:New lib:writtenBy ?a }") == [ELIOT]
    merged.reject(ELIOT, EVANS)
    assert values(merged, "SELECT ?a { e:New lib:writtenBy ?a }") == [EVANS]
    merged.reject("http://library.example.org/terms/bornIn", "http://encyclopedia.example.org/schema/livedIn")
    assert values(merged, "SELECT ?p { author:12 enc:livedIn ?p }") == []
    assert merged.verify().merged == 1


def test_it_is_protected_and_goes_when_it_is_no_longer_wanted(merged):
    with pytest.raises(errors.ProtectedGraphError):
        merged.update(f"CLEAR GRAPH <{MERGED}>")
    merged.sync(merge=False)
    assert not [
        each
        for each in values(merged, "SELECT ?g { GRAPH ?g {} }", False)
        if "merged" in each or "clu" in each
    ]
    with pytest.raises(errors.NotFoundError, match="sync --merge"):
        merged.query("ASK {}", merged=True)


@pytest.mark.parametrize("ending", ["nt", "ttl", "nq", "trig", "rdf", "jsonld"])
def test_it_is_written_in_the_syntax_that_the_name_says(merged, tmp_path, ending):
    merged.export(tmp_path / f"all.{ending}", merged=True)
    wanted = {
        quad.triple
        for quad in pyoxigraph.parse(exported(merged, merged=True), pyoxigraph.RdfFormat.N_TRIPLES)
    }
    assert {quad.triple for quad in pyoxigraph.parse(path=tmp_path / f"all.{ending}")} == wanted


@pytest.mark.parametrize("moment", ["joining clusters", "merging", "within the load"])
def test_a_killed_sync_leaves_no_part_of_it_and_the_next_finishes(aligned, tmp_path, moment):
    aligned.close()
    killed = subprocess.run([sys.executable, "-c", KILLED, tmp_path / "store", moment], timeout=300)
    assert killed.returncode == -signal.SIGKILL
    with flora_store.open(tmp_path / "store") as store:
        assert not store.query(f"ASK FROM <{MERGED}> {{ ?s ?p ?o }}")
        assert store.status().alignments[0].pending
        store.sync()
        verified = store.verify()
        assert (verified.clusters, verified.merged, verified.pending) == (1, 1, False)


def test_what_another_program_did_to_it_is_undone(merged, tmp_path):
    before = set(exported(merged, merged=True).splitlines())
    merged.close()
    pyoxigraph.Store(tmp_path / "store").update(
        f"DELETE WHERE {{ GRAPH ?g {{ <{ELIOT}> <urn:flora:vocab:cluster> ?o }} }};"
        f"DELETE WHERE {{ GRAPH <{MERGED}> {{ <{ELIOT}> ?p ?o }} }};"
        f"INSERT DATA {{ GRAPH <{MERGED}> {{ <urn:a> <urn:b> <urn:c> }} }}"
    )
    with flora_store.open(tmp_path / "store") as store:
        assert store.verify().merged < 1
        store.sync()
        assert set(exported(store, merged=True).splitlines()) == before


def test_rdflib_reads_it_by_name_and_not_in_the_union(merged, tmp_path):
    merged.close()
    dataset = rdflib.Dataset(store="Flora", default_union=True)
    dataset.open(str(tmp_path / "store"))
    fact = rdflib.URIRef(ELIOT), rdflib.RDFS.label, rdflib.Literal("Mary Ann Evans", lang="en")
    assert fact in dataset.graph(rdflib.URIRef(MERGED))
    assert list(dataset.triples(fact)) == []
    dataset.close()


def test_a_service_answers_on_it_and_keeps_it_current_for_three_sources(store, tables, tmp_path):
    store.sync(*tables[:3], name="people", merge=True)
    store.close()
    question = f"SELECT ?town {{ <{row('club', 10)}> <urn:flora:column:staff:town> ?town }}"
    with (
        running(tmp_path / "store", "--every", "1s") as service,
        flora_store.open(tmp_path / "store") as client,
    ):

        def towns(path):
            answer = service.http.get(path, params={"query": question}, headers={"accept": "text/csv"})
            return answer.text.split()[1:]

        assert (towns("/merged"), towns("/merged/people"), towns("/sparql")) == (["Vienna"], ["Vienna"], [])
        assert service.http.get("/merged/none", params={"query": question}).status_code == 404
        write_table(tables[0], PEOPLE)
        eventually(lambda: len(client.clusters(of="club:10")[0].members) == 3)
        eventually(lambda: client.query(f"ASK {{ <{row('staff', 10)}> ?p ?o }}", merged=True))
        assert [each[0].value for each in client.query(question, merged=True)] == ["Vienna"]
        assert client.disagreements() == client.held_back() == []


def test_a_differing_date_is_listed_with_its_sources(whole, tables):
    write_table(tables[2], PEOPLE | {"4": ("Alan Turing", "1921-06-23", "Maida Vale")})
    whole.sync()
    whole.accept("staff:4", "club:4")
    whole.accept("guests:4", "club:4")
    [found] = whole.disagreements()
    assert [(each.source, each.relation.label, each.value.value) for each in found.statements] == [
        ("staff", "born", "1912-06-23"),
        ("guests", "born", "1912-06-23"),
        ("club", "born", "1921-06-23"),
    ]
    [ready] = (each.text for each in whole.ready_queries() if each.name == "disagreements")
    assert {(each["left"].value, each["rightValue"].value) for each in whole.query(ready)} == {
        (row("staff", 4), "1921-06-23"),
        (row("guests", 4), "1921-06-23"),
    }


def test_spellings_scripts_and_further_values_are_no_disagreement_but_another_author_is(aligned):
    def listed():
        return {tuple(each.value.label for each in found.statements) for found in aligned.disagreements()}

    pen_names = {("Mark Twain", "Samuel Clemens"), ("George Eliot", "Mary Ann Evans")}
    assert listed() == pen_names
    aligned.update(
        PREFIXES
        + "WITH <urn:flora:graph:encyclopedia> DELETE { e:E101 enc:created e:E202 ; enc:birthDate ?d } "
        "INSERT { e:E102 enc:created e:E202 . e:E101 enc:birthDate '1775' } WHERE { e:E101 enc:birthDate ?d }"
    )
    assert listed() == pen_names | {("Jane Austen", "Charles John Huffam Dickens")}


def test_the_commands_query_export_and_compare(cli, examples):
    cli("sync", examples / "library.ttl", examples / "encyclopedia.ttl", "--merge")
    assert "Henrik Ibsen" in cli("query", "--merged", "--file", examples / "question.rq").stdout
    assert f"<{ELIOT}> <http://www.w3.org/2002/07/owl#sameAs> <{EVANS}> ." in cli("export", "--merged").stdout
    assert "not written as sssom" in cli("export", "--merged", "--format", "sssom").stderr
    assert "encyclopedia  label  Samuel Clemens" in cli("disagreements").stdout
    assert len(cli("disagreements", "--format", "csv").stdout.splitlines()) == 5
