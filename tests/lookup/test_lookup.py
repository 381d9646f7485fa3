"""What a look-up finds, and what it leaves alone."""

import csv
import io
import shutil
import threading

import pandas
import pyoxigraph as ox
import pytest

import flora_store
from flora_store._lookup import answering, entering
from flora_store._sync.reading.extraction import Extraction
from flora_store._sync.snapshot.snapshot import Reading
from flora_store.errors import InputError, NotFoundError, ProtectedGraphError, SettingsError
from tests.lookup.people import JET, REGISTER, STRANGERS, matches, misspelt, people, renamed, table

KNOWN = [misspelt(row) for row in REGISTER[90:120]]
NEWCOMER = {"name": "Quentin Oxbury", "born": "1911-03-04", "town": "Ely", "phone": "111 2222"}


def add(store, row_id, row, verb="INSERT"):
    cells = (f'<urn:flora:column:people:{heading}> "{value}"' for heading, value in row.items())
    triples = f"<urn:flora:row:people:{row_id}> {'; '.join(cells)}"
    store.update(f"{verb} DATA {{ GRAPH <urn:flora:graph:people> {{ {triples} }} }}")


def test_known_records_match_and_strangers_do_not(either):
    assert matches(either.lookup("people", KNOWN + STRANGERS)) == {row["id"]: row["id"] for row in KNOWN}


def test_columns_need_not_have_the_headings_of_the_graph(either):
    rows = [renamed(row) for row in KNOWN + STRANGERS]
    assert matches(either.lookup("people", rows)) == {row["id"]: row["id"] for row in KNOWN}


def test_a_name_and_a_value_are_enough_and_the_reason_names_them(either):
    best, *others = either.lookup("people", "Jet Colgate", {"Date of birth": "1902-12-19"})
    assert (best.id, best.iri, best.label, best.match) == (
        "jet",
        "urn:flora:row:people:jet",
        "Jet Colgate",
        True,
    )
    assert best.reason in ("Agrees in name, born.", "Agrees in born, name.")
    assert not any(each.match for each in others)
    assert either.lookup("people", "Jet Colgat")[0].id == "jet"
    assert either.lookup("people", "Xyzzy Qwwq") == []


def test_a_namesake_with_other_values_is_no_match(either):
    best = either.lookup("people", NEWCOMER | {"name": "Jet Colgate"})[0]
    assert (best.id, best.match) == ("jet", False)
    assert "Differs in" in best.reason


def test_a_name_meets_its_parts_and_parts_meet_a_name(loaded, tmp_path):
    split = [
        {"id": row["id"], **dict(zip(("first_name", "surname"), row["name"].split(), strict=True))}
        for row in REGISTER
    ]
    loaded.load("split", table(tmp_path / "split.csv", split))
    for name in "Jet Colgate", "Colgate, Jet":
        assert matches(loaded.lookup("split", name)) == {"1": "jet"}
    assert (
        loaded.lookup("people", {"last name": "Colgate", "given name": "Jet"})[0].reason == "Agrees in name."
    )


def test_a_date_meets_one_that_is_written_as_a_number(store, tmp_path):
    compact = [row | {"born": row["born"].replace("-", "")} for row in REGISTER]
    store.load("people", table(tmp_path / "people.csv", compact))
    assert matches(store.lookup("people", "Jett Colegate", {"born": JET["born"]})) == {"1": "jet"}


def test_an_answer_depends_on_neither_the_batch_nor_the_limit(either):
    rows = [KNOWN[0], KNOWN[0] | {"id": "twin"}, *STRANGERS[:5], *KNOWN[1:5]]
    together = either.lookup("people", rows)
    assert together == [hit for row in rows for hit in either.lookup("people", [row])]
    assert matches(together)["twin"] == KNOWN[0]["id"]
    assert set(either.lookup("people", rows, limit=1)) <= set(together)


def test_the_short_way_into_a_snapshot_scores_as_the_ordinary_one(either, monkeypatch):
    def as_a_sync_reads(register, snapshot, _, values):
        record, store = ox.NamedNode(entering.RECORD), ox.Store()
        store.extend(ox.Quad(record, ox.NamedNode(each.predicate), ox.Literal(each.text)) for each in values)
        source = Extraction(store, ox.DefaultGraph())
        snapshot.read([Reading(source, [] if side == register.side else [record]) for side in (0, 1)])
        snapshot.match_literals()
        return int(snapshot.numbering.entities(1 - register.side, [entering.RECORD])[0])

    rows = [*KNOWN[:5], *STRANGERS[:5], JET | {"born": "1950-01-02", "phone": "999 1234"}]
    short = either.lookup("people", rows, limit=1)
    monkeypatch.setattr(answering, "enter", as_a_sync_reads)
    assert either.lookup("people", rows, limit=1) == short


