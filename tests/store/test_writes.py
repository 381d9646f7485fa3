"""The write path and its journal."""

import pyoxigraph as ox
import pytest

from flora_store._formats.rdf_input import RdfInput
from flora_store._store import edits, graphs, journal, writes
from flora_store._vocabulary import XSD, links_graph
from flora_store.errors import InputError, NotFoundError, ProtectedGraphError
from tests.store.shorthand import EX, LEFT, RIGHT, align, commit, content, ntriples, quad, touched


def load(db, *texts, mode="add"):
    inputs = [RdfInput(text.encode(), name=f"part{number}") for number, text in enumerate(texts)]
    return writes.load(db, LEFT, inputs, mode)


@pytest.fixture(params=["one transaction", "under a marker"])
def any_size(request, monkeypatch):
    if request.param == "under a marker":
        monkeypatch.setattr(edits, "MOST_IN_A_TRANSACTION", 0)
        monkeypatch.setattr(edits, "FEWEST_IN_A_BULK_LOAD", 0)


def test_only_real_changes_are_counted_journalled_and_announced(db):
    calls = []
    db.on_write(lambda: calls.append(1))
    writes.change(db, added=[quad("a"), quad("b"), quad("c", graph=RIGHT)])
    position = journal.position(db)
    assert writes.change(db, added=[quad("a")], removed=[quad("a"), quad("z")]) == writes.Written()
    assert writes.change(db, added=[quad("d")], removed=[quad("b")]) == writes.Written(1, 1, (LEFT,))
    assert (touched(db, position), touched(db, position, RIGHT), len(calls)) == ({"b", "d"}, set(), 2)
    assert journal.changes(db, LEFT, 0).triples == 4


def test_blank_nodes_keep_their_labels(db):
    blank = ox.Quad(ox.BlankNode("b1"), ox.NamedNode(f"{EX}p"), ox.BlankNode("b2"))
    writes.change(db, added=[blank])
    assert content(db, "default") == {blank}
    assert journal.changes(db, "default", 0).subjects == [ox.BlankNode("b1")]
    writes.change(db, removed=[blank])
    assert not content(db, "default")


@pytest.mark.usefixtures("any_size")
def test_load_adds_removes_and_replaces(db):
    assert load(db, ntriples([1, 2, 2]), ntriples([3])).added == 3
    position = journal.position(db)
    assert load(db, ntriples([3, 4])).added == 1
    assert load(db, ntriples([1, 9]), mode="remove").removed == 1
    assert load(db, ntriples([2, 4, 5]), mode="replace") == writes.Written(1, 1, (LEFT,))
    assert content(db) == {quad(2), quad(4), quad(5)}
    assert (touched(db, position), graphs.size(db, LEFT)) == ({"1", "3", "4", "5"}, 3)
    assert load(db, mode="replace").removed == 3


@pytest.mark.usefixtures("any_size")
@pytest.mark.parametrize("before", [[], [1]])
def test_a_bad_second_file_leaves_the_store_as_it_was(db, before):
    writes.change(db, added=map(quad, before))
    with pytest.raises(InputError, match="part1, line 3"):
        load(db, ntriples([2]), ntriples([3, 4]) + f"<{EX}a b> <{EX}p> <{EX}o> .\n")
    assert content(db) == set(map(quad, before))
    assert graphs.user_graphs(db) == [LEFT] * len(before)


@pytest.mark.usefixtures("any_size")
def test_what_was_loaded_can_be_removed_blank_nodes_and_odd_literals_too(db):
    kept = f'<{EX}a> <{EX}p> [ <{EX}q> "other" ] .'
    text = f'<{EX}a> <{EX}p> [ <{EX}q> "007"^^<{XSD}int>, "x"@EN ], ( 1 2 ) .'
    load(db, kept)
    before = content(db)
    load(db, text)
    assert load(db, text, mode="remove").warnings == ()
    assert content(db) == before
    assert "2 triples were not removed" in load(db, kept.replace("other", "no"), mode="remove").warnings[0]
    assert load(db, kept, mode="replace") == writes.Written()


def test_our_graphs_and_missing_ones_are_refused(db):
    with pytest.raises(ProtectedGraphError):
        writes.change(db, added=[quad("a"), quad("a", graph=links_graph("pair"))])
    with pytest.raises(ProtectedGraphError):
        writes.clear(db, "urn:flora:system")
    with pytest.raises(NotFoundError):
        load(db, ntriples([1]), mode="remove")
    assert not len(db.oxigraph)


def test_the_journal_is_kept_for_the_alignment_that_is_furthest_behind(db):
    align(db, "quick")
    align(db, "slow")
    writes.change(db, added=[quad("a")])
    commit(db, name="quick")
    assert touched(db, 0) == {"a"}
    commit(db, name="slow")
    assert touched(db, 0) is None


def test_the_journal_is_bounded_and_a_quiet_graph_stays_unchanged(db, monkeypatch):
    monkeypatch.setattr(journal, "MOST_ENTRIES", 3)
    sizes = []
    for number in range(10):
        writes.change(db, added=[quad(number)])
        sizes.append(len(content(db, "urn:flora:system")))
    assert sizes[-1] == sizes[3]
    assert (touched(db, 6), touched(db, 7), touched(db, 0, RIGHT)) == (None, {"7", "8", "9"}, set())


def test_a_large_graph_is_counted_once(db, monkeypatch):
    load(db, ntriples(range(2500)))
    monkeypatch.delattr(graphs, "count")
    writes.change(db, added=[quad("a"), quad("b")], removed=[quad(1)])
    assert graphs.size(db, LEFT) == 2501
