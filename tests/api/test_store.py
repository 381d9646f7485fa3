"""Opening, attaching, and the methods other than `sync` and `evaluate`."""

import io

import pyoxigraph
import pytest
import rdflib

import flora_store
from flora_store import errors
from tests.api.names import (
    DUMAS,
    DUMAS_FATHER,
    DUMAS_SON,
    ELIOT,
    EVANS,
    GASKELL,
    GASKELL_ENTRY,
    GASKELL_FACTS,
    pairs,
)


def test_every_exported_name_is_there():
    for name in flora_store.__all__:
        assert getattr(getattr(flora_store, name), "__name__", name).endswith((name, "Literal"))


def test_closing_frees_the_store_though_results_and_errors_live_on(aligned, tmp_path):
    rows = aligned.query("SELECT * { ?a owl:sameAs ?b }")
    with pytest.raises(errors.QueryError) as kept:
        aligned.query("SELECT")
    with pytest.raises(errors.StoreLockedError):
        flora_store.open(tmp_path / "store")
    aligned.close()
    with pytest.raises(errors.StoreError, match="closed"):
        aligned.links()
    with flora_store.open(tmp_path / "store") as again:
        assert again.sync().entity_links == len(list(rows))
    assert "not valid SPARQL" in str(kept.value)
    del rows  # `kept` ties this frame in a cycle, and only this thread may drop a result.


def test_writes_on_an_attached_handle_are_noticed_and_its_graphs_are_left_alone(examples):
    handle, right = pyoxigraph.Store(), pyoxigraph.NamedNode("http://example.org/right")
    handle.load(path=examples / "library.ttl")
    handle.load(path=examples / "encyclopedia.ttl", to_graph=right)
    data = set(handle)
    with flora_store.attach(handle) as store:
        store.sync(pyoxigraph.DefaultGraph(), right)
        assert {quad for quad in handle if "urn:flora:" not in str(quad.graph_name)} == data
        handle.load(GASKELL_FACTS, pyoxigraph.RdfFormat.N_TRIPLES, to_graph=right)
        assert store.sync().mode == "warm"
        assert (GASKELL, GASKELL_ENTRY) in pairs(store.links())


def test_one_call_aligns_two_rdflib_graphs(aligned, examples):
    left, right = (rdflib.Graph().parse(examples / name) for name in ("library.ttl", "encyclopedia.ttl"))
    assert flora_store.align(left, right) == aligned.links()
    seeds = [(rdflib.URIRef(DUMAS), rdflib.URIRef(DUMAS_SON))]
    assert (DUMAS, DUMAS_SON) in pairs(flora_store.align(left, right, seeds=seeds))
    with pytest.raises(errors.InputError, match="right graph has no triples"):
        flora_store.align(left, rdflib.Graph())
    right.add((rdflib.Literal("a literal"), rdflib.RDFS.label, rdflib.Literal("as a subject")))
    with pytest.raises(errors.InputError, match="a literal"):
        flora_store.align(left, right)


def test_load_adds_removes_and_replaces(store):
    one, two = b"<a:a> <a:b> <a:1> .\n", b"<a:a> <a:b> <a:2> .\n"
    assert store.load("g", io.BytesIO(one + two)).added == 2
    assert store.load("g", io.BytesIO(one), remove=True).removed == 1
    replaced = store.load("g", io.BytesIO(one), replace=True)
    assert (replaced.added, replaced.removed) == (1, 1)
    assert [str(triple.object) for triple in store.query("CONSTRUCT WHERE { ?s ?p ?o }")] == ["<a:1>"]


def test_each_file_gets_its_own_rejects(store, tmp_path):
    files = [tmp_path / "a.nt", tmp_path / "b.nt"]
    for file in files:
        file.write_text(f"<a:a> <a:b> <a:c> .\n<bad {file.stem}> <a:b> <a:c> .\n")
    store.load("g", *files, skip_bad=True, rejects=tmp_path / "rejects.txt")
    assert "<bad a>" in (tmp_path / "rejects.txt").read_text()
    assert "<bad b>" in (tmp_path / "rejects-2.txt").read_text()


