"""Each thing once, with the best value in each column."""

import random

import pytest

from flora_store.errors import SettingsError
from tests.laws.population import FAMILY, GIVEN, address, person
from tests.sync.records import misspelt
from tests.tables.conftest import write_csv, written


def population(size, seed):
    """Return the truth, and up to five rows for each person, with slips, gaps and old addresses."""
    chance, truth, rows = random.Random(seed), {}, []
    for _ in range(size):
        true = {
            "first_name": GIVEN.pick(chance),
            "last_name": FAMILY.pick(chance),
            "born": person(chance)["born"].isoformat(),
            **address(chance),
            "phone": f"07{chance.randrange(10**9):09}",
        }
        for _ in range(chance.randint(1, 5)):
            row = true | (address(chance) if chance.random() < 0.08 else {})
            for column, value in row.items():
                lot = chance.random()
                if lot < 0.08:
                    row[column] = chance.choice(["", "", "n/a", "unknown"])
                elif lot < 0.16 and column in ("first_name", "last_name", "street", "town"):
                    row[column] = misspelt(chance, value)
                elif lot < 0.2:
                    row[column] = value.upper().replace("STREET", "ST").replace("ROAD", "RD")
            rows.append({"id": f"r{chance.getrandbits(48)}"} | row)
            truth[rows[-1]["id"]] = true
    chance.shuffle(rows)
    return truth, rows


def right_values(store, tmp_path, size, seed):
    """Count the clean table's right values, those of each cluster's fullest member, and all."""
    truth, rows = population(size, seed)
    store.sync(write_csv(tmp_path / "people.csv", rows))
    by_id, table = {row["id"]: row for row in rows}, written(store, clean=True)
    assert sorted(each for row in table for each in row["ids"].split("|")) == sorted(by_id)
    assert abs(len(table) - size) <= size / 50
    clean = fullest = total = 0
    for row in table:
        members = [by_id[each] for each in row["ids"].split("|")]
        member = max(
            members, key=lambda each: sum(cell not in ("", "n/a", "unknown") for cell in each.values())
        )
        true = truth[member["id"]]
        clean += sum(row[column] == value for column, value in true.items())
        fullest += sum(member[column] == value for column, value in true.items())
        total += len(true)
    return clean, fullest, total


def test_it_has_more_values_right_than_the_fullest_member_of_each_cluster(store, tmp_path):
    clean, fullest, total = right_values(store, tmp_path, 300, seed=1)
    assert total - clean < 0.6 * (total - fullest)


@pytest.mark.parametrize(
    ("values", "best"),
    [
        (["n/a", "unknown", "Glazier"], "Glazier"),
        (["n/a", "-", "?"], ""),
        (["Baker", "Glazier", "Glazier"], "Glazier"),
        (["Baker", "Baker", "Stone Masson", "Stone Mason", "Mason, Stone"], "Stone Mason"),
        (["H. Gardener", "H. Gardener", "Head Gardener"], "Head Gardener"),
        (["Baker", "Baker", "Baker", "Baker (ask again)"], "Baker"),
        (["Patissier", "Pâtissier"], "Pâtissier"),
        (["BAKER", "BAKER", "Baker"], "Baker"),
        (["1990", "1990-04-12"], "1990-04-12"),
    ],
)
def test_the_best_value_of_a_column(copies, values, best):
    others = [{"trade": each} for each in ("Cooper", "Fletcher", "Tanner", "Chandler")]
    assert copies(*({"trade": each} for each in values), others=others)["trade"] == best


def test_of_two_spellings_the_one_that_other_rows_have_wins(copies):
    others = [{"town": "Ludlow"}, {"town": "Ludlow"}]
    assert copies({"town": "Ludlouw"}, {"town": "Ludlow"}, others=others)["town"] == "Ludlow"


def test_a_place_is_not_short_for_another_that_the_table_has(copies):
    others = [{"town": each} for each in ("York", "New York") * 3]
    rows = ({"town": each} for each in ("York", "New York", "York"))
    assert copies(*rows, others=others, role={"town": "place"})["town"] == "York"


def test_zero_is_a_placeholder_among_years_and_a_value_among_counts(copies):
    others = [{"died": 1900 + 7 * number, "stock": number} for number in range(8)]
    rows = {"died": 0, "stock": 0}, {"died": 0, "stock": 0}, {"died": 1987, "stock": 4}
    found = copies(*rows, others=others)
    assert (found["died"], found["stock"]) == ("1987", "0")


