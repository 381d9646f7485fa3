"""Databases as sources of a store: links, their names, and what follows a change."""

import csv
import sqlite3
from contextlib import closing

import pandas
import polars
import pytest

import flora_store
from benchmarks.league import league, write_folder, write_sqlite
from flora_store import errors
from flora_store._formats.tabular.names import own_id
from tests.server.running import running


def linked(store):
    return {(own_id(link.subject), own_id(link.object)) for link in store.links() if link.kind == "sameAs"}


def told(report):
    return " ".join((*report.hints, *report.warnings))


def edit(file, old, new):
    assert old in file.read_text("utf-8")
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


@pytest.fixture
def shops(store, examples):
    store.sync(examples / "inventory", examples / "audit")
    return store


def test_a_folder_and_sqlite_are_linked_and_have_the_promised_iris(store, tmp_path):
    made = league()
    report = store.sync(
        write_folder(made.left, tmp_path / "a"), write_sqlite(made.right, tmp_path / "b.sqlite")
    )
    assert linked(store) == made.gold
    assert store.query(
        "ASK { <urn:flora:row:a:games:1> a <urn:flora:table:a:games> ; "
        "<urn:flora:column:a:games:home_team_id>/a <urn:flora:table:a:teams> }"
    )
    assert "Match.HostClubID → Club" in told(report)
    assert "a.appearances matches b.Lineup: game_id = MatchID, goals = Scored," in told(report)


def test_a_database_is_linked_to_a_graph(store, examples):
    report = store.sync(examples / "library.ttl", examples / "inventory")
    assert "inventory.authors matches Author: name = name." in report.hints


def test_the_date_of_a_game_tells_a_players_rows_apart_where_the_game_has_no_counterpart(store, tmp_path):
    made = league(3, unseen=0.3, miscounted=0.3)
    store.sync(write_folder(made.left, tmp_path / "a"), write_folder(made.right, tmp_path / "b"))
    assert 2 * len(linked(store) & made.gold) / (len(linked(store)) + len(made.gold)) > 0.94


def test_mappings_of_frames_are_databases_and_are_known_again(store):
    made = league()
    left = {name: pandas.DataFrame(rows) for name, rows in made.left.items()}
    right = {name: polars.DataFrame(rows) for name, rows in made.right.items()}
    left |= {
        ".odd/name: 1%": pandas.DataFrame({"id": [1], "note": ["Hi"]}),
        "empty": pandas.DataFrame({"id": []}),
    }
    store.sync(left, right)
    assert linked(store) == made.gold
    assert store.query("ASK { ?row a <urn:flora:table:left:.odd%2Fname%3A%201%25> }")
    left["appearances"] = left["appearances"][1:]
    assert store.sync(left, right).mode == "warm"
    with pytest.raises(errors.InputError, match="names and frames, and not 'teams' and a list"):
        store.sync(made.left, right)


def test_rows_and_columns_are_named_by_their_tables(shops, tmp_path):
    assert shops.explain("stock:1").right.label == "Count: Harbour Road, Emma"
    assert shops.explain("audit:Work:7").left.label == "Emma"
    assert shops.explain("stock.copies").right.value == "urn:flora:column:audit:Count:Counted"
    with pytest.raises(errors.NotFoundError, match="TABLE:ID"):
        shops.reject("1", "6")
    shops.reject("stock:1", "Count:6")
    (tmp_path / "seeds.csv").write_text("ours,theirs\nstock:2,Count:4\n")
    shops.sync(seeds=tmp_path / "seeds.csv", ignore=["authors.born", "name"])
    assert ("stock:1", "Count:6") not in linked(shops)
    assert ("stock:2", "Count:4") in linked(shops)
    measured = shops.evaluate([("books:1", "Work:7"), ("books:2", "Work:99")], complete=True)
    assert (measured.gold, measured.correct, measured.judged) == (2, 1, len(linked(shops)))
    shops.export(tmp_path / "links.csv")
    with (tmp_path / "links.csv").open(encoding="utf-8-sig") as file:
        assert {(row["left_id"], row["right_id"]) for row in csv.DictReader(file)} == linked(shops)


