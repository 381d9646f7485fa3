"""The queue as a table, and the way back from a colleague's spreadsheet."""

import csv
import io

import openpyxl
import pytest

import flora_store
from flora_store.errors import ConflictError, InputError, SettingsError
from tests.lookup.people import people
from tests.review.sheets import decided, fill, numbered, rows_in
from tests.server.running import running

IDS = [str(number) for number in range(1, 31)]


@pytest.fixture
def ask(tmp_path):
    return tmp_path / "ask.csv"


@pytest.fixture
def crossed(store, tmp_path):
    """Both tables count from 1, in opposite directions."""
    store.sync(numbered(tmp_path / "one.csv", IDS), numbered(tmp_path / "two.csv", IDS[::-1]))
    return store


def test_a_row_has_the_ids_the_score_and_the_values_side_by_side(store, examples, ask):
    store.sync(examples / "shop.csv", examples / "supplier.csv", id_column="supplier=Article")
    questions = store.queue(sample=True, output=ask)
    row = next(row for row in rows_in(ask) if row["a"] == "003")
    assert list(row)[:6] == ["a", "b", "score", "decision", "a.title", "b.Book"]
    assert list(row).index("b.Writer") == list(row).index("a.author") + 1
    assert (row["b"], row["decision"], row["b.Writer"]) == ("B-17", "", "Eliot, George")
    frame = questions.to_frame()
    assert list(frame) == list(row)
    assert list(frame["a"]) == [each.a for each in questions] == [each["a"] for each in rows_in(ask)]


def test_an_answer_settles_a_doubt_and_the_other_links_that_follow_are_counted(store, tmp_path, ask):
    rows = people(30)
    twins = [*rows, rows[0]]
    store.sync(numbered(tmp_path / "one.csv", IDS, rows), numbered(tmp_path / "two.csv", [*IDS, "31"], twins))
    assert {(each.a, each.b) for each in store.queue(2, output=ask)} == {("1", "1"), ("1", "31")}
    first, second = fill(ask, "no")
    imported = store.import_decisions(ask)
    assert (imported.added, imported.others_added, imported.others_removed) == (1, 1, 0)
    assert f"urn:flora:row:two:{second['b']}" in {link.object for link in store.links()}
    assert ("1", first["b"]) not in {(each.a, each.b) for each in store.queue()}
    again = store.import_decisions(ask)
    assert (again.added, again.unchanged, again.others_added) == (0, 1, 0)


@pytest.mark.parametrize("word", ["yes", "perhaps"])
def test_a_new_queue_does_not_replace_answers_that_are_not_imported(crossed, ask, word):
    crossed.queue(3, sample=True, output=ask)
    crossed.queue(3, sample=True, output=ask)
    fill(ask, word)
    filled = ask.read_bytes()
    with pytest.raises(SettingsError, match="another"):
        crossed.queue(3, sample=True, output=ask)
    assert ask.read_bytes() == filled
    fill(ask, "yes")
    crossed.import_decisions(ask)
    crossed.queue(3, sample=True, output=ask)
    assert [row["decision"] for row in rows_in(ask)] == [""] * 3