def test_a_name_or_a_code_that_reads_like_a_placeholder_stays(copies):
    others = [{"given": "Ada", "country": "GB"}, {"given": "Ben", "country": "FR"}]
    row = {"given": "Nan", "country": "NA"}
    assert row.items() <= copies(row, row, others=others, role={"given": "given-name"}).items()


def test_a_street_is_never_put_into_the_town_of_another_address(copies):
    found = copies(
        {"street": "4 Mill Lane", "town": "Ludlow", "postcode": ""},
        {"street": "4 Mill Ln", "town": "Ludlow", "postcode": ""},
        {"street": "88 Castle Street", "town": "Conwy", "postcode": "LL32 8AY"},
    )
    assert (found["street"], found["town"], found["postcode"]) == ("4 Mill Lane", "Ludlow", "")


def test_it_has_the_first_sources_headings_and_the_rows_of_all(shops):
    table = written(shops, clean=True)
    assert list(table[0]) == ["cluster", "ids", "title", "author", "year", "price"]
    assert (len(table), table[0]["ids"]) == (11, "shop:001|supplier:B-31")
    assert list(table[-1].values())[1:] == ["supplier:B-55", "Moby-Dick", "Melville, Herman", "1851", "11.25"]
    assert {row["cluster"] for row in table} == {each.iri for each in shops.clusters(all=True)}


def test_a_person_whom_only_a_list_of_given_and_family_names_has_gets_a_full_name(store, examples):
    people = [
        ("Ines", "Varga", "1990-06-30"),
        ("Owen", "Quill", "1982-08-17"),
        ("Nora", "Tilley", "2001-05-02"),
    ]
    rows = [dict(zip(("first_name", "last_name", "born"), each, strict=True)) for each in people]
    store.sync(examples / "customers.csv", write_csv(examples / "members.csv", rows))
    assert written(store, clean=True)[-1]["name"] == "Nora Tilley"


def test_the_preferred_source_wins_an_even_vote(shops):
    def price(**choices):
        return next(
            row["price"] for row in written(shops, clean=True, **choices) if row["title"] == "Germinal"
        )

    assert [price(), price(prefer="supplier"), price(prefer="supplier.csv")] == ["9.25", "19.25", "19.25"]
    with pytest.raises(SettingsError, match="Its sources are shop, supplier"):
        price(prefer="market")


def test_a_graph_gives_a_table_for_a_class(aligned):
    authors = aligned.clean_table(of_class="Author").set_index("name")
    assert len(authors) == 14
    assert authors.loc["George Eliot", "bornIn"] == "Nuneaton"
    assert set(authors.loc["Oscar Wilde", "livedIn"].split("|")) == {"Dublin", "London", "Paris"}
    # Only the encyclopedia has this one, and says that its author `created` it.
    assert (
        aligned.clean_table(of_class="Work").set_index("title").writtenBy["Mansfield Park"] == "Jane Austen"
    )
    assert len(aligned.clean_table(of_class="lib:Play")) == 5
    assert {"Author", "Novel", "Town"} <= set(aligned.clean_table()["class"])
    with pytest.raises(SettingsError, match=r"no graph has such a class.*Author"):
        aligned.clean_table(of_class="Autor")


def test_the_clean_tables_of_databases_join_by_their_foreign_keys(store, examples):
    store.sync(examples / "inventory", examples / "audit")
    books, authors = (store.clean_table(of_class=each) for each in ("books", "authors"))
    joined = books.merge(authors, left_on="author_id", right_on="cluster")
    assert len(joined) == len(books)
    assert joined.set_index("title").name["Emma"] == "Jane Austen"
    assert {"class", "books.title", "authors.name"} <= set(store.clean_table().columns)


def test_a_sources_own_column_of_clusters_is_kept_beside_ours(copies):
    found = copies({"cluster": "north", "ids": "7"}, {"cluster": "north", "ids": "7"})
    assert (found["list.cluster"], found["list.ids"]) == ("north", "7")


def test_the_order_of_the_columns_outlasts_a_sync_that_reads_nothing(store, examples):
    store.sync(examples / "customers.csv")
    store.sync()
    assert list(written(store, clean=True)[0])[2:] == ["name", "born", "street", "town", "phone"]


@pytest.mark.parametrize("kind", ["clean", "joined"])
def test_a_table_never_takes_the_place_of_its_source(store, tmp_path, kind):
    _, rows = population(20, 1)
    source, other = write_csv(tmp_path / "people.csv", rows), write_csv(tmp_path / "more.csv", rows[:9])
    store.sync(source, other)
    before = source.read_bytes()
    with pytest.raises(SettingsError, match="is the source of people"):
        store.export(source, **{kind: True})
    assert source.read_bytes() == before
