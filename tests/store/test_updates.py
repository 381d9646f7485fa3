"""SPARQL updates do what Oxigraph would do, are journalled exactly, and never reach our graphs."""

import random
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pyoxigraph as ox
import pytest

from flora_store._sparql.updates import update
from flora_store._store import graphs, journal, links
from flora_store._store.names import graph_key
from flora_store._store.opening import attach_database, open_database
from flora_store._vocabulary import PREFIXES, is_own_graph
from flora_store.errors import ProtectedGraphError, QueryError, RemoteError
from tests.store.shorthand import EX, LEFT, align, canonical, commit, content, quad, same_as, touched

NAMES = {"": EX, "g": "urn:flora:graph:"}
START = """INSERT DATA { :z :p 0 . GRAPH g:left { :a :p 1, "x"@en ; :q :b, [ :p 2 ] . :b :p "007"^^xsd:int }
    GRAPH g:right { :a :p 1 . :c :q :a } }"""
OPERATIONS = [
    "INSERT DATA { GRAPH g:left { :n :p 'a;}#', [ :p ( 1 2 ) ] } :n :p 1 }",
    "DELETE DATA { GRAPH g:left { :a :p 1 . :b :p 7 . :no :p 1 } }",
    "DELETE WHERE { GRAPH g:left { :a ?p ?o } }",
    "DELETE WHERE { GRAPH ?g { ?s :p 2 } }",
    "WITH g:left DELETE { ?s :p ?o } INSERT { ?s :r ?o } WHERE { ?s :p ?o FILTER(?o<5&&?o>0) }",
    "WITH g:left DELETE { ?s :q ?o } INSERT { ?o :q ?s } WHERE { ?s :q ?o }",
    "DELETE { GRAPH ?g { ?s :p ?o } } INSERT { GRAPH ?g { ?s :p ?o } } WHERE { GRAPH ?g { ?s :p ?o } }",
    "INSERT { GRAPH g:right { ?s :r [ :p ?o ] } } USING g:left WHERE { ?s :q ?o }",
    "INSERT { ?o :r $s . ?s :r ?none } USING NAMED g:right WHERE { GRAPH ?g { ?s ?p ?o } }",
    "INSERT { GRAPH ?g { :v :p ?n } } WHERE { VALUES (?g ?n) { (g:new 1) (UNDEF 2) ('no' 3) } }",
    "WITH g:left INSERT { ?s :n ?n } WHERE { SELECT ?s (COUNT(*) AS ?n) { ?s :p ?o } GROUP BY ?s }",
    "INSERT { :t :p <<( ?s :p ?o )>> } WHERE { GRAPH g:right { ?s :p ?o } } # the end",
    "DELETEWHERE{GRAPHg:right{?s:q ?o}}",
    "INSERT { 'a'@en :p 1 . -2 :p [ :q .5 ] . GRAPH g:left { '3'^^xsd:int :p 1 ; :q 2 } :k :p 1 } WHERE {}",
    "DELETE { true :p 1 . :z :p 0 . :z :p <<( 1 :p 1 )>> } WHERE {}",
    "INSERT { ?s :in ?g } WHERE { ?z :p 0 OPTIONAL { GRAPH ?g { ?s :q ?o } } GRAPH ?h { ?s :p 1 } }",
    "CLEAR SILENT GRAPH g:right",
    "DROP SILENT GRAPH g:left",
    "CREATE SILENT GRAPH g:empty",
    "ADD SILENT g:left TO g:right",
    "COPY DEFAULT TO GRAPH g:left",
    "MOVE SILENT g:right TO DEFAULT",
    "MOVE g:left TO g:left",
    "CLEAR NAMED",
    "DROP ALL",
]


def data(store):
    return {each for each in store if not is_own_graph(graph_key(each.graph_name))}


def own(db):
    return {each for each in db.oxigraph if graph_key(each.graph_name).endswith(":pair")}


@pytest.fixture
def linked(db):
    update(db, START, prefixes=NAMES)
    align(db)
    commit(db, [same_as(1)])
    return db


@pytest.mark.parametrize("seed", range(120))
def test_an_update_has_oxigraphs_effect_and_the_journal_holds_it(seed):
    chance = random.Random(seed)
    chosen = [OPERATIONS[seed]] if seed < len(OPERATIONS) else chance.sample(OPERATIONS, chance.randint(2, 4))
    text = "\n;".join(chosen)
    plain, db = ox.Store(), attach_database(ox.Store(), all_writes_through_us=True)
    plain.update(f"{START};{text}", prefixes=PREFIXES | NAMES)
    update(db, START, prefixes=NAMES)
    before, position = data(db.oxigraph), journal.position(db)
    written = update(db, text, prefixes=NAMES)
    after = data(db.oxigraph)
    assert canonical(after) == canonical(plain)
    assert written.added - written.removed == len(after) - len(before)
    for graph in {LEFT, *(graph_key(each.graph_name) for each in before | after)}:
        changed = {each.subject for each in before ^ after if graph_key(each.graph_name) == graph}
        subjects = journal.changes(db, graph, position).subjects
        if subjects is None:
            assert any(
                operation.split()[0] in ("CLEAR", "DROP", "ADD", "COPY", "MOVE") for operation in chosen
            )
        else:
            assert set(subjects) == changed