def test_a_workbook_keeps_its_headings_in_view_and_offers_yes_and_no(crossed, tmp_path):
    crossed.queue(3, sample=True, output=tmp_path / "ask.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "ask.xlsx").active
    [offer] = sheet.data_validations.dataValidation
    assert (sheet.freeze_panes, sheet["D1"].value) == ("A2", "decision")
    assert (str(offer.sqref), offer.formula1, offer.showErrorMessage) == ("D2:D4", '"yes,no"', False)


def test_nor_does_it_replace_a_source(crossed, tmp_path):
    with pytest.raises(SettingsError, match="is the source of one"):
        crossed.queue(output=tmp_path / "one.csv")


def test_graphs_are_asked_about_by_iri_and_label(aligned, ask):
    aligned.queue(1, output=ask)
    [row] = fill(ask, "yes")
    assert row["a"].startswith("http://library") and row["a.label"] and row["b.label"]
    aligned.import_decisions(ask)
    assert (row["a"], row["b"]) in {(link.subject, link.object) for link in aligned.links()}


@pytest.mark.parametrize("without", [(), ("pair",)])
def test_ids_that_both_tables_have_return_to_their_own_rows(crossed, ask, without):
    crossed.queue(6, sample=True, seed=0, output=ask)
    rows = fill(ask, " Yes ", "N", "", "TRUE", "?", "no.", without=without)
    crossed.import_decisions(ask)
    verdicts = {0: "accept", 1: "reject", 3: "accept", 5: "reject"}
    assert decided(crossed) == {(f"one:{rows[n]['a']}", f"two:{rows[n]['b']}", verdicts[n]) for n in verdicts}


@pytest.mark.parametrize(
    ("ids", "as_saved", "without"),
    [
        ([f"{n:04}" for n in range(30)], lambda cell: str(int(cell)), ()),
        ([f"{n:04}" for n in range(30)], lambda cell: str(int(cell)), ("pair",)),
        ([f"{n:0{width}}" for n in range(15) for width in (1, 4)], lambda cell: str(int(cell)), ()),
        ([str(4012345678901234500 + n) for n in range(30)], lambda cell: f"{int(cell):.5E}", ()),
        ([f"3-{n}" for n in range(1, 31)], lambda cell: f"{cell[2:]}-Mar", ()),
        ([f"={n}" for n in range(30)], str, ()),
    ],
    ids=["zeros", "zeros alone", "with and without zeros", "rounded", "dates", "formulas"],
)
def test_ids_survive_a_spreadsheet(store, tmp_path, ask, ids, as_saved, without):
    store.sync(numbered(tmp_path / "one.csv", ids), numbered(tmp_path / "two.csv", ids[::-1]))
    links = {(link.subject, link.object) for link in store.links() if link.kind == "sameAs"}
    store.queue(sample=True, output=ask)
    fill(ask, *["yes"] * 30, a=as_saved, b=as_saved, without=without)
    assert store.import_decisions(ask).added == 30
    assert {(each.subject, each.object) for each in store.decisions()} == links


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ";"), ("cp1251", ",")]
)
def test_a_file_is_read_as_people_save_it(crossed, ask, encoding, delimiter):
    crossed.queue(3, sample=True, seed=0, output=ask)
    rows, text = fill(ask, "yes", "no"), io.StringIO()
    header = [*(each.title() for each in reversed(rows[0])), "Comment"]
    body = [[*reversed(row.values()), "« seen »"] for row in rows]
    csv.writer(text, delimiter=delimiter).writerows([["To check"], [], header, *body, [""] * len(header)])
    ask.write_bytes(text.getvalue().encode(encoding))
    assert crossed.import_decisions(ask).added == 2
    assert {each.comment for each in crossed.decisions()} == {"« seen »"}


def test_a_workbook_and_a_frame_come_back(crossed, tmp_path):
    questions = crossed.queue(4, sample=True, seed=0, output=tmp_path / "ask.xlsx")
    book = openpyxl.load_workbook(tmp_path / "ask.xlsx")
    book.active["D2"], book.active["D3"] = "yes", False
    book.create_sheet("notes")["A1"] = "Done on Monday"
    book.save(tmp_path / "ask.xlsx")
    assert crossed.import_decisions(tmp_path / "ask.xlsx").added == 2
    assert crossed.import_decisions(questions.to_frame().assign(decision=[None, None, 1, 0])).added == 2
    verdicts = ["accept", "reject"] * 2
    assert decided(crossed) == {
        (f"one:{each.a}", f"two:{each.b}", verdict) for each, verdict in zip(questions, verdicts, strict=True)
    }


