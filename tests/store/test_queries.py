"""The dataset of a query, and the outline of SPARQL texts."""

import random
from collections import Counter

import pytest
import rdflib
from pyoxigraph import Store

from flora_store._sparql import sparql_text
from flora_store._sparql.queries import evaluate
from flora_store._store import writes
from flora_store.errors import QueryError
from tests.store.shorthand import LEFT, RIGHT, align, commit, quad, same_as


def column(db, text, *dataset):
    return sorted(row[0].value for row in evaluate(db.oxigraph, text, *dataset))


def test_a_query_sees_the_union_unless_it_or_the_request_names_graphs(db):
    writes.change(db, added=[quad("a", "left"), quad("a", "right", RIGHT), quad("a", "default", "default")])
    assert column(db, "SELECT ?from { ?s ?p ?from }") == ["default", "left", "right"]
    assert column(db, f"SELECT ?o FROM<{LEFT}> {{ ?s ?p ?o }}") == ["left"]
    assert column(db, f"SELECT ?o FROM <{LEFT}> {{ ?s ?p ?o }}", [RIGHT]) == ["right"]
    assert column(db, "SELECT ?o { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }", None, [RIGHT]) == [
        "right"
    ]


def test_bookkeeping_matches_no_query_over_all_graphs(db):
    align(db)
    writes.change(db, added=[quad("a")])
    commit(db, [same_as(1)])
    writes.change(db, removed=[quad("a")])
    commit(db, removed=[same_as(1)])
    assert column(db, "SELECT ?s { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SELECT * {\n ?s owl:sameAs ?o ?x }", "at line 2, column 19, it cannot go on with `?x }`."),
        ("SELEC * { ?s ?p ?o }", "at line 1, column 1, it cannot go on with `SELEC * { ?s ?p ?o }`."),
        (
            "SELECT * { ?é ?p 'é' FILTER(FOO(?x)) }",
            "at line 1, column 29, it cannot go on with `FOO(?x)) }`.",
        ),
        ("SELECT * { ?s ?p ?o } LIMIT x", "at line 1, column 29, it cannot go on with `x`."),
        ("SELECT * { ?s ?p ?o \n", "at line 1, column 20, it ends too soon. A bracket may be left open."),
        ("SELECT * { ?s ?p ?o } GROUP BY ?s", "SELECT * is not authorized with GROUP BY."),
        ("SELECT * { ?s ?p <relative> }", "at line 1, column 18, IRI parsing failed."),
        ("SELECT * FROM ex:g { }", "the prefix ex: is not declared. Start with PREFIX ex: <IRI>."),
    ],
)
def test_a_syntax_error_shows_its_place(db, text, message):
    writes.change(db, added=[quad("a")])
    with pytest.raises(QueryError) as raised:
        evaluate(db.oxigraph, text)
    assert str(raised.value).endswith(message)


TRIPLES = [f"<a:{s}> <a:{p}> <a:{o}> ." for s in "abc" for p in "pq" for o in "abc"]
MENDED = [
    "?s ?p ?o",
    "?s <a:p> ?o ; <a:q> ?x . ?x ^<a:p> ?y FILTER(?x != ?y || !BOUND(?z))",
    "?s <a:p> ?o OPTIONAL { ?o <a:q> ?x FILTER(?x != ?s) OPTIONAL { ?x <a:q> ?y } } MINUS { ?s <a:q> ?s }",
    "{ ?s <a:p> ?o } UNION { ?s <a:q> ?o } UNION { ?s <a:p> ?o BIND(1 AS ?x) }",
    "VALUES (?s ?p) { (<a:a> <a:p>) (<a:a> <a:q>) } ?s ?p ?o FILTER NOT EXISTS { [] <a:q>/<a:q> ?o }",
    "{ SELECT ?s (COUNT(*) AS ?n) { ?s <a:p>+ ?o . ?o <a:q> ?x } GROUP BY ?s }",
    "SELECT ?s { ?s ?p ?o }",
]
REPEATING_BY_RIGHT = [
    "?s <a:p> []",
    "?s <a:p> _:o",
    "?s <a:p>/<a:q> ?o",
    "?s !<a:x> ?o",
    "VALUES ?s { <a:a> <a:a> } ?s ?p ?o",
    "VALUES ?s { <a:a> UNDEF } ?s ?p ?o",
    "?s <a:p> ?o { ?o <a:p> ?x } UNION { ?o <a:q> ?x }",
    "?s <a:p> ?o { SELECT ?o { ?o ?p ?x } }",
]


