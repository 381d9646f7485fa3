"""Lists of people: who is entered twice, who has moved, and who only lives with someone."""

import csv

import pyoxigraph as ox
import pytest

import flora_store
from flora_store._engine.duplicates import copy_rounds
from flora_store._engine.duplicates.screening import screened
from tests.roles.customers import customers, gathered, pairs_in


@pytest.mark.parametrize("size", [3000, 30_000])
def test_couples_movers_and_batches_are_right_at_any_size(size, tmp_path):
    known = customers(size, seed=size)
    found = gathered(known.write(tmp_path / "customers.csv"))
    assert len(found & known.copies) >= 0.99 * len(known.copies) > 0
    assert len(found & known.movers) >= 0.99 * len(known.movers) > 0
    assert known.couples
    assert not found & known.couples
    assert len(found - known.copies - known.movers) <= 0.002 * len(found)


def test_someone_who_fills_half_of_the_list_is_one_cluster(tmp_path):
    known = customers(400, seed=5)
    copies = [known.rows[0] | {"id": f"copy{number}"} for number in range(400)]
    known.rows += copies
    with flora_store.attach(ox.Store()) as store:
        store.sync(known.write(tmp_path / "customers.csv"))
        largest = max(({member.id for member in cluster.members} for cluster in store.clusters()), key=len)
    assert largest >= {row["id"] for row in copies}
    assert len(largest) <= len(copies) + 2


def test_sparing_the_pairs_of_a_large_list_changes_no_score(tmp_path, monkeypatch):
    table, spared = customers(6000, seed=4).write(tmp_path / "customers.csv"), []

    def scores(may_spare):
        def screening(judge, pairs, is_spared):
            is_spared &= may_spare
            is_kept, weighed = screened(judge, pairs, is_spared)
            spared.append(((~is_kept).sum(), is_spared[is_kept].sum()))
            return is_kept, weighed

        monkeypatch.setattr(copy_rounds, "screened", screening)
        with flora_store.attach(ox.Store()) as store:
            store.sync(table)
            return {(link.subject, link.object): link.score for link in store.links()}

    in_full, quick = scores(may_spare=False), scores(may_spare=True)
    assert min(spared[-1]) > 0
    assert quick == pytest.approx(in_full, abs=0.011)


def test_couples_do_not_teach_that_a_given_name_may_differ(tmp_path):
    """Without birth dates, nothing but the given name tells them from copies. Here they outnumber those."""
    known = customers(2500, seed=1)
    spouses, copied = (
        set().union(*known.couples),
        set().union(*list(map(tuple, sorted(map(sorted, known.copies))))[:20]),
    )
    known.rows = [row for row in known.rows if row["id"] in spouses | copied]
    found = gathered(known.write(tmp_path / "customers.csv", without=["born", "entered", "list", "clerk"]))
    assert len(known.couples) > 60
    assert not found & known.couples
    assert len(found & known.copies) == 20


def test_a_household_in_two_lists_is_two_people(tmp_path):
    known = customers(500, seed=2)
    seconds = {max(pair) for pair in known.copies | known.movers | known.couples}
    rows = known.rows
    for name, is_second in (("left", False), ("right", True)):
        known.rows = [row for row in rows if (row["id"] in seconds) == is_second]
        known.write(tmp_path / f"{name}.csv")
    assert gathered(tmp_path / "left.csv", tmp_path / "right.csv") == known.copies | known.movers