def test_it_uses_what_an_alignment_has_learnt(store, tmp_path):
    """Only the links can show that the one source's codes stand for the other's towns."""
    codes = {town: f"Z{place}" for place, town in enumerate(sorted({row["town"] for row in REGISTER[1:]}))}
    coded = [{"id": row["id"], "name": row["name"], "zone": codes[row["town"]]} for row in REGISTER[1:]]
    twins = [{**REGISTER[number], "id": f"twin{number}", "name": "Ann Lee"} for number in (1, 2)]
    assert twins[0]["town"] != twins[1]["town"]
    asked = {"name": "Ann Lee", "zone": codes[twins[1]["town"]]}
    store.load("people", table(tmp_path / "people.csv", REGISTER + twins))
    assert matches(store.lookup("people", asked)) == {}
    store.sync(table(tmp_path / "coded.csv", coded), "people")
    assert matches(store.lookup("people", asked)) == {"1": "twin2"}


def test_copies_tie_until_they_are_one_cluster(store, tmp_path):
    copies = [row | {"id": f"copy-{row['id']}"} for row in REGISTER[:40]]
    store.load("people", table(tmp_path / "people.csv", REGISTER + copies))
    first, second = store.lookup("people", [JET], limit=2)
    assert not first.match and first.score == second.score <= 0.5
    assert first.reason.endswith("Another candidate fits about as well.")
    store.sync("people")
    first, second = store.lookup("people", [JET], limit=2)
    assert (first.match, second.match) == (True, False)
    assert first.cluster == second.cluster == store.clusters(of="jet")[0].iri


def test_a_key_links_and_bars(learnt):
    learnt.sync(key=["line=phone"])
    best = learnt.lookup("people", {"name": "Someone Else", "phone": JET["phone"]})[0]
    assert (best.id, best.score, best.match) == ("jet", 1, True)
    assert "jet" not in [hit.id for hit in learnt.lookup("people", [JET | {"phone": "999 0000"}])]


def test_it_can_be_held_to_a_class(store, examples):
    store.load("library", examples / "library.ttl")
    name = "Jane Austen"
    assert store.lookup("library", name)[0].iri == "http://library.example.org/author/1"
    assert "http://library.example.org/author/1" not in [
        hit.iri for hit in store.lookup("library", name, of_class="Novel")
    ]
    assert matches(store.lookup("library", "Pride and Prejudice", of_class="novel"))
    with pytest.raises(NotFoundError, match=r"no class 'Novell'\. Try Novel"):
        store.lookup("library", name, of_class="Novell")


def test_it_writes_nothing_and_sees_every_write(either):
    def everything():
        either.query_to(
            output := io.BytesIO(), "SELECT * FROM <urn:flora:system> { ?s ?p ?o } ORDER BY ?s ?p ?o"
        )
        return output.getvalue(), either.status()

    before = everything()
    assert matches(either.lookup("people", NEWCOMER)) == {}
    assert everything() == before
    add(either, "new", NEWCOMER)
    assert matches(either.lookup("people", NEWCOMER)) == {"1": "new"}
    add(either, "new", NEWCOMER, "DELETE")
    assert "new" not in [hit.id for hit in either.lookup("people", NEWCOMER)]


@pytest.mark.parametrize("has_looked_before", [False, True])
def test_it_does_not_wait_for_a_running_sync(learnt, has_looked_before):
    if has_looked_before:
        learnt.lookup("people", [JET])
    found = []

    def look_up_meanwhile(stage):
        if stage == "applying the rules":
            add(learnt, "new", NEWCOMER)
            other = threading.Thread(target=lambda: found.append(learnt.lookup("people", NEWCOMER)))
            other.start()
            other.join(120)
            assert found, "the look-up waited"

    learnt.sync(full=True, refresh=False, progress=look_up_meanwhile)
    assert matches(found[0]) == {"1": "new"}


