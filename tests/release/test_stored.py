"""A store that release 0.1.0 wrote opens with all that it held, and syncs on."""

import json
import shutil

import pytest

import flora_store
from tests.release.pins import narrowed, unpacked
from tests.release.write_store import ENTRY, LIBRARY, append, held_of_graphs

SEED = (f"{LIBRARY}place/12", f"{ENTRY}E312")
ACCEPTED = (f"{LIBRARY}author/11", f"{ENTRY}E111")
REJECTED = (f"{LIBRARY}place/10", f"{ENTRY}E310")
AUSTEN = (f"{LIBRARY}author/1", f"{ENTRY}E101")
STOKER = (f"{LIBRARY}author/13", f"{ENTRY}E191")
"""Both ends came with the pending change."""

HOUSES = f"PREFIX lib: <{LIBRARY}terms/> SELECT ?name {{ ?author lib:address/lib:house/lib:name ?name }}"


@pytest.fixture
def released(tmp_path):
    return unpacked("0.1.0", tmp_path)


def pairs(store):
    return {(link.subject, link.object) for link in store.links() if link.kind == "sameAs"}


def houses(store):
    return [row["name"].value for row in store.query(HOUSES)]


def test_it_holds_the_sources_settings_links_decisions_and_history_that_the_release_read(old, released):
    pinned = json.loads((released / "held.json").read_text(encoding="utf-8"))
    assert narrowed(held_of_graphs(old), pinned) == pinned


def test_it_has_blank_nodes_seeds_and_a_pending_change(old):
    [alignment] = old.status().alignments
    assert alignment.settings == flora_store.Settings(threshold=0.4, alpha=2.5, max_list=10)
    assert (alignment.seeds, alignment.decisions, len(alignment.runs)) == (1, 2, 4)
    assert (alignment.pending, alignment.pending_triples) == (True, 7)
    assert houses(old) == ["Chawton Cottage"]
    assert STOKER not in pairs(old)


@pytest.mark.parametrize("keeps_its_cache", [True, False])
def test_a_sync_takes_in_the_pending_change_and_keeps_what_people_said(released, keeps_its_cache):
    if not keeps_its_cache:
        shutil.rmtree(released / "store" / "flora")
    with flora_store.open(released / "store", create=False) as old:
        [before] = old.status().alignments
        report = old.sync()
        assert report.mode == "cold" and "settings" not in report.reason
        assert old.sync().mode == "unchanged"
        [after] = old.status().alignments
        assert {SEED, ACCEPTED, AUSTEN, STOKER} <= pairs(old)
        assert REJECTED not in pairs(old)
        assert (after.settings, after.seeds, after.decisions) == (before.settings, 1, 2)
        assert after.runs[1:] == before.runs
        assert not after.pending
        assert old.verify().agreement == 1


def test_a_link_is_explained_before_any_sync(old):
    assert old.explain(AUSTEN[0]).right.value == AUSTEN[1]


def test_a_changed_source_is_compared_with_what_it_held_at_the_release(old, released):
    library = released / "sources" / "library.ttl"
    sizes = {graph.name: graph.triples for graph in old.status().graphs}
    append(library, 'author:10 lib:born "1835-11-30"^^xsd:date .\n')
    old.sync(f"library={library}", f"encyclopedia={library.with_name('encyclopedia.ttl')}")
    assert old.alignments() == ["library-encyclopedia"]
    sizes["library"] += 1
    assert {graph.name: graph.triples for graph in old.status().graphs} == sizes
    assert houses(old) == ["Chawton Cottage"]
    assert not old.query('ASK { ?book ?title "Cranford" }'), "an edit in the store outlasts a refresh"
