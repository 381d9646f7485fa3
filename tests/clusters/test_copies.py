"""Clusters of sources that hold a thing more than once."""

import pytest

from flora_store import errors
from tests.clusters.conftest import PEOPLE, row, write_table

STRANGERS = {"x": ("Niels Abel", "1802-08-05", "Nedstrand"), "y": ("Evariste Galois", "1811-10-25", "Paris")}
WITH_COPIES = PEOPLE | {"1b": PEOPLE["1"], "1c": PEOPLE["1"], "2b": PEOPLE["2"]} | STRANGERS


@pytest.fixture
def copies(tmp_path):
    return write_table(tmp_path / "copies.csv", WITH_COPIES)


def ids(store, member):
    return [f"{each.source}:{each.id}" for cluster in store.clusters(of=member) for each in cluster.members]


def test_one_source_gives_its_duplicates_and_merges_them(store, copies, tmp_path):
    report = store.sync(copies, merge=True)
    assert (report.name, report.clusters) == ("copies-duplicates", 2)
    assert ids(store, "1c") == ["copies:1", "copies:1b", "copies:1c"]
    assert len(list(store.query("SELECT * { ?s copies:name ?name }", merged=True))) == 12
    assert all(store.explain(*two).linked for two in (("1", "1b"), ("1c", "1"), ("1b", "1c"), ("1c",)))
    assert not store.explain("1", "2").linked
    (tmp_path / "gold.csv").write_text("id,cluster\n1,a\n1b,a\n1c,a\n2,b\n2b,b\n")
    assert store.evaluate(tmp_path / "gold.csv").f1 == 1
    assert store.sync(copies, reset="all").clusters == 2
    with pytest.raises(errors.SettingsError, match="--name"):
        store.sync("copies-duplicates")


@pytest.mark.parametrize("member", ["1", "1b", "1c"])
def test_any_copy_is_taken_out_and_let_back_in(store, copies, member):
    store.sync(copies)
    [iri] = (each.iri for each in store.clusters(of=member))
    made = store.take_out(member)
    assert ids(store, member) == []
    assert [len(each.members) for each in store.clusters() if each.iri == iri] == [2]
    for each in made:
        store.undo(each.object, each.subject)
    assert [(each.iri, len(each.members)) for each in store.clusters(of=member)] == [(iri, 3)]


def test_seeds_and_decisions_may_give_one_entity_several_copies(store, tables, copies):
    store.sync(tables[1], copies, duplicates="copies", seeds=[("3", "3"), ("3", "x")])
    assert ids(store, "guests:1") == ["guests:1", "copies:1", "copies:1b", "copies:1c"]
    assert ids(store, "guests:3") == ["guests:3", "copies:3", "copies:x"]
    store.accept("guests:4", "copies:4")
    store.accept("guests:4", "copies:y")
    assert ids(store, "guests:4") == ["guests:4", "copies:4", "copies:y"]
    with pytest.raises(errors.ConflictError):
        store.accept("guests:5", "copies:y")


def test_two_copies_are_kept_apart_or_joined_by_a_person_among_three_sources(store, tables, copies):
    store.sync(*tables[:2], copies, duplicates="copies.csv")
    assert len(ids(store, "staff:2")) == 4
    store.reject("copies:2b", "copies:2")
    assert len(ids(store, "staff:2")) == 3
    store.accept("x", "y")
    assert ids(store, "x") == ["copies:x", "copies:y"]
    assert store.explain("x", "y").linked
    assert store.verify().clusters == 1
    store.undo(row("copies", "y"), "x")
    assert ids(store, "x") == []
