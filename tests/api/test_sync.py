"""`sync`: what it remembers, and what bad input leaves behind."""

import os
import shutil
import threading

import pyoxigraph
import pytest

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
    LIBRARY,
    pairs,
)


def contents(store):
    status = store.status()
    return status.graphs, [(each.name, each.settings, each.seeds, each.runs) for each in status.alignments]


def test_the_examples_show_each_kind_of_link_and_of_restraint(aligned, examples):
    links = aligned.links()
    gold = {tuple(line.split("\t")) for line in (examples / "gold.tsv").read_text().splitlines()}
    assert pairs(links) == gold - {(DUMAS, DUMAS_FATHER)}
    schema = {
        (link.subject.rpartition("/")[2], link.kind, link.object.rpartition("/")[2], link.inverse)
        for link in links
    }
    assert ("writtenBy", "equivalentProperty", "created", True) in schema
    assert ("Novel", "subClassOf", "Work", False) in schema
    assert ("bornIn", "subPropertyOf", "livedIn", False) in schema
    assert ("livedIn", "subPropertyOf", "bornIn", False) not in schema


def test_a_changed_source_is_taken_in_warm(aligned, examples):
    assert aligned.sync().mode == "unchanged"
    with (examples / "encyclopedia.ttl").open("a") as file:
        file.write(GASKELL_FACTS)
    assert aligned.sync(refresh=False).mode == "unchanged"
    assert aligned.sync().mode == "warm"
    assert (GASKELL, GASKELL_ENTRY) in pairs(each.link for each in aligned.changes().changes)
    assert aligned.verify().agreement == 1


def test_options_are_remembered_until_they_are_reset(aligned):
    aligned.sync(method="paper", alpha=2)
    aligned.sync(threshold=0.5)
    assert aligned.status().alignments[0].settings == flora_store.Settings(
        method="paper", alpha=2, threshold=0.5
    )
    aligned.sync(reset=["theta-e", "alpha"])
    assert aligned.status().alignments[0].settings == flora_store.Settings(method="paper")
    aligned.sync(reset="all")
    assert aligned.status().alignments[0].settings == flora_store.Settings()


BAD_OPTIONS = [
    ({"threshold": 2}, errors.SettingsError),
    ({"treshold": 0.5}, errors.SettingsError),
    ({"reset": ["nothing"]}, errors.SettingsError),
    ({"left_query": "SELECT ?s { ?s ?p"}, errors.QueryError),
    ({"right_query": "missing.rq"}, errors.InputError),
    ({"seeds": "missing.tsv"}, errors.InputError),
    ({"literals": "./no/such/folder"}, errors.MatcherError),
    ({"publish": "a/folder"}, errors.SettingsError),
    ({"name": "two words"}, errors.FloraError),
    ({"encoding": "klingon"}, errors.SettingsError),
]


@pytest.mark.parametrize(("options", "error"), BAD_OPTIONS)
def test_a_bad_option_leaves_the_store_as_it_was(store, examples, options, error):
    sources = examples / "library.ttl", examples / "encyclopedia.ttl"
    for _ in ("first sync", "later sync"):
        before = contents(store)
        with pytest.raises(error):
            store.sync(*sources, **options)
        assert contents(store) == before
        store.sync(*sources)


def test_a_bad_second_source_leaves_the_first_unloaded(store, examples):
    (examples / "encyclopedia.ttl").write_text("<a:a> <a:b> <a:c> .\n<a:a> <a:b>")
    with pytest.raises(errors.InputError, match=r"encyclopedia\.ttl, line 2"):
        store.sync(examples / "library.ttl", examples / "encyclopedia.ttl")
    assert contents(store) == ((), [])


def test_a_query_that_fails_only_when_it_runs_is_not_remembered(store, examples, refusing_server):
    sources = examples / "library.ttl", examples / "encyclopedia.ttl"
    query = f"SELECT ?s ?p ?o {{ ?s ?p ?o LATERAL {{ SERVICE <{refusing_server}> {{ ?s ?p ?x }} }} }}"
    with pytest.raises(errors.FloraError):
        store.sync(*sources, left_query=query)
    assert contents(store) == ((), [])
    store.sync(*sources)
    with pytest.raises(errors.FloraError):
        store.sync(left_query=query)
    assert store.sync().mode == "unchanged"


def test_a_failed_run_is_in_the_history_and_the_links_stay(aligned, examples):
    links = aligned.links()
    (examples / "library.ttl").write_text("<a:a> <a:b>")
    with pytest.raises(errors.InputError):
        aligned.sync()
    assert "library.ttl" in aligned.status().alignments[0].runs[0].error
    assert aligned.links() == links


def test_a_failed_publication_keeps_the_links_and_names_the_way_on(store, examples, refusing_server):
    with pytest.raises(errors.RemoteError, match="--reset publish"):
        store.sync(examples / "library.ttl", examples / "encyclopedia.ttl", publish=refusing_server)
    assert (ELIOT, EVANS) in pairs(store.links())
    assert store.sync(reset=["publish"]).mode == "unchanged"


