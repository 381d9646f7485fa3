"""The dataset of a query, and the outline of SPARQL texts."""

import pytest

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


def test_a_syntax_error_is_short_and_has_its_place(db):
    with pytest.raises(QueryError, match="line 2") as raised:
        evaluate(db.oxigraph, "SELECT * {\n ?s owl:sameAs ?o ?x }")
    assert len(str(raised.value)) < 250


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
