"""Links, scores, the catalog and the history of runs."""

from dataclasses import replace
from datetime import UTC, datetime

import pyoxigraph as ox
import pytest

from flora_store._results.decisions import Decision
from flora_store._results.links import Link
from flora_store._settings import Settings
from flora_store._sources import registry
from flora_store._store import catalog, decisions, dropping, graphs, links, runs, writes
from flora_store._store.opening import attach_database, open_database
from flora_store._vocabulary import links_graph, scores_graph
from flora_store.errors import ConflictError, NotFoundError, SettingsError
from tests.store.shorthand import EX, LEFT, align, commit, content, quad, same_as, touched

EVERY_KIND = [
    Link(f"{EX}Author", "equivalentClass", f"{EX}Writer", 1.0),
    Link(f"{EX}Author", "subClassOf", f"{EX}Person", 0.75, support=12),
    Link(f"{EX}born", "equivalentProperty", f"{EX}birth", 0.5, support=3),
    same_as(1, 0.931),
    Link(f"{EX}wrote", "subPropertyOf", f"{EX}author", 0.0001, inverse=True, support=40),
]


def test_every_kind_of_link_reads_back_and_goes_without_a_trace(db):
    align(db)
    commit(db, EVERY_KIND)
    assert links.read(db, "pair") == EVERY_KIND
    assert len(content(db, links_graph("pair"))) == len(EVERY_KIND) + 1
    rescored = [replace(link, score=0.25) for link in EVERY_KIND]
    commit(db, rescored=list(zip(EVERY_KIND, rescored, strict=True)))
    assert links.read(db, "pair") == rescored
    commit(db, removed=rescored)
    assert not content(db, links_graph("pair")) | content(db, scores_graph("pair"))


def test_a_new_partner_with_the_same_score_keeps_the_score(db):
    align(db)
    commit(db, [same_as(1)])
    moved = replace(same_as(1), object=f"{EX}other")
    commit(db, added=[moved], removed=[same_as(1)])
    assert links.read(db, "pair") == [moved]


def test_a_large_first_write_can_be_read_and_paged(db):
    align(db)
    many = [*map(same_as, range(4500)), EVERY_KIND[-1]]
    report = commit(db, many, state={"token": "a"})
    assert set(links.read(db, "pair")) == set(many)
    assert runs.recent(db, "pair")[0].report == report
    assert [change.link for change in runs.changes(db, "pair", 1, limit=20, offset=1990)] == many[1990:2010]
    assert len(runs.changes(db, "pair", 1)) == len(many)
    assert catalog.get(db, "pair").state == {"token": "a"}


def test_a_commit_repairs_what_another_program_did_to_our_graphs():
    db = attach_database(ox.Store())
    align(db)
    commit(db, [same_as(1), same_as(2)])
    intact = content(db, links_graph("pair")) | content(db, scores_graph("pair"))
    db.oxigraph.clear_graph(ox.NamedNode(links_graph("pair")))
    db.oxigraph.extend([quad("stray", graph=links_graph("pair")), quad("stray", graph=scores_graph("pair"))])
    assert links.read(db, "pair") == []
    commit(db, [same_as(1), same_as(2)])
    assert content(db, links_graph("pair")) | content(db, scores_graph("pair")) == intact


def test_saving_an_alignment_keeps_its_cursor_and_seeds(db):
    align(db)
    stale = catalog.get(db, "pair")
    digest = catalog.save_seeds(db, "pair", [("b", "c"), ("a", "d")])
    commit(db, state={"token": "a"})
    catalog.save(db, replace(stale, settings=Settings(method="paper")))
    db.close()
    with open_database(db.path) as again:
        record = catalog.get(again, "pair")
        assert (record.settings.method, record.state, record.seeds_digest) == (
            "paper",
            {"token": "a"},
            digest,
        )
        assert catalog.seeds(again, "pair") == [("a", "d"), ("b", "c")]


@pytest.mark.parametrize("name", ["", "..", "a/b", "a b", "a>", "x" * 300])
def test_an_unsafe_name_is_refused(db, name):
    with pytest.raises(SettingsError):
        align(db, name)


def test_the_history_is_bounded_and_repeats_do_not_fill_it(db, monkeypatch):
    monkeypatch.setattr(runs, "MOST_RUNS", 4)
    align(db)
    for number in range(6):
        commit(db, [same_as(number)])
    for _ in range(3):
        runs.record_failure(db, "pair", datetime.now(UTC), "disk full")
    for _ in range(3):
        commit(db, mode="unchanged")
    found = [(run.id, run.error, run.changed) for run in runs.recent(db, "pair")]
    assert found == [(12, None, 0), (9, "disk full", 0), (6, None, 1), (5, None, 1)]
    with pytest.raises(NotFoundError):
        runs.changes(db, "pair", 4)


def test_drop_leaves_nothing_behind_but_asks_before_it_discards_decisions(db):
    writes.change(db, added=[quad("a")])
    align(db)
    catalog.save_seeds(db, "pair", [("a", "b")])
    commit(db, EVERY_KIND)
    made = Decision(
        subject=f"{EX}a", kind="sameAs", object=f"{EX}b", verdict="reject", time=datetime.now(UTC)
    )
    decisions.write(db, "pair", add=[made])
    with pytest.raises(ConflictError, match="pair"):
        registry.drop_graph(db, LEFT)
    with pytest.raises(ConflictError, match="decisions"):
        dropping.drop_alignment(db, "pair")
    dropping.drop_alignment(db, "pair", discard_decisions=True)
    assert not [each for each in db.oxigraph if "pair" in str(each)]
    with pytest.raises(NotFoundError):
        commit(db, [same_as(2)])
    assert registry.drop_graph(db, LEFT).removed == 1
    assert graphs.user_graphs(db) == []


def test_an_iri_that_only_a_lenient_load_accepts_can_be_linked_and_removed(db):
    db.oxigraph.bulk_load(f'<{EX}a|b> <{EX}p> "x" .', ox.RdfFormat.N_TRIPLES, lenient=True)
    align(db)
    odd = replace(same_as(1), subject=f"{EX}a|b")
    commit(db, [odd])
    assert links.read(db, "pair") == [odd]
    commit(db, removed=[odd])
    writes.change(db, removed=content(db, "default"))
    assert (links.read(db, "pair"), touched(db, 0, "default")) == ([], {"a|b"})