@pytest.mark.parametrize(
    "text",
    [
        "INSERT DATA { GRAPH g:left { :n :p 1 } GRAPH <urn:flora:alignment:pair> { :a :p 1 } }",
        r"INSERT DATA { GRAPH <urn:fl\u006Fra:system> { :a :p 1 } }",
        "PREFIX f: <urn:flora:> DROP GRAPH f:scores:pair",
        "PREFIX f: <urn:flora:> CLEARSILENTGRAPHf:alignment:pair",
        "BASE <urn:flora:alignment:pair> CLEAR GRAPH <>",
        "WITH <urn:flora:alignment:pair> DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }",
        "DELETE WHERE { GRAPH <urn:flora:scores:pair> { ?s ?p ?o } }",
        "DELETE WHERE { GRAPH ?g { ?s owl:sameAs ?o } }",
        "INSERT { GRAPH ?g { :a :p 1 } } WHERE { BIND(IRI(CONCAT('urn:flora:align', 'ment:pair')) AS ?g) }",
        "INSERT { GRAPH ?g { :a :p 1 } } WHERE { BIND(<urn:flora:system> AS ?g) }",
        "CLEAR GRAPH g:left ; COPY g:right TO <urn:flora:alignment:pair>",
        "ADD DEFAULT TO GRAPH <urn:flora:decisions:pair>",
        "MOVE <urn:flora:alignment:pair> TO g:left",
        "CREATE GRAPH <urn:flora:alignment:other>",
        "LOAD <urn:nowhere> INTO GRAPH <urn:flora:scores:pair>",
        "INSERT { :a :p 1 } WHERE { FILTER(1<2)#>'''\n} ; DROP GRAPH <urn:flora:alignment:pair> #'''",
    ],
)
def test_an_update_aimed_at_our_graphs_is_refused_whole(linked, text):
    before = data(linked.oxigraph), own(linked)
    with pytest.raises(ProtectedGraphError):
        update(linked, text, prefixes=NAMES)
    assert (data(linked.oxigraph), own(linked)) == before


@pytest.mark.parametrize("text", ["DROP ALL", "CLEAR NAMED", "DELETE WHERE { GRAPH ?g { ?s ?p ?o } }"])
def test_an_update_of_all_graphs_passes_over_ours(linked, text):
    update(linked, text)
    linked.close()
    with open_database(linked.path) as db:
        assert not content(db)
        assert links.read(db, "pair") == [same_as(1)]
        assert not links.suspect(db, "pair")


@pytest.mark.parametrize(
    "where",
    [
        "SELECT ?o { GRAPH ?g { ?s ?p ?o } }",
        "{ SELECT (GROUP_CONCAT(?x) AS ?o) { GRAPH $g { ?s ?p ?x } } }",
        "OPTIONAL { GRAPH?g{ ?s flora:record ?o } }",
        "VALUES ?g { <urn:flora:system> } { SELECT ?o { GRAPH ?g { ?s flora:record* ?o } } }",
        "BIND(EXISTS { GRAPH ?g { ?s flora:record ?x } } AS ?o) FILTER(?o)",
    ],
)
def test_a_variable_graph_never_reads_the_records(linked, where):
    update(linked, f"INSERT {{ GRAPH <a:copy> {{ <a:s> <a:p> ?o }} }} WHERE {{ {where} }}")
    copied = str(content(linked, "a:copy"))
    assert LEFT not in copied and "true" not in copied


@pytest.mark.parametrize(
    "text",
    [
        "INSERT { :a :p ?o } WHERE { GRAPH <urn:flora:system> { ?s ?p ?o } }",
        "PREFIX graph: <urn:flora:> INSERT {:a :p ?o} WHERE { ?a a graph:c GRAPHgraph:system { ?s ?p ?o } }",
        "INSERT { :a :p ?o } WHERE { GRAPH ?g { SELECT ?o { ?s ?p ?o } } }",
        "INSERT { :a :p ?o } USING <urn:flora:system> WHERE { ?s ?p ?o }",
        "INSERT { :a :p ?o } USING NAMED <urn:flora:system> WHERE { GRAPH ?g { ?s ?p ?o } }",
        "WITH <urn:flora:system> INSERT { GRAPH g:left { :a :p ?o } } WHERE { ?s ?p ?o }",
        "ADD <urn:flora:system> TO g:left",
        "COPY <urn:flora:system> TO DEFAULT",
    ],
)
def test_an_update_that_would_read_the_records_is_refused(linked, text):
    with pytest.raises((ProtectedGraphError, QueryError), match=r"private records|subquery inside"):
        update(linked, text, prefixes=NAMES)