def test_published_changes_are_applied(store, tmp_path):
    (tmp_path / "1.rdfp").write_text("TX .\nA <a:a> <a:b> <a:1> .\nA <a:a> <a:b> <a:2> .\nTC .\n")
    assert store.load("g", tmp_path / "1.rdfp").added == 2
    (tmp_path / "in.nt").write_text("<a:a> <a:b> <a:1> .\n")
    (tmp_path / "out.nt").write_text("<a:a> <a:b> <a:1> .\n<a:a> <a:b> <a:2> .\n")
    store.patch("g", added=tmp_path / "in.nt", removed=tmp_path / "out.nt")
    assert [row["o"].value for row in store.query("SELECT ?o { ?s ?p ?o }")] == ["a:1"]


def test_a_failed_export_keeps_the_old_file(aligned, tmp_path):
    file = tmp_path / "out" / "links.ttl"
    file.parent.mkdir()
    aligned.export(file)
    assert (rdflib.URIRef(ELIOT), rdflib.OWL.sameAs, rdflib.URIRef(EVANS)) in rdflib.Graph().parse(file)
    before = file.read_bytes()
    with pytest.raises(errors.NotFoundError):
        aligned.export(file, name="other")
    assert [each.read_bytes() for each in file.parent.iterdir()] == [before]


def test_decisions_take_effect_at_once_and_travel_as_sssom(aligned, tmp_path):
    aligned.reject(EVANS, ELIOT)
    aligned.accept(DUMAS, DUMAS_FATHER, author="a curator")
    decided = pairs(aligned.links())
    assert (DUMAS, DUMAS_FATHER) in decided and (ELIOT, EVANS) not in decided
    assert aligned.export_decisions(tmp_path / "decisions.tsv") == 2
    aligned.undo(ELIOT, EVANS)
    assert (ELIOT, EVANS) in pairs(aligned.links())
    assert aligned.import_decisions(tmp_path / "decisions.tsv").added == 1
    assert pairs(aligned.links()) == decided


def test_a_backup_opens_as_a_store(aligned, tmp_path):
    with flora_store.open(aligned.backup(tmp_path / "copy")) as copy:
        assert copy.links() == aligned.links()


@pytest.mark.parametrize("filled", [True, False])
def test_the_ready_queries_run_filled_in_and_as_their_files_have_them(aligned, filled):
    from flora_store._api.ready import unfilled

    ready = aligned.ready_queries(entity=ELIOT, bound=0.9) if filled else unfilled()
    rows = {query.name: list(aligned.query(query.text)) for query in ready}
    links = aligned.links()

    def column(name, variable):
        return [row[variable].value for row in rows[name]]

    assert sorted(zip(column("links", "left"), column("links", "right"), strict=True)) == sorted(pairs(links))
    assert set(column("above", "left")) == {
        left for left, _ in pairs(link for link in links if link.score > 0.9)
    }
    assert len(rows["relations"]) == len(links) - len(pairs(links))
    assert {GASKELL, DUMAS_SON} <= set(column("unlinked", "entity"))
    assert not {ELIOT, EVANS} & set(column("unlinked", "entity"))
    assert {"George Eliot", "Mary Ann Evans"} <= set(column("facts", "value"))
    assert not any("urn:flora:" in iri for iri in column("facts", "property") + column("unlinked", "entity"))


def test_a_ready_query_s_parameter_cannot_add_sparql(aligned):
    for parameters in ({"entity": "a:b> } #"}, {"bound": "1 } #"}, {"other": 1}):
        with pytest.raises(errors.SettingsError):
            aligned.ready_queries(**parameters)


def test_load_takes_only_numbered_change_sets_for_changes(store, tmp_path):
    folder = tmp_path / "data"
    folder.mkdir()
    for number, name in enumerate(["2024-added.ttl", "2023_removed.ttl", "000001.added.nt", "books.nt"]):
        (folder / name).write_text(f"<a:s> <a:p> <a:{number}> .\n")
    assert store.load("one", folder / "2023_removed.ttl").added == 1
    assert store.load("all", folder).added == 4
    assert "books.nt" in store.patch("other", folder).warnings[0]
    (folder / "000001.removed.nt").write_text("<a:s> <a:p> <a:3> .\n")
    for files in ([folder], [folder / "books.nt", folder / "000001.removed.nt"]):
        with pytest.raises(errors.InputError, match=r"removed\.nt holds changes"):
            store.load("all", *files)
    assert store.load("all", folder / "000001.removed.nt").removed == 1
