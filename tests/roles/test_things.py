"""Firms, addresses, articles, payments and offers."""

import csv
import random
from itertools import combinations

import pyoxigraph as ox
import pytest

import flora_store
from tests.roles.customers import gathered, pairs_in
from tests.sync.records import word


@pytest.fixture
def table(tmp_path):
    def write(headings, rows, name="rows"):
        with (tmp_path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([["id", *headings], *([id, *row] for id, row in rows.items())])
        return tmp_path / f"{name}.csv"

    return write


def others(make, count=50):
    chance = random.Random(1)
    return {f"o{number}": make(chance) for number in range(count)}


@pytest.mark.parametrize(
    ("long", "short"),
    [
        ("{} Limited Liability Company", "{} LLC"),
        ("{} Gesellschaft mit beschränkter Haftung", "{} GmbH"),
        ("Общество с ограниченной ответственностью {}", "ООО {}"),
    ],
)
def test_a_legal_form_says_next_to_nothing(table, long, short):
    names = others(lambda chance: f"{word(chance)} {chance.choice(['Foods', 'Roofing', 'Marine'])}", 60)
    ids = list(names)
    left = table(["firm"], {id: [long.format(names[id])] for id in ids[:40]}, "left")
    forms = [long, short, "{}"]
    right = {f"r{id}": [forms[number % 3].format(names[id])] for number, id in enumerate(ids[20:])}
    assert gathered(left, table(["firm"], right, "right")) == {frozenset((id, f"r{id}")) for id in ids[20:40]}


def test_an_acronym_meets_its_name(table):
    rows = others(lambda chance: [" ".join(word(chance) for _ in range(3)), f"{word(chance)}ton"])
    rows["a"] = ["Institute of Coastal River Studies", "Marrowby"]
    rows["b"] = ["Northern Wool Growers Union", "Marrowby"]
    right = {f"r{id}": row for id, row in rows.items() if id not in "ab"} | {"ra": ["ICRS", "Marrowby"]}
    assert frozenset(("a", "ra")) in gathered(
        table(["name", "town"], rows, "left"), table(["name", "town"], right, "right")
    )


def test_a_house_or_flat_number_decides(table):
    rows = others(lambda chance: [f"{chance.randrange(1, 300)} {word(chance)} Street", "Oxley"])
    for id, address in {
        "a": "14 North Weir Avenue Flat 2",
        "b": "14 N Weir Ave #2",
        "flat": "14 North Weir Avenue Flat 3",
        "house": "41 North Weir Avenue Flat 2",
        "south": "14 South Weir Avenue Flat 2",
    }.items():
        rows[id] = [address, "Oxley"]
    assert gathered(table(["address", "town"], rows)) == {frozenset("ab")}


def test_no_row_without_a_size_joins_two_sizes(table):
    rows = others(
        lambda chance: [f"{word(chance)} Parka", chance.choice("SML"), chance.randrange(20, 90) + 0.99]
    )
    rows |= {
        id: ["Ravensworth Parka", size, 64.99] for id, size in zip("abcd", ["M", "M", "XL", ""], strict=True)
    }
    rows |= {f"again{number}": rows[f"o{number}"] for number in range(8)}
    found = gathered(table(["article", "size", "price"], rows))
    assert frozenset("ab") in found
    assert not found & {frozenset("ac"), frozenset("bc")}


def test_the_payments_of_a_standing_order_are_not_one(table):
    rows = others(
        lambda chance: [
            f"2025-{chance.randint(1, 12):02}-{chance.randint(13, 28)}",
            word(chance),
            chance.randrange(500, 9000) / 100,
        ]
    )
    rows |= {f"rent{month}": [f"2025-0{month}-20", "Quayside Lettings", 850.5] for month in range(1, 7)}
    rows["again"] = rows["rent3"]
    assert gathered(table(["day", "to", "sum"], rows)) == {frozenset(("again", "rent3"))}


def test_offers_that_are_each_worded_anew_gather_by_their_model(table):
    chance, rows = random.Random(2), {}
    extras = [
        "black",
        "boxed",
        "with case",
        "free delivery",
        "like new",
        "spare battery included",
        "two year warranty",
    ]
    for model in range(12):
        name = f"Vantor {word(random.Random(model // 3))} K{model + 3}40 cordless drill"
        for offer in range(15):
            rows[f"m{model}-{offer}"] = [" ".join([name, *chance.sample(extras, chance.randrange(5))])]
    truth = {frozenset(pair) for pair in combinations(rows, 2) if len({id.split("-")[0] for id in pair}) == 1}
    found = gathered(table(["offer"], rows))
    assert found <= truth
    assert len(found) > 0.8 * len(truth)


def test_the_variants_of_a_catalogue_are_not_gathered_as_offers_are(table):
    chance, kinds = (
        random.Random(3),
        ["lamp", "cordless drill driver kit with a case and a charger", "steel kitchen knife"],
    )
    names = [f"Vantor {word(chance)} {chance.choice(kinds)}" for _ in range(50)]
    rows = {
        f"{colour}{number}": [f"{name} {colour}"]
        for number, name in enumerate(names)
        for colour in ("red", "green")
    }
    rows["again"] = [rows["red7"][0].upper()]
    assert gathered(table(["title"], rows)) == {frozenset(("again", "red7"))}


def test_chapters_of_one_book_are_related_and_not_the_same(table):
    chance, rows = random.Random(4), {}
    for book in range(12):
        volume = [
            f"{word(chance)} {word(chance)} Studies",
            f"{word(chance)} Press",
            f"{word(chance)} {word(chance)}",
        ]
        for chapter in range(4):
            rows[f"b{book}c{chapter}"] = [" ".join(word(chance) for _ in range(4)), *volume]
        rows[f"again{book}"] = rows[f"b{book}c3"]
    with flora_store.attach(ox.Store()) as store:
        store.sync(table(["title", "book", "publisher", "series"], rows))
        assert pairs_in(store) == {frozenset((f"again{book}", f"b{book}c3")) for book in range(12)}
        assert "related, and not the same: they share" in store.explain("b0c0", "b0c1").reason
