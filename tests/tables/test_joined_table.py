"""All sources side by side, in files and in frames."""

import csv
import json
from pathlib import Path

import openpyxl
import pandas
import pytest

import flora_store
from tests.server.running import running
from tests.tables.conftest import write_csv, written

NOTES = ["=1+1", "007", "two\nlines", "@home", "Zoë", "-5"]


def test_it_has_all_columns_of_all_sources_and_the_rows_without_a_partner(shops):
    table = written(shops, joined=True)
    assert list(table[0]) == [
        *("cluster", "score", "shop.id", "shop.title", "shop.author", "shop.year", "shop.price"),
        *(f"supplier.{each}" for each in ("Article", "Book", "Writer", "First published", "List price")),
    ]
    scores = {(row["shop.id"], row["supplier.Article"]): row["score"] for row in table}
    links = {(row["left_id"], row["right_id"]): row["score"] for row in written(shops, format="csv")}
    assert scores == links | dict.fromkeys([("005", ""), ("010", ""), ("", "B-55")], "")


def test_a_row_with_several_partners_stands_beside_each(store, examples):
    store.sync(examples / "shop.csv", examples / "donations.csv", duplicates=["donations"])
    table = written(store, joined=True)
    assert [row["donations.id"] for row in table if row["shop.id"] == "001"] == ["d01", "d05", "d13"]
    assert len({row["donations.id"] for row in table} - {""}) == 18


def test_a_table_of_a_database_has_its_own_ids_and_keys(store, examples):
    store.sync(examples / "inventory", examples / "audit")
    stock = pandas.read_csv(examples / "inventory/stock.csv")
    found = stock.merge(store.joined_table(of_class="stock"), left_on="id", right_on="inventory.id")
    assert len(found) == len(stock)
    assert list(found.book_id) == list(found["inventory.book_id"])


@pytest.mark.parametrize(
    "ids", [list(range(1, 11)), list(map(str, range(1, 11))), [f"{n:03}" for n in range(10)]]
)
def test_ids_keep_their_type_in_a_frame(store, examples, ids):
    shop = pandas.read_csv(examples / "shop.csv").assign(id=ids)
    store.sync(("shop", shop), examples / "supplier.csv", id_column={"supplier": "Article"})
    found = shop.merge(store.joined_table(), left_on="id", right_on="shop.id")
    assert list(found.title) == list(found["shop.title"]) == list(shop.title)
    assert list(found.price) == list(found["shop.price"])
    assert found.score.gt(0.5).sum() == 8


def test_the_ids_of_a_clean_frame_lead_back_to_the_rows(store, examples):
    customers = pandas.read_csv(examples / "customers.csv")
    store.sync(customers)
    clean = store.clean_table()
    assert list(clean.ids) == [[1, 3, 6], [2, 5], [4], [7]]
    assert len(customers.merge(clean.explode("ids"), left_on="id", right_on="ids")) == 7


@pytest.mark.parametrize(("flag", "column"), [("--clean", "note"), ("--joined", "notes.note")])
def test_text_stays_text_in_every_format(run, flag, column):
    run("sync", write_csv(Path("notes.csv"), [{"id": n, "note": each} for n, each in enumerate(NOTES)]))
    for ending in ("csv", "tsv", "xlsx", "json"):
        run("export", flag, "-o", f"out.{ending}")
    header, *rows = openpyxl.load_workbook("out.xlsx").active.iter_rows()
    place = [cell.value for cell in header].index(column)
    assert [(row[place].value, row[place].data_type) for row in rows] == [(each, "s") for each in NOTES]
    assert [row[column] for row in json.loads(Path("out.json").read_bytes())] == NOTES
    for ending, delimiter in (("csv", ","), ("tsv", "\t")):
        with Path(f"out.{ending}").open(encoding="utf-8-sig", newline="") as file:
            cells = [row[column] for row in csv.DictReader(file, delimiter=delimiter)]
        assert cells == ["'=1+1", "007", "two\nlines", "'@home", "Zoë", "-5"]


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ("--clean --joined", "Choose one of"),
        ("--joined --prefer library", "--prefer goes with --clean"),
        ("--class Author", "--class with --clean or --joined"),
        ("--clean --format ttl", "not written as ttl"),
    ],
)
def test_a_wrong_choice_is_named_and_leaves_the_old_file(run, arguments, error):
    run("sync", "customers.csv")
    Path("old.csv").write_text("old")
    assert error in run("export", *arguments.split(), "-o", "old.csv", status=1).stderr
    assert Path("old.csv").read_text() == "old"


def test_all_clusters_have_every_row(run):
    run("sync", "customers.csv")
    rows = list(csv.DictReader(run("clusters", "--all", "--format", "csv").stdout.splitlines()))
    assert sorted(row["id"] for row in rows) == list("1234567")
    assert [row["label"] for row in rows if not row["score"]] == ["Ines Varga", "Owen Quill"]
    assert len(run("clusters", "--all", "--format", "tsv").stdout.splitlines()) == 4
    assert "4 clusters" in run("clusters", "--all").stderr


def test_a_service_gives_the_same_tables(shops, tmp_path):
    def results(store):
        return store.clean_table().to_csv(), store.joined_table().to_csv(), written(store, clean=True)

    shops.settle("shop:004", "price", "12.00")
    own = results(shops)
    shops.close()
    with running(tmp_path / "store"), flora_store.open(tmp_path / "store") as client:
        assert results(client) == own
        assert client.settlements()[0].value == client.unsettle("shop:004", "price").value == "12.00"