def test_a_stated_key_is_remembered_until_it_is_reset(shops):
    asked = "ASK { ?row <urn:flora:column:inventory:stock:copies>/a <urn:flora:table:inventory:shops> }"
    assert "as stated: stock.copies → shops." in told(shops.sync(foreign_key="stock.copies=shops"))
    shops.sync(foreign_key={"audit=Count.BranchID": "none"})
    assert shops.sync().mode == "unchanged"
    assert shops.query(asked)
    assert shops.query('ASK { ?row <urn:flora:column:audit:Count:BranchID> "1" }')
    shops.sync(reset=["foreign-key"])
    assert not shops.query(asked)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("stock.shop=shops", r"in inventory, the table stock has no column 'shop' \(the nearest: shop_id"),
        ("stock.copies=shop", "there is no table 'shop'"),
        ("stock.book_id+shop_id=shops", "differ in their number of columns"),
        ("audit=stock.copies=shops", "in audit, there is no table 'stock'"),
        ("other=stock.copies=shops", "names no source"),
        ("shops", "takes TABLE.COLUMN=TABLE"),
    ],
)
def test_a_key_that_fits_no_source_is_refused_and_forgotten(shops, key, cause):
    before = linked(shops)
    with pytest.raises(errors.SettingsError, match=cause):
        shops.sync(foreign_key=key)
    assert "--foreign-key" not in told(shops.sync(full=True))
    assert linked(shops) == before


def test_a_guessed_key_outlasts_a_table_that_fits_as_well(shops, examples):
    edit(examples / "inventory/stock.csv", "book_id", "ref")
    assert "guessed, which --foreign-key overrules: stock.ref → books." in told(shops.sync())
    (examples / "inventory/vans.csv").write_text("id,plate\n" + "".join(f"{n},AB{n}\n" for n in range(1, 9)))
    assert "stock.ref → books" in told(shops.sync())


def test_a_folder_that_is_left_with_one_table_stays_a_database(shops, examples):
    for name in ("books", "shops", "stock"):
        (examples / f"inventory/{name}.csv").unlink()
    shops.sync()
    assert ("authors:1", "Writer:4") in linked(shops)


def test_a_file_that_has_become_empty_does_not_empty_its_table(shops, examples):
    (examples / "inventory/shops.csv").write_text("")
    with pytest.raises(errors.InputError, match=r"shops\.csv is empty"):
        shops.sync()


def test_a_change_in_the_write_ahead_log_gives_a_warm_sync_that_equals_a_cold_one(store, tmp_path):
    made = league(unseen=0.2)
    file = write_sqlite(made.right, tmp_path / "b.db")
    with closing(sqlite3.connect(file, isolation_level=None)) as writer:
        writer.executescript("PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0")
        store.sync(write_folder(made.left, tmp_path / "a"), file)
        assert store.sync().mode == "unchanged"
        stamp = file.stat().st_mtime_ns
        gone = min(right for _, right in made.gold if right.startswith("Lineup"))
        writer.execute("DELETE FROM Lineup WHERE LineupID = ?", [int(gone.partition(":")[2])])
        writer.execute("UPDATE Match SET Day = '1 May 2031' WHERE MatchID <= 3")
        report = store.sync(settle=60)
        assert (report.mode, file.stat().st_mtime_ns) == ("warm", stamp)
        assert str(file) not in report.unsettled
    assert gone not in {right for _, right in linked(store)}
    checked = store.verify()
    assert (checked.agreement, checked.score_agreement) == (1, 1)


def test_a_running_service_takes_frames_and_stated_keys(tmp_path, examples):
    frames = {file.stem: pandas.read_csv(file) for file in (examples / "inventory").iterdir()}
    with running(tmp_path / "store"), flora_store.open(tmp_path / "store") as store:
        report = store.sync(("ours", frames), examples / "audit", foreign_key=["stock.shop_id=shops"])
        assert "as stated: stock.shop_id → shops." in told(report)
        assert ("stock:1", "Count:6") in linked(store)


def test_load_reads_a_database_too(store, examples):
    written = store.load("stock", examples / "inventory", foreign_key="stock.shop=shops")
    assert "fits no source" in " ".join(written.warnings)
    assert store.query("ASK { <urn:flora:row:stock:stock:1> ?column <urn:flora:row:stock:books:1> }")