@pytest.fixture
def with_rows(tmp_path):
    """Sync some rows amid a list of others. Each gives what it has of its own, and the rest is Agnes's."""
    agnes = {"first_name": "Agnes", "last_name": "Thorncastle", "born": "1961-03-14", "street": "9 Weir Lane"}
    agnes |= {"town": "Oxley", "postcode": "40417", "phone": "07700900123"}
    with flora_store.attach(ox.Store()) as store:

        def sync(**rows):
            known = customers(80, seed=3)
            known.rows += [agnes | own | {"id": id} for id, own in rows.items()]
            store.sync(known.write(tmp_path / "customers.csv"))
            return store, {pair for pair in pairs_in(store) if pair <= set(rows)}

        yield sync


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"last_name": "Okonkwo"}),
        ({}, {"street": "71 Quay Road", "town": "Brill", "postcode": "77120", "phone": "07700900777"}),
        ({"first_name": "Margaret", "born": ""}, {"first_name": "Peggy", "born": ""}),
        ({"last_name": "Ferrer Quiroga", "street": ""}, {"last_name": "Ferrer", "phone": ""}),
        ({"street": ""}, {"first_name": "Thorncastle", "last_name": "Agnes", "phone": ""}),
    ],
    ids=["new surname", "moved", "nickname", "second surname dropped", "columns exchanged"],
)
def test_people_change(with_rows, before, after):
    assert with_rows(a=before, b=after)[1] == {frozenset("ab")}


@pytest.mark.parametrize(
    ("one", "other", "words"),
    [
        ({}, {"first_name": "Rupert", "born": "1958-11-02"}, "share a home or an office"),
        ({}, {"first_name": "Rupert"}, "twins"),
        ({"last_name": "Thorncastle Sr", "born": ""}, {"last_name": "Thorncastle Jr"}, "must not differ"),
    ],
)
def test_explain_says_how_two_people_are_related(with_rows, one, other, words):
    store, pairs = with_rows(a=one, b=other)
    assert not pairs
    assert "related, and not the same" in (reason := store.explain("a", "b").reason)
    assert words in reason


def test_a_thin_row_joins_no_two_namesakes(with_rows):
    thin = dict.fromkeys(["born", "street", "town", "postcode", "phone"], "")
    other = {
        "born": "1990-07-21",
        "street": "3 Kiln Road",
        "town": "Brill",
        "postcode": "77120",
        "phone": "07700900456",
    }
    assert frozenset("ab") not in with_rows(a={}, b=other, t=thin)[1]


def test_a_warm_sync_profiles_the_rows_that_changed(tmp_path):
    known = customers(2500, seed=4)
    mover, spouse = (max(min(map(sorted, pairs))) for pairs in (known.movers, known.couples))
    rows, known.rows = known.rows, [row for row in known.rows if row["id"] not in (mover, spouse)]
    with flora_store.open(tmp_path / "store") as store:
        store.sync(known.write(tmp_path / "customers.csv"))
    known.rows = rows
    with flora_store.open(tmp_path / "store") as store:
        assert store.sync(known.write(tmp_path / "customers.csv")).mode == "warm"
        gathered_ids = set().union(*pairs_in(store))
        assert mover in gathered_ids
        assert spouse not in gathered_ids
        assert store.verify().agreement > 0.99


def test_the_heading_of_a_name_does_not_matter(tmp_path):
    firsts = ["James", "Maria", "Helen", "Trevor", "Oliver", "Susan", "Karen", "Peter", "Laura", "David"]
    lasts = ["Garcia", "Potts", "Hudson", "Evans", "Barnes", "Fischer", "Novak", "Moreau", "Clarke", "Weber"]
    rows = [
        [
            f"r{office}{desk}",
            f"{firsts[(office + 3 * desk) % 10]} {lasts[(office + desk) % 10]}",
            f"0155{office}44{office}7021",
        ]
        for office in range(10)
        for desk in range(3)
    ]
    with (tmp_path / "staff.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["id", "x1", "x2"], *rows, ["again", rows[4][1].upper(), rows[4][2]]])
    assert gathered(tmp_path / "staff.csv") == {frozenset(("again", rows[4][0]))}


def test_a_look_up_finds_someone_who_moved_and_not_a_spouse(tmp_path):
    known = customers(600, seed=5)
    partners = {max(pair): min(pair) for pair in known.movers | known.couples}
    asked = [row for row in known.rows if row["id"] in partners]
    known.rows = [row for row in known.rows if row["id"] not in partners]
    with flora_store.attach(ox.Store()) as store:
        store.load("customers", known.write(tmp_path / "customers.csv"))
        matches = {frozenset((hit.query_id, hit.id)) for hit in store.lookup("customers", asked) if hit.match}
    assert matches == known.movers