@pytest.mark.parametrize("verb", ["INSERT", "DELETE"])
def test_a_variable_in_data_is_named_as_the_fault(db, verb):
    with pytest.raises(QueryError, match=f"{verb} DATA takes no variables"):
        update(db, f"{verb} DATA {{ ?s <a:p> 1 }}")


def test_two_data_operations_cannot_share_a_blank_node(db):
    with pytest.raises(QueryError, match="share the blank node _:b"):
        update(db, "INSERT DATA { _:b <a:p> 1 } ; INSERT DATA { GRAPH <a:g> { _:b <a:p> 2 } }")
    assert update(db, "INSERT DATA { _:b <a:p> 1, _:b } ; INSERT DATA { _:c <a:p> '_:b' }").added == 3


def test_our_graphs_can_be_read_by_an_update(linked):
    assert update(linked, "COPY <urn:flora:alignment:pair> TO <urn:published>").added == 1


def test_an_update_that_fails_halfway_changes_nothing(linked):
    before, position = data(linked.oxigraph), journal.position(linked)
    with pytest.raises(QueryError, match="already exists"):
        update(linked, "DELETE WHERE { GRAPH g:left { ?s ?p ?o } } ; CREATE GRAPH g:right", prefixes=NAMES)
    assert (data(linked.oxigraph), journal.position(linked)) == (before, position)


def test_useless_updates_are_pointed_out(db):
    assert "changed nothing" in update(db, "DELETE WHERE { ?s ?p ?o }").warnings[0]
    assert "no alignment uses" in update(db, "INSERT DATA { <urn:a> rdfs:label 'a' }").warnings[0]
    assert update(db, "INSERT DATA { GRAPH <urn:g> { <urn:a> rdfs:label 'a' } }").warnings == ()


def test_each_operation_may_declare_its_prefixes(db):
    insert = f"INSERT DATA {{ GRAPH <{LEFT}> {{ e:a <{EX}p> 'x' }} }}"
    update(db, f"PREFIX e: <{EX}> {insert} ; PREFIX e: <{EX}b> {insert} ;")
    assert touched(db, 0) == {"a", "ba"}


def test_the_protocols_dataset_applies_to_where(linked):
    assert update(linked, "INSERT { ?s :r ?o } WHERE { ?s :q ?o }", prefixes=NAMES, using=[LEFT]).added == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("CLEAR ALL ;\nINSERT DATA {\n <urn:a> <urn:b> }", "line 3"),
        ("INSERT DATA { <urn:a> <urn:b> 1", "line"),
        ("INSERT DATA { ?s <urn:b> 1 }", "not valid"),
        ("DELETE DATA { [] <urn:b> 1 }", "not valid"),
        ("INSERT DATA { no:a <urn:b> 1 }", "prefix"),
        ("PREFIX a <urn:a> CLEAR ALL", "declaration"),
        ("CLEAR ALL ;; CLEAR ALL", "missing"),
        ("SELECT * { ?s ?p ?o }", "not valid"),
        ("INSERT {} WHERE " + "{" * 50_000, "nested"),
    ],
    ids=range(9),
)
def test_an_invalid_update_says_why(db, text, message):
    with pytest.raises(QueryError, match=message):
        update(db, text)


def test_load_is_journalled_and_its_document_cannot_name_our_graphs(db):
    class Documents(BaseHTTPRequestHandler):
        def do_GET(self):
            graph = "<urn:flora:alignment:pair>" if self.path == "/quads" else ""
            body = f"{quad('a').triple} {graph} .\n".encode()
            self.send_response(404 if self.path == "/gone" else 200)
            self.send_header("Content-Type", "application/n-quads")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Documents) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        for path in ("gone", "quads"):
            with pytest.raises((RemoteError, QueryError)):
                update(db, f"LOAD <{address}/{path}>")
        update(db, f"LOAD <{address}/triples> INTO GRAPH <{LEFT}>")
        server.shutdown()
    assert (graphs.user_graphs(db), content(db), touched(db, 0), own(db)) == (
        [LEFT],
        {quad("a")},
        None,
        set(),
    )


def test_an_update_over_all_graphs_copies_no_bookkeeping(linked):
    update(linked, "INSERT { GRAPH <urn:all> { ?s ?p ?o } } WHERE { GRAPH ?g { ?s ?p ?o } }")
    subjects = {each.subject.value for each in content(linked, "urn:all")}
    assert f"{EX}a" in subjects
    assert not [subject for subject in subjects if subject.startswith("urn:flora:")]
