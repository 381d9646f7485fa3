"""Graphs that hold a thing more than once."""

import io
import random

import pytest

from flora_store._engine.learning import staleness
from tests.sync.pairs import PREFIXES, Pair, full, short
from tests.sync.records import like, misspelt, records, written

SHIP = '@:name "{name}" ; @:port "{port}" ; @:berth "{street}" ; @:launched "{day}" ; @:hull "{code}"'
FLEET = records(120)


def copies_of(row, count, first=1):
    """Copy `c` of `e7` is `e7x{c}`."""
    chance = random.Random(row.n)
    fields = chance.choices(["name", "street", "port"], k=count)
    return [
        like(row, f"{row.n}x{first + place}", **{field: misspelt(chance, getattr(row, field))})
        for place, field in enumerate(fields)
    ]


COPIES = [copy for row in FLEET[:60] for copy in copies_of(row, 1 + row.n % 4)]


def load(store, text, **mode):
    store.load("ships", io.BytesIO((PREFIXES + text).encode()), **mode)


def deduplicated(store, rows, more="", template=SHIP, **options):
    load(store, written("l", template, rows) + more)
    return store.sync("ships", **options)


def clusters(store):
    return {frozenset(short(member.iri) for member in cluster.members) for cluster in store.clusters()}


def expected(rows):
    found = {}
    for row in rows:
        found.setdefault(str(row.n).split("x")[0], set()).add(f"l:e{row.n}")
    return {frozenset(members) for members in found.values() if len(members) > 1}


def test_copies_gather_with_one_link_for_each(store):
    report = deduplicated(store, FLEET + COPIES)
    assert clusters(store) == expected(FLEET + COPIES)
    assert (report.entity_links, report.relation_links) == (len(COPIES), 0)
    link = store.links()[0]
    explanation = store.explain(link.object, link.subject)
    assert (explanation.linked, explanation.score) == (True, link.score)
    assert not store.explain(full("l:e100")).linked


def test_a_graph_without_copies_gets_no_link_though_it_has_variants(store):
    variants = [
        like(row, f"{row.n}{size}", name=f"{row.name} Mark {size}") for row in FLEET[:40] for size in (2, 3)
    ]
    report = deduplicated(store, variants + FLEET[40:])
    assert store.links() == []
    assert report.hints[0].startswith("No duplicates")


def test_a_few_rows_are_enough(store):
    rows = [*FLEET[:4], like(FLEET[0], "0x1")]
    deduplicated(store, rows)
    assert clusters(store) == expected(rows)


def test_one_thing_held_a_thousand_times_is_one_cluster(store):
    rows = FLEET + copies_of(FLEET[0], 1000)
    assert deduplicated(store, rows).entity_links == 1000
    assert clusters(store) == expected(rows)


def test_a_record_that_mixes_two_things_does_not_chain_them(store):
    one, other = FLEET[3], FLEET[7]
    deduplicated(
        store, [*FLEET, *COPIES, like(one, "mixed", street=other.street, code=other.code, day=other.day)]
    )
    assert {cluster - {"l:emixed"} for cluster in clusters(store)} == expected(FLEET + COPIES)


def test_siblings_are_not_copies(store):
    deduplicated(store, FLEET[:30], template='@:name "{name}" ; @:mother @:{port} ; @:father @:of{port}')
    assert store.links() == []


def test_decisions_and_keys_hold_within_one_graph(store):
    rows = [*FLEET, *COPIES, like(FLEET[101], "100x1", code=FLEET[100].code)]
    deduplicated(store, rows, "l:e110 owl:sameAs l:e111 . l:e4 owl:differentFrom l:e4x1 .", key="hull")
    store.reject(full("l:e0x1"), full("l:e0"))
    store.accept(full("l:e113"), full("l:e112"))
    store.sync()
    apart = {frozenset(["l:e0", "l:e0x1"]), frozenset(["l:e4", "l:e4x1"])}
    joined = {frozenset(["l:e110", "l:e111"]), frozenset(["l:e112", "l:e113"])}
    assert clusters(store) == expected(rows) - apart | joined


@pytest.mark.parametrize("graphs", [["right"], ["left"], ["left", "right"]])
def test_many_entities_match_one_of_another_graph(store, graphs):
    sides = [FLEET[20:] + COPIES * (name in graphs) for name in ("left", "right")]
    pair = Pair(store, written("l", SHIP, sides[0]), written("r", SHIP, sides[1]), duplicates=graphs)
    found = {frozenset(member.replace("r:", "l:") for member in cluster) for cluster in clusters(store)}
    assert found >= expected(FLEET[20:] + [copy for copy in COPIES if int(copy.n.split("x")[0]) >= 20])
    assert all(left[3:].split("x")[0] == right[3:].split("x")[0] for left, right in pair.links())
    assert all(pair.explain(*link).linked for link in sorted(pair.links())[:40:4])
    assert ("l:berth", "r:berth") in pair.links("equivalentProperty")


def test_a_sync_that_meets_many_copies_names_the_option(store):
    pair = Pair(store, written("l", SHIP, FLEET), written("r", SHIP, FLEET))
    assert pair.first.hints == ()
    pair.add(right=written("r", SHIP, COPIES))
    assert "add --duplicates right" in pair.sync().hints[0]


@pytest.fixture
def never_learning_anew(monkeypatch):
    monkeypatch.setattr(staleness.Staleness, "is_too_great", lambda self: False)


@pytest.mark.usefixtures("never_learning_anew")
def test_clusters_follow_a_change_without_learning_anew(store):
    deduplicated(store, FLEET + COPIES)
    came = copies_of(FLEET[70], 2) + copies_of(FLEET[2], 1, first=8)
    went = [FLEET[0], FLEET[3], COPIES[1]]
    load(store, written("l", SHIP, came))
    load(store, written("l", SHIP, went), remove=True)
    assert store.sync().mode == "warm"
    assert clusters(store) == expected(row for row in FLEET + COPIES + came if row not in went)


@pytest.mark.usefixtures("never_learning_anew")
def test_copies_follow_their_original_without_learning_anew(store):
    pair = Pair(store, written("l", SHIP, FLEET[4:]), written("r", SHIP, FLEET + COPIES), duplicates="right")
    pair.add(written("l", SHIP, [FLEET[3]]))
    pair.remove(written("l", SHIP, [FLEET[7]]))
    pair.sync()
    assert sum(left == "l:e3" for left, _ in pair.links()) == 5
    assert not any(right.startswith("r:e7x") for _, right in pair.links())
    assert store.verify().agreement == 1
