"""Frames as gold and as seeds, and one frame on its own."""

import pandas
import polars
import pyarrow
import pytest

import flora_store
from flora_store.errors import InputError

GOLD = {"supplier_id": ["B-31", "B-60", "B-17"], "shop_id": ["001", "002", "003"]}


@pytest.fixture
def shops(store, examples):
    store.sync(examples / "shop.csv", examples / "supplier.csv", id_column={"supplier": "Article"})
    return store


def test_gold_can_be_a_frame(shops):
    for frame in (pandas.DataFrame(GOLD), polars.DataFrame(GOLD), pyarrow.table(GOLD)):
        found = shops.evaluate(frame)
        assert (found.gold, found.correct) == (3, 3)
    assert shops.evaluate(pandas.DataFrame(GOLD).set_index("shop_id")).correct == 3
    assert shops.evaluate(pandas.DataFrame(GOLD).assign(match=[True, True, False])).gold == 2


def test_the_frame_of_the_links_is_a_gold_that_they_meet(shops):
    found = shops.evaluate(shops.links().to_frame())
    assert found.gold > 3 and (found.precision, found.recall) == (1, 1)


def test_seeds_can_be_a_frame_and_are_remembered(shops):
    shops.sync(seeds=pandas.DataFrame([["001", "B-60"]]))
    assert not shops.sync(full=True).gone
    assert shops.explain("001").right.value.endswith("B-60")


@pytest.mark.parametrize(
    ("gold", "message"),
    [
        (pandas.DataFrame({"a": ["001"]}), "^The frame holds no pairs"),
        (pandas.DataFrame({"a": [], "b": []}), "^The frame has no rows"),
        ([("001", "B-31", 0.9)], "is not a pair"),
        (["ab"], "is not a pair"),
        (7, "not int"),
    ],
)
def test_what_holds_no_pairs_is_named(shops, gold, message):
    with pytest.raises(InputError, match=message):
        shops.evaluate(gold)


def test_align_finds_the_duplicates_in_one_frame(examples):
    shop = pandas.read_csv(examples / "shop.csv", dtype=str)
    links = flora_store.align(pandas.concat([shop, shop[:1].assign(id="copy")])).to_frame()
    same = links[links.kind == "sameAs"]
    assert [{*pair} for pair in zip(same.subject_id, same.object_id, strict=True)] == [{shop.id[0], "copy"}]
