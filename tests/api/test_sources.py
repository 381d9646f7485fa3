"""Which source a graph has: through other choices of graph, moves, copies and failed syncs."""

import json
import shutil
import tarfile
from pathlib import Path

import pyoxigraph as ox
import pytest

import flora_store
from flora_store import errors
from tests.api.names import DUMAS, DUMAS_SON, ELIOT, EVANS, GASKELL, GASKELL_ENTRY, GASKELL_FACTS, pairs

FILES = "library.ttl", "encyclopedia.ttl"


def sources(store):
    return {graph.name: graph.source for graph in store.status().graphs}


def triples(store, graph):
    return {
        str(each) for each in store.query(f"CONSTRUCT FROM <urn:flora:graph:{graph}> WHERE {{ ?s ?p ?o }}")
    }


@pytest.fixture
def dataset(examples):
    """A TriG file with the library as `urn:g:a`, the encyclopedia as `urn:g:b`, and a stray `urn:g:c`."""
    held = ox.Store()
    for name, file in zip("ab", FILES, strict=True):
        held.load(path=examples / file, to_graph=ox.NamedNode(f"urn:g:{name}"))
    held.update("INSERT DATA { GRAPH <urn:g:c> { <a:s> <a:p> 'stray' } }")
    held.dump(examples / "both.trig")
    return examples / "both.trig"


def test_two_graphs_of_one_file_are_two_sources(store, dataset, examples):
    other = examples / "encyclopedia.ttl"
    first = store.sync(dataset, other, from_graph="urn:g:a").name
    second = store.sync(dataset, other, from_graph="urn:g:c").name
    assert (first, second) == ("both-encyclopedia", "both-2-encyclopedia")
    assert store.sync(name=first).mode == "unchanged" and (ELIOT, EVANS) in pairs(store.links(first))
    assert store.sync(dataset, other, from_graph="urn:g:a").name == first
    with pytest.raises(errors.ConflictError, match=r"both \(urn:g:a\) and both-2"):
        store.sync(dataset, other)


def test_reading_options_can_be_given_for_each_source(store, dataset):
    store.sync(dataset, dataset, from_graph=["urn:g:a", "urn:g:b"])
    store.sync(f"x={dataset}", f"y={dataset}", from_graph={"y": "urn:g:b", "x": "urn:g:a"})
    assert pairs(store.links("x-y")) == pairs(store.links("both-both-2")) >= {(ELIOT, EVANS)}
    with pytest.raises(errors.SettingsError, match=r"names no source.*x, y"):
        store.sync(name="x-y", encoding="z=cp1252")
    with pytest.raises(errors.SettingsError, match="3 values for 2 sources"):
        store.sync(name="x-y", encoding=["cp1250", "cp1251", "cp1252"])


@pytest.fixture
def project(examples):
    """The examples with a store among them, which has seeds, a query, relative IRIs and a decision."""
    (examples / "seeds.tsv").write_text(f"{ELIOT}\t{EVANS}\n")
    (examples / "all.rq").write_text("CONSTRUCT WHERE { ?s ?p ?o }")
    with (examples / "library.ttl").open("a") as file:
        file.write("<#shelf> <a:holds> 3 .\n")
    with flora_store.open(examples / "store") as store:
        files = (examples / name for name in FILES)
        store.sync(*files, seeds=examples / "seeds.tsv", left_query=examples / "all.rq", skip_bad=True)
        store.accept(DUMAS, DUMAS_SON)
    return examples


@pytest.mark.parametrize("travel", [shutil.copytree, shutil.move])
def test_a_store_that_travels_with_its_files_follows_them(project, tmp_path, travel):
    with flora_store.open(project / "store") as store:
        library = triples(store, "library")
    new = Path(travel(project, tmp_path / "elsewhere" / "project"))
    with (new / "encyclopedia.ttl").open("a") as file:
        file.write(GASKELL_FACTS + "<a:s> <a:p> <a:b c> .\n")
    (new / "seeds.tsv").write_text(f"{ELIOT}\t{EVANS}\n{DUMAS}\t{DUMAS_SON}\n")
    with flora_store.open(new / "store") as store:
        assert store.sync(*(new / name for name in FILES)).gone == ()
        [alignment] = store.status().alignments
        assert (alignment.decisions, alignment.seeds) == (1, 2)
        assert (GASKELL, GASKELL_ENTRY) in pairs(store.links())
        assert triples(store, "library") == library, "relative IRIs stay what they were"
        (new / "all.rq").write_text("CONSTRUCT WHERE { ?s ?p ?o . ?s a ?class }")
        store.sync()
        assert "?class" in store.status().alignments[0].settings.left_query
    assert [file.is_relative_to(new) for file in tmp_path.rglob("rejects/*")] == [True]