@pytest.mark.parametrize("pattern", MENDED + REPEATING_BY_RIGHT)
def test_the_union_answers_as_the_set_of_its_triples_would(pattern):
    for seed in range(10):
        triples = random.Random(seed).sample(TRIPLES, 10)
        left, right = " ".join(triples[:7]), " ".join(triples[3 if pattern in MENDED else 7 :])
        split, merged = Store(), Store()
        split.update(f"INSERT DATA {{ {left} GRAPH <a:right> {{ {right} }} }}")
        merged.update(f"INSERT DATA {{ {left} {right} }}")
        query = f"SELECT * {{ {pattern} }}"
        assert Counter(map(tuple, evaluate(split, query))) == Counter(map(tuple, merged.query(query)))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rdflib_sees_a_triple_once_with_all_its_graphs(tmp_path):
    dataset = rdflib.Dataset("Flora", default_union=True)
    dataset.open(str(tmp_path), create=True)
    both = " ".join(TRIPLES)
    dataset.store.flora.update(f"INSERT DATA {{ {both} GRAPH <a:g> {{ {both} }} GRAPH <a:h> {{ {both} }} }}")
    assert len(list(dataset.triples((None, None, None)))) == len(TRIPLES)
    assert len(dataset.query("SELECT * { ?s ?p ?o }")) == len(TRIPLES)
    assert len(list(dataset.quads())) == 3 * len(TRIPLES)
    dataset.close()


@pytest.mark.parametrize(
    "pattern",
    [
        "SERVICE <urn:x> {}",
        "sErViCeSILENT<urn:x>{}",
        "?s ?p 1SERVICE?x{}",
        "?s ?p trueSERVICE?x{}",
        "SERVICEowl:x {}",
        "?s ?p owl:a.b.SERVICE <urn:x> {}",
        "FILTER(1<2)SERVICE?x#>\n{}",
        "FILTER(?a<'>')SERVICE<urn:x>{}FILTER(?a='')",
        "?s ?p owl:a\\' SERVICE <urn:x> {} ?s ?p owl:a\\'",
    ],
)
def test_service_is_found_however_it_is_spelled(pattern):
    assert sparql_text.calls_a_service(f"SELECT * {{ {pattern} }}")


def test_a_declared_prefix_does_not_hide_a_keyword():
    text = "PREFIX : <urn:x> PREFIX service: <urn:y> ASK { service:x {} }"
    assert sparql_text.calls_a_service(text)


@pytest.mark.parametrize(
    "pattern",
    [
        "?service $load 'SERVICE <urn:x> {}', '''a'LOAD''', \"x\"@service",
        "service:a <urn:SERVICE#load> owl:service, _:service # SERVICE <urn:x> {}\n",
        "?s ?p ( <urn:a> <urn:b#service> ) FILTER(?s < ?service)",
    ],
)
def test_the_words_are_fine_in_strings_names_and_comments(pattern):
    assert not sparql_text.calls_a_service(f"PREFIX service: <urn:s> ASK {{ {pattern} }}")


def test_only_real_brackets_count_as_nesting():
    sparql_text.check_nesting("ASK { ?s ?p '" + "(" * 500 + "' " + "FILTER(?a<(1)) " * 500 + "}")
    with pytest.raises(QueryError, match="nested"):
        sparql_text.check_nesting("ASK { FILTER(1<" + "(" * 500 + "1" + ")" * 500 + "&&2>1) }")


@pytest.mark.parametrize("string", ["'a", "'''a\n'", '"' + '\\"' * 100_000], ids=["short", "long", "escapes"])
def test_a_string_that_is_never_closed_is_named(db, string):
    with pytest.raises(QueryError, match="line 2 is never closed"):
        evaluate(db.oxigraph, f"ASK {{\n ?s ?p {string} }}")