def test_its_cache_outlives_the_process_and_may_be_lost(loaded, tmp_path):
    expected, cache = loaded.lookup("people", KNOWN[:3]), tmp_path / "store/flora/lookup"
    loaded.close()
    with flora_store.open(tmp_path / "store") as store:
        add(store, "new", NEWCOMER)
    with flora_store.open(tmp_path / "store") as store:
        assert matches(store.lookup("people", NEWCOMER)) == {"1": "new"}
        shutil.rmtree(cache)
        assert matches(store.lookup("people", KNOWN[:3])) == matches(expected)
        assert cache.exists()
        store.drop("people")
        assert not cache.exists()


def test_its_cache_does_not_grow_with_records_of_a_kind_that_the_register_lacks(store, tmp_path):
    store.load(
        "people", table(tmp_path / "people.csv", [{"id": row["id"], "name": row["name"]} for row in REGISTER])
    )
    sizes = []
    for number in range(12):
        store.lookup("people", [{"name": "Jet Colgate"}, {"name": f"{number}.5"}])
        sizes.append(sum(file.stat().st_size for file in tmp_path.rglob("arrays.bin")))
    assert sizes[-1] == sizes[3] > 0


def test_a_register_may_start_empty_and_grow(loaded, tmp_path):
    loaded.update("CLEAR GRAPH <urn:flora:graph:people>")
    assert loaded.lookup("people", "Jet Colgate") == []
    add(loaded, "new", NEWCOMER)
    assert matches(loaded.lookup("people", NEWCOMER)) == {"1": "new"}
    loaded.load("people", table(tmp_path / "more.csv", more := people(300, seed=2)))
    assert matches(loaded.lookup("people", [misspelt(more[7]), JET])) == {"p2-7": "p2-7"}


def test_a_store_in_memory_is_looked_in_too(tmp_path):
    with flora_store.attach(handle := ox.Store()) as store:
        store.load("people", table(tmp_path / "people.csv", REGISTER))
        assert matches(store.lookup("people", [JET])) == {"jet": "jet"}
        handle.clear_graph(ox.NamedNode("urn:flora:graph:people"))
        assert store.lookup("people", [JET]) == []


def test_a_file_a_frame_and_a_list_get_the_same_answers(loaded, tmp_path):
    rows = KNOWN[:3] + STRANGERS[:2]
    expected = loaded.lookup("people", rows)
    assert loaded.lookup("people", table(tmp_path / "asked.csv", rows)) == expected
    assert loaded.lookup("people", records=pandas.DataFrame(rows)) == expected
    assert list(expected.to_frame()["query_id"]) == [hit.query_id for hit in expected]


def test_bad_input_names_its_cause(loaded, examples):
    for error, cause, arguments in [
        (NotFoundError, "no graph nobody", ("nobody", "Jet")),
        (ProtectedGraphError, "maintained by", ("urn:flora:system", "Jet")),
        (SettingsError, "nothing to look up", ("people", " ")),
        (SettingsError, "number 2 is 7", ("people", ["Jet", 7])),
        (InputError, "not a table", ("people", examples / "library.ttl")),
        (InputError, "gone.csv", ("people", examples / "gone.csv")),
    ]:
        with pytest.raises(error, match=cause):
            loaded.lookup(*arguments)
    with pytest.raises(SettingsError, match="from 1 to 25"):
        loaded.lookup("people", "Jet", limit=0)


def test_the_command_writes_a_row_for_each_candidate(learnt, cli, tmp_path):
    cluster = learnt.clusters(of="jet")[0].iri
    learnt.close()
    asked = table(
        tmp_path / "asked.csv", [{"Name": "Jet Colgate", "DOB": "1902-12-19"}, {"Name": "Xq Zzyx", "DOB": ""}]
    )
    [first, *others] = csv.DictReader(
        cli("lookup", "people", "--file", asked, "--format", "csv").stdout.splitlines()
    )
    assert list(first) == ["query_id", "id", "iri", "label", "cluster", "score", "match", "reason"]
    assert [first[key] for key in ("query_id", "id", "cluster", "match")] == ["1", "jet", cluster, "true"]
    assert all(row["match"] == "false" for row in others)
    assert (
        "match  Jet Colgate  jet"
        in cli("lookup", "people", "Jet Colgate", "--value", "born=1902-12-19").stdout
    )
    assert "P=VALUE" in cli("lookup", "people", "--value", "1902").stderr