def test_the_seeds_file_is_oriented_checked_and_followed(aligned, tmp_path):
    seeds = tmp_path / "seeds.tsv"
    seeds.write_text(f"{DUMAS_SON}\t{DUMAS}\n{GASKELL_ENTRY}\t{GASKELL}\n")
    assert GASKELL_ENTRY in " ".join(aligned.sync(seeds=seeds).warnings)
    assert (DUMAS, DUMAS_SON) in pairs(aligned.links())

    aligned.update(f"INSERT DATA {{ GRAPH <urn:flora:graph:encyclopedia> {{ <{GASKELL_ENTRY}> <a:b> 1 }} }}")
    aligned.sync()
    assert (GASKELL, GASKELL_ENTRY) in pairs(aligned.links()), "a seed counts once its entity arrives"

    seeds.write_text(f"{DUMAS}\t{DUMAS_SON}\n{DUMAS}\t{DUMAS_FATHER}\n{ELIOT}\t{EVANS}\n")
    assert "not one to one" in " ".join(aligned.sync().warnings)
    assert DUMAS not in dict(pairs(aligned.links()))

    seeds.unlink()
    assert "has gone" in " ".join(aligned.sync().warnings)
    assert aligned.status().alignments[0].seeds == 1
    assert not aligned.sync(reset=["seeds"]).warnings
    assert aligned.status().alignments[0].seeds == 0


def test_a_query_file_is_followed(aligned, tmp_path):
    query = tmp_path / "left.rq"
    query.write_text(f"SELECT ?s ?p ?o {{ ?s a <{LIBRARY}terms/Town> ; ?p ?o }}", encoding="utf-16")
    aligned.sync(left_query=query)
    assert ELIOT not in dict(pairs(aligned.links()))
    query.write_text("CONSTRUCT WHERE { ?s ?p ?o }")
    aligned.sync()
    assert (ELIOT, EVANS) in pairs(aligned.links())


def test_graphs_go_by_short_name_iri_or_term(store, examples):
    store.load("books", examples / "library.ttl")
    with (examples / "encyclopedia.ttl").open("rb") as stream:
        store.load(pyoxigraph.NamedNode("http://example.org/facts"), stream)
    assert store.sync("books", "http://example.org/facts").name == "books-facts"
    again = store.sync("urn:flora:graph:books", pyoxigraph.NamedNode("http://example.org/facts"))
    assert (again.name, again.mode) == ("books-facts", "unchanged")
    with pytest.raises(errors.SettingsError, match="Both sides"):
        store.sync("books", "books")


def test_other_files_of_the_same_names_never_take_over_an_alignment(aligned, examples, tmp_path):
    others = shutil.copytree(examples, tmp_path / "others")
    sources = others / "library.ttl", others / "encyclopedia.ttl"
    with pytest.raises(errors.ConflictError):
        aligned.sync(*sources, name="library-encyclopedia")
    report = aligned.sync(*sources)
    assert report.name == "library-2-encyclopedia-2"
    assert "is the graph library-2" in report.warnings[0]


def test_with_several_alignments_sync_takes_all_and_other_calls_need_a_name(aligned):
    one = aligned.sync("library", "encyclopedia", name="paper", method="paper")
    total = aligned.sync()
    assert total.name == "library-encyclopedia, paper"
    assert total.entity_links == one.entity_links + aligned.sync(name="library-encyclopedia").entity_links
    with pytest.raises(errors.NotFoundError, match="library-encyclopedia, paper"):
        aligned.links()


def test_queries_and_writes_go_on_during_a_sync(aligned):
    answers = []

    def meanwhile():
        aligned.update(f"INSERT DATA {{ GRAPH <urn:flora:graph:encyclopedia> {{ {GASKELL_FACTS} }} }}")
        answers.append(bool(aligned.query(f"ASK {{ <{ELIOT}> owl:sameAs <{EVANS}> }}")))
        answers.append(aligned.status().alignments[0].pending)

    def progress(stage):
        if stage == "writing links":
            thread = threading.Thread(target=meanwhile, daemon=True)
            thread.start()
            thread.join(60)

    aligned.sync(full=True, progress=progress)
    assert answers == [True, True]
    assert aligned.sync().mode == "warm"
    assert (GASKELL, GASKELL_ENTRY) in pairs(aligned.links())


def test_a_report_names_the_files_that_were_left_to_settle(aligned, examples):
    seeds = examples / "gold.tsv"
    aligned.sync(seeds=seeds)
    for file in examples.iterdir():
        os.utime(file, (0, 0))
    assert aligned.sync(settle=60).unsettled == ()
    for file in (examples / "library.ttl", seeds):
        file.touch()
    assert aligned.sync(settle=60).unsettled == (str(examples / "library.ttl"), str(seeds))


def test_a_report_names_the_files_that_have_gone(aligned, examples):
    assert aligned.sync(seeds=examples / "gold.tsv").gone == ()
    files = examples / "library.ttl", examples / "gold.tsv"
    for file in files:
        file.unlink()
    assert aligned.sync().gone == tuple(map(str, files))