def test_a_person_may_write_in_another_partner(crossed, ask):
    crossed.queue(1, sample=True, seed=0, output=ask)
    [row] = fill(ask, "yes", b=lambda cell: str(int(cell) % 30 + 1))
    crossed.import_decisions(ask)
    assert decided(crossed) == {(f"one:{row['a']}", f"two:{int(row['b']) % 30 + 1}", "accept")}
    assert crossed.evaluate().sample is None


@pytest.mark.parametrize("without", [(), ("pair",)])
@pytest.mark.parametrize("sources", ["one table", "three tables", "databases"])
def test_a_rejection_removes_its_own_link(store, tmp_path, examples, ask, sources, without):
    if sources == "one table":
        store.sync(examples / "donations.csv")
    elif sources == "databases":
        store.sync(examples / "inventory", examples / "audit")
    else:
        store.sync(*(numbered(tmp_path / f"t{n}.csv", IDS[n:] + IDS[:n]) for n in range(3)))
    before = {frozenset((link.subject, link.object)) for link in store.links()}
    store.queue(3, sample=True, seed=0, output=ask)
    rows = fill(ask, "no", "no", "no", without=without)
    store.import_decisions(ask)
    rejected = {frozenset((each.subject, each.object)) for each in store.decisions()}
    assert rejected == {frozenset(row["pair"].split()[2:]) for row in rows} <= before
    assert not rejected & {frozenset((link.subject, link.object)) for link in store.links()}
    assert store.evaluate().sample.wrong == 3


@pytest.mark.parametrize(
    ("last", "changes", "error", "cause"),
    [
        ("perhaps", {}, InputError, "line 3: the decision 'perhaps' is neither yes nor no"),
        ("no", {"b": lambda cell: "99"}, InputError, "line 2: '99' in the column b is no id of two"),
        ("no", {"a": lambda cell: ""}, InputError, "line 2: '' in the column a"),
        ("no", {"without": ["decision"]}, InputError, "has no column 'decision'"),
        ("no", {"without": ["decision", "pair"]}, InputError, "has no column 'decision'"),
        ("no", {"without": ["b", "pair"]}, InputError, "has no column 'b'"),
        ("yes", {"b": lambda cell: "1"}, ConflictError, "line 3: .* the same file accepts"),
    ],
)
def test_a_bad_file_changes_nothing_and_names_the_cause(crossed, ask, last, changes, error, cause):
    crossed.queue(2, sample=True, seed=0, output=ask)
    fill(ask, "yes", last, **changes)
    with pytest.raises(error, match=cause):
        crossed.import_decisions(ask)
    assert crossed.decisions() == []


def test_a_file_that_nobody_filled_in_decides_nothing(aligned, ask):
    assert aligned.queue(output=ask)
    assert "No row has yes or no" in aligned.import_decisions(ask).skipped[0]
    assert aligned.decisions() == []


def test_a_bad_limit_or_format_is_refused(crossed, tmp_path):
    with pytest.raises(SettingsError, match="1 or more"):
        crossed.queue(0)
    with pytest.raises(SettingsError, match="not written as pdf"):
        crossed.queue(output=tmp_path / "ask.pdf")


def test_the_commands_work_while_a_service_holds_the_store(cli, tmp_path, ask):
    with flora_store.open(tmp_path / "store") as store:
        store.sync(numbered(tmp_path / "one.csv", IDS), numbered(tmp_path / "two.csv", IDS[::-1]))
    with running(tmp_path / "store"):
        assert cli("queue", "--limit", 1).stdout.startswith("a,b,score,decision")
        assert "Wrote 5 pairs" in cli("queue", "--sample", "--limit", 5, "-o", ask.name).stderr
        fill(ask, "no", *["yes"] * 4)
        printed = cli("decisions", "--import", ask.name).stdout
        assert "Imported 5 decisions" in printed and "0 other links changed" in printed
        assert "Sample: precision 0.800" in cli("evaluate").stdout