def test_a_backup_finds_the_files_where_they_were_or_where_the_project_went(project, tmp_path):
    with flora_store.open(project / "store") as store:
        before = sources(store)
        store.backup(tmp_path / "backups" / "monday")
        store.backup(project / "backups" / "monday")
    with flora_store.open(tmp_path / "backups" / "monday") as store:
        assert store.sync().gone == () and sources(store) == before
    moved = project.rename(tmp_path / "moved")
    with flora_store.open(moved / "backups" / "monday") as store:
        assert store.sync().gone == () and sources(store)["library"] == str(moved / "library.ttl")


def test_a_backup_does_not_take_a_namesake_beside_it_for_its_source(project, tmp_path):
    (tmp_path / "library.ttl").write_text("<a:s> <a:p> <a:o> .")
    with flora_store.open(project / "store") as store:
        before = sources(store)
        store.backup(tmp_path / "monday")
    with flora_store.open(tmp_path / "monday") as store:
        assert store.sync().removed == 0 and sources(store) == before


def test_a_url_in_place_of_a_file_is_refused_without_its_key(aligned, refusing_server):
    with pytest.raises(errors.InputError, match="Download") as refusal:
        aligned.sync(seeds=f"{refusing_server}?key=s3cret")
    assert "s3cret" not in str(refusal.value)


def test_a_moved_store_of_the_first_release_takes_its_sources_back(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "release" / "store-0.1.0.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with flora_store.open(tmp_path / "store") as store:
        store.sync(*(tmp_path / "sources" / name for name in FILES))
        assert store.alignments() == ["library-encyclopedia"]


@pytest.mark.parametrize("has_a_source", [True, False])
def test_a_failed_sync_gives_a_graph_its_source_and_triples_back(
    store, examples, refusing_server, has_a_source
):
    library, other = examples / "library.ttl", examples / "other.ttl"
    if not has_a_source:
        store.load("library", library)
    store.sync(library if has_a_source else "library", examples / "encyclopedia.ttl")
    store.update(
        f"DELETE WHERE {{ GRAPH <urn:flora:graph:library> {{ <{GASKELL}> ?p ?o }} }} ; "
        "INSERT DATA { GRAPH <urn:flora:graph:library> { <a:s> <a:p> 'by hand' } }"
    )
    other.write_text("<a:s> <a:p> 'by hand', 'new' .")
    before = sources(store), triples(store, "library")
    query = f"SELECT ?s ?p ?o {{ ?s ?p ?o LATERAL {{ SERVICE <{refusing_server}> {{ ?s ?p ?x }} }} }}"
    with pytest.raises(errors.FloraError):
        store.sync(f"library={other}", "encyclopedia", left_query=query)
    assert (sources(store), triples(store, "library")) == before
    library.write_text(library.read_text() + "<a:s> <a:p> 'later' .")
    store.sync()
    assert len(triples(store, "library") ^ before[1]) == has_a_source
    assert (ELIOT, EVANS) in pairs(store.links())


def test_the_copy_of_a_context_is_remembered_and_followed(store, examples):
    address, copy, data = (
        "https://example.org/context?v=1",
        examples / "copy.jsonld",
        examples / "data.jsonld",
    )
    data.write_text(json.dumps({"@context": address, "@id": "a:s", "name": "Zola"}))
    copy.write_text(json.dumps({"@context": {"name": "a:name"}}))
    store.sync(data, examples / "library.ttl", context={address: copy})
    copy.write_text(json.dumps({"@context": {"name": "a:label"}}))
    store.sync()
    assert triples(store, "data") == {'<a:s> <a:label> "Zola"'}
