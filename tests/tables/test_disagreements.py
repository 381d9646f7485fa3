"""Real conflicts come first, and a person's choice lasts."""

import pytest

import flora_store
from flora_store.errors import ConflictError, NotFoundError, SettingsError
from tests.tables.conftest import write_csv, written


def listed(store, **choices):
    return [
        (found.kind, *(each.value.label for each in found.statements))
        for found in store.disagreements(**choices)
    ]


def prices(store):
    return {row["title"]: row["price"] for row in written(store, clean=True)}


def replace_in(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_conflicts_come_gravest_first_and_wording_only_when_asked(shops):
    assert listed(shops) == [("conflict", "9.25", "19.25"), ("conflict", "10.99", "11.49")]
    assert listed(shops, all=True)[:2] == listed(shops)
    assert ("wording", "Madame Bovary", "Madame Bovary, a novel") in listed(shops, all=True)


def test_a_placeholder_is_no_conflict(store, copies):
    copies({"died": 0}, {"died": 1987}, others=[{"died": 1900 + 7 * each} for each in range(8)])
    assert (listed(store), listed(store, all=True)) == ([], [("placeholder", "0", "1987")])


def test_two_usual_words_conflict_though_they_are_spelled_alike(store, copies):
    others = [{"country": each} for each in ("Iran", "Iraq") * 3]
    copies({"country": "Iran", "town": "Ludlow"}, {"country": "Iraq", "town": "Ludlouw"}, others=others)
    assert listed(store, all=True) == [("conflict", "Iran", "Iraq"), ("wording", "Ludlow", "Ludlouw")]


def test_titles_that_each_shop_words_itself_are_left_out_and_prices_need_no_link(store, tmp_path):
    def offers(name, wording, rise):
        rows = [
            {"id": n, "ean": f"E-{n}", "title": wording.format(n), "price": 20 + 7 * n + rise}
            for n in range(12)
        ]
        return write_csv(tmp_path / f"{name}.csv", rows)

    store.sync(
        offers("a", "Steel kettle KX{} with filter", 0),
        offers("b", "Cordless KX{} water boiler", 2),
        key=["ean"],
    )
    assert [each.statements[0].relation.label for each in store.disagreements()] == ["price"] * 12


def test_a_settled_value_is_kept_until_it_is_taken_back(shops, tmp_path):
    shops.settle("B-23", "List price", author="Accounts")
    shops.settle("shop:003", "price", "11.00")
    shops.sync(full=True)
    shops.close()
    with flora_store.open(tmp_path / "store") as store:
        assert (prices(store)["Germinal"], prices(store)["Middlemarch"]) == ("19.25", "11.00")
        assert listed(store) == []
        assert ("settled", "9.25", "19.25") in listed(store, all=True)
        assert [(each.column, each.author) for each in store.settlements()] == [
            ("price", "Accounts"),
            ("price", None),
        ]
        store.settle("shop:004", "price", "")
        assert (prices(store)["Germinal"], len(store.settlements())) == ("", 2)
        store.unsettle("B-23", "price")
        assert (prices(store)["Germinal"], listed(store)) == ("9.25", [("conflict", "9.25", "19.25")])


def test_a_new_value_is_listed_again_and_all_new_values_end_the_choice(shops, examples):
    shops.settle("shop:004", "price", "12.00")
    replace_in(examples / "supplier.csv", "19,25", "29,25")
    shops.sync()
    assert (prices(shops)["Germinal"], listed(shops)[0]) == ("12.00", ("conflict", "9.25", "29.25"))
    replace_in(examples / "shop.csv", "9.25", "29.25")
    shops.sync()
    assert (prices(shops)["Germinal"], shops.settlements()[0].in_force) == ("29.25", False)


def test_a_choice_stays_with_the_thing_when_its_row_gets_another_id(shops, examples):
    shops.settle("B-23", "price")
    replace_in(examples / "supplier.csv", "B-23", "B-24")
    shops.sync()
    assert prices(shops)["Germinal"] == "19.25"


def test_a_settled_street_brings_its_town(store, copies):
    old, new = {"street": "4 Mill Lane", "town": "Ludlow"}, {"street": "88 Castle Street", "town": "Conwy"}
    copies(old, old, new)
    store.settle("3", "street")
    assert new.items() <= written(store, clean=True)[0].items()


def test_a_reference_is_settled_by_the_member_that_has_it(aligned):
    aligned.update(
        "PREFIX e: <http://encyclopedia.example.org/entry/> "
        "PREFIX enc: <http://encyclopedia.example.org/schema/> "
        "WITH <urn:flora:graph:encyclopedia> DELETE { e:E101 enc:created e:E202 } "
        "INSERT { e:E107 enc:created e:E202 } WHERE {}"
    )
    aligned.settle("e:E202", "writtenBy")
    assert aligned.clean_table(of_class="Novel").set_index("title").writtenBy["Emma"] == "Oscar Wilde"


def test_what_cannot_be_settled_is_refused_with_the_cause(shops):
    with pytest.raises(NotFoundError, match="The columns are title, author, year, price"):
        shops.settle("B-23", "cost", "1")
    with pytest.raises(NotFoundError, match="B-99"):
        shops.settle("B-99", "price", "1")
    with pytest.raises(NotFoundError, match="Nobody has settled"):
        shops.unsettle("B-23", "price")
    assert shops.settlements() == []


def test_a_member_without_a_value_cannot_give_one(store, copies):
    copies({"town": "Ludlow"}, {"town": ""})
    with pytest.raises(SettingsError, match="2 has no values of town"):
        store.settle("2", "town")


def test_an_alignment_with_settled_values_is_not_dropped_unasked(shops):
    shops.settle("B-23", "price")
    with pytest.raises(ConflictError, match="--discard-decisions"):
        shops.drop("shop-supplier")
    shops.drop("shop-supplier", discard_decisions=True)
    shops.sync("shop", "supplier")
    assert shops.settlements() == []


def test_the_command_lists_settles_and_takes_back(shops, run, tmp_path, monkeypatch):
    shops.close()
    monkeypatch.setenv("FLORA_STORE", str(tmp_path / "store"))
    assert "supplier:B-23 List price 19.25" in " ".join(run("disagreements").stdout.split())
    assert "Germinal" not in run("disagreements", "B-17").stdout
    run("disagreements", "supplier:B-23", "--settle", "price=9.99", "--comment", "By phone")
    assert run("disagreements", "--settled").stdout.split()[2:] == ["B-23", "price", "9.99", "By", "phone"]
    run("disagreements", "004", "--unsettle", "price")
    assert len(run("disagreements", "--format", "csv").stdout.splitlines()) == 5
    assert "Name the row" in run("disagreements", "--settle", "price", status=1).stderr
