"""A decision stays on its rows, and an option on its column, whatever becomes of ids and headings."""

import io

import pytest

from tests.clusters.conftest import PEOPLE

HEADINGS = ["id", "code", "name", "born", "town", "fee"]
# A row's code is the id of the next one.
ROWS = [[n, str(int(n) % 10 + 1), *values, f"{n},200"] for n, values in PEOPLE.items()]
STRANGERS = [[str(n), f"s{n}", f"Stranger {n}", f"20{n:02}-01-02", f"Hamlet {n}", "7"] for n in range(1, 11)]
STRANGERS[0][4] = "London"
ADA, GRACE, ALAN = "Ada Lovelace", "Grace Hopper", "Alan Turing"
DECIDED = {("accept", ADA, ALAN), ("reject", GRACE, GRACE)}


def write(path, rows=ROWS, headings=HEADINGS, without=()):
    kept = [place for place, heading in enumerate(headings) if heading not in without]
    path.write_text(
        "".join("\t".join(row[place] for place in kept) + "\n" for row in [headings, *rows]), "utf-8"
    )
    return path


def edited(name, column, value, rows=ROWS):
    place = HEADINGS.index(column)
    return [[*row[:place], value, *row[place + 1 :]] if row[2] == name else row for row in rows]


def names(store):
    rows = store.query("SELECT ?s ?o { ?s ?p ?o FILTER REGEX(STR(?p), 'column:.*name$', 'i') }")
    return {row["s"].value: row["o"].value for row in rows}


def decide(store):
    iris = {(iri.split(":")[3], name): iri for iri, name in names(store).items()}
    store.accept(iris["a", ADA], iris["b", ALAN], author="Kim")
    store.reject(iris["a", GRACE], iris["b", GRACE], sync=False)


def in_force(store):
    """The decisions by the names in their rows, after checking that the links obey just those."""
    called, made = names(store), store.decisions()
    found = {(each.verdict, called[each.subject], called[each.object]) for each in made if not each.detached}
    scores = {
        frozenset((each.subject, each.object)): each.score for each in store.links() if each.kind == "sameAs"
    }
    verdicts = {frozenset((each.subject, each.object)): each.verdict for each in made if not each.detached}
    assert all((ends in scores) == (verdict == "accept") for ends, verdict in verdicts.items())
    assert all(ends in verdicts for ends in scores if scores[ends] == 1 and len({*map(called.get, ends)}) > 1)
    [status] = store.status().alignments
    assert (status.decisions, status.detached_decisions) == (len(made), len(made) - len(found))
    return found


def is_told(report):
    return any("Set aside" in warning for warning in report.warnings)


@pytest.fixture
def a(tmp_path):
    return write(tmp_path / "a.tsv")


@pytest.fixture
def b(tmp_path):
    return write(tmp_path / "b.tsv")


@pytest.fixture
def decided(store, a, b):
    store.sync(a, b)
    decide(store)
    return store


@pytest.mark.parametrize("column", ["code", "none", "born"])
def test_decisions_follow_their_rows_to_another_id_column_and_back(decided, column):
    before = decided.decisions()
    assert not is_told(decided.sync(id_column=f"a={column}"))
    assert in_force(decided) == DECIDED and decided.decisions() != before
    decided.sync(id_column="a=id")
    assert decided.decisions() == before


def test_decisions_follow_rows_that_are_numbered_anew(decided, a):
    write(a, [[str(n), *row[1:]] for n, row in enumerate([ROWS[0], STRANGERS[1], *ROWS[1:]], 1)])
    assert not is_told(decided.sync()) and in_force(decided) == DECIDED


@pytest.mark.parametrize("spelling", ["{}", "P{:03}"])
@pytest.mark.parametrize("place", [5, 8])
def test_a_row_that_moves_up_to_a_deleted_ones_number_takes_over_no_decision(store, a, b, spelling, place):
    def numbered(rows):
        rows = [[spelling.format(n), "", row[2], "", "Leeds", "7"] for n, row in enumerate(rows, 1)]
        return write(a, [*([spelling.format(100 + n), *row[1:]] for n, row in enumerate(STRANGERS)), *rows])

    store.sync(numbered(ROWS), b)
    store.accept(f"a:{spelling.format(place + 1)}", "b:1")
    numbered(ROWS[:place] + ROWS[place + 1 :])
    assert is_told(store.sync()) and in_force(store) == set()


def test_a_row_that_keeps_only_what_others_have_too_is_another(decided, a):
    write(a, [STRANGERS[0], *ROWS[1:], ["11", *STRANGERS[1][1:4], *STRANGERS[0][4:]]])
    assert is_told(decided.sync()) and in_force(decided) == {("reject", GRACE, GRACE)}


def test_a_list_of_names_keeps_its_decisions_when_one_is_corrected_or_all_are_turned_round(store, a, b):
    others = HEADINGS[3:] + HEADINGS[1:2]
    store.sync(write(a, without=others), b)
    decide(store)
    before = store.decisions()
    rows = edited(ADA, "name", "Augusta King")
    for each in (rows, [[*row[:2], ", ".join(row[2].split()[::-1]), *row[3:]] for row in rows]):
        write(a, each, without=others)
        assert not is_told(store.sync()) and store.decisions() == before
        assert not any(each.detached for each in store.decisions())


@pytest.mark.parametrize(
    "change",
    [
        {"headings": ["id", "code", "Full name", "dob", "city", "paid"]},
        {"headings": [*HEADINGS, "note"], "rows": [[*row, f"note {row[0]}"] for row in ROWS]},
        {"rows": [*ROWS, [*STRANGERS[1][:-1], "12.50"]]},
        {"without": ["id", "code", "town"]},
    ],
    ids=["renamed headings", "a new column", "a first decimal", "a column less"],
)
def test_decisions_follow_rows_whose_ids_are_made_from_values(store, a, b, change):
    store.sync(write(a, without=["id", "code"]), b)
    decide(store)
    before = store.decisions()
    write(a, **{"without": ["id", "code"]} | change)
    assert not is_told(store.sync())
    assert in_force(store) == DECIDED and store.decisions() != before


def test_equal_rows_without_ids_each_keep_their_own_decisions(store, a):
    store.sync(write(a, [*ROWS, ROWS[0], ROWS[0]], without=["id", "code"]))
    first, second, third = sorted(iri for iri, name in names(store).items() if name == ADA)
    store.accept(first, third)
    store.reject(first, second)
    write(a, [*ROWS, ROWS[0], ROWS[0]], [*HEADINGS[:-1], "paid"], without=["id", "code"])
    store.sync()
    first, second, third = sorted(iri for iri, name in names(store).items() if name == ADA)
    assert [(each.subject, each.object) for each in store.decisions()] == [(first, third), (first, second)]


def test_a_whole_number_with_a_point_is_one_id_whatever_the_other_rows_have(store, a, b):
    rows = [[f"{row[0]}.0", *row[1:]] for row in ROWS]
    store.sync(write(a, rows), b)
    decide(store)
    before = store.decisions()
    write(a, [*rows, ["40", *STRANGERS[1][1:]]])
    store.sync()
    assert store.decisions() == before
    write(a, [*rows, ["1.5", *STRANGERS[1][1:]]])
    store.sync()
    assert in_force(store) == DECIDED and store.decisions()[0].subject == "urn:flora:row:a:1.0"


@pytest.mark.parametrize("column", ["code", "none"])
def test_a_renamed_file_keeps_its_id_column(store, a, b, column):
    store.sync(a, b, id_column=f"a={column}")
    before = names(store)
    store.sync(f"a={a.rename(a.with_name('renamed.tsv'))}", b)
    store.sync(full=True)
    assert names(store) == before


@pytest.mark.parametrize("every_row", [False, True])
def test_an_edited_row_that_keeps_its_id_keeps_its_decisions(decided, a, every_row):
    rows = edited(ADA, "town", "Ockham", edited(ADA, "born", "1815-12-11"))
    write(a, [[*row[:-1], "0"] for row in rows] if every_row else rows)
    assert not is_told(decided.sync()) and in_force(decided) == DECIDED


def test_an_edited_row_without_an_id_is_told_of_once_and_its_decision_returns_with_it(store, a, b):
    store.sync(write(a, without=["id", "code"]), b)
    decide(store)
    write(a, edited(ADA, "name", "Anne Lovelace"), without=["id", "code"])
    assert is_told(store.sync()) and in_force(store) == {("reject", GRACE, GRACE)}
    assert not is_told(store.sync())
    write(a, without=["id", "code"])
    store.sync()
    assert in_force(store) == DECIDED


@pytest.mark.parametrize("way", ["another file", "drop", "load", "the same file"])
def test_another_table_of_the_same_name_takes_over_no_decision(store, a, b, tmp_path, way):
    c = write(tmp_path / "c.tsv")
    store.sync(a, b, c, name="all")
    decide(store)

    def put(rows):
        other = write(a if way in ("drop", "the same file") else tmp_path / f"{len(rows[0][1])}.tsv", rows)
        if way == "drop":
            store.drop("a")
        if way == "load":
            store.load("a", other, replace=True)
            return store.sync(refresh=False)
        return store.sync(f"a={other}", b, c, name="all")

    if way == "the same file":  # There a value that no other row has is enough to know a row by.
        report = put([[*row[:4], "Hamlet", "7"] for row in STRANGERS])
    else:
        report = put(STRANGERS)
    assert in_force(store) == set() and (is_told(report) or way == "drop")
    assert "person" not in store.explain("a:1", "b:4").reason
    store.export_decisions(io.BytesIO())
    store.reject("a:1", "b:4")
    put(ROWS)
    assert in_force(store) == DECIDED
    [idle] = (each for each in store.decisions() if each.detached)
    store.undo(idle.subject, idle.object)
    assert in_force(store) == DECIDED and len(store.decisions()) == 2


def test_a_deleted_row_hands_its_decision_neither_to_its_copy_nor_to_the_next_with_its_id(store, a, b):
    rows = [*ROWS, ["11", *ROWS[0][1:]]]
    store.sync(write(a, rows), b)
    store.accept("a:1", "b:4")
    write(a, rows[1:])
    assert is_told(store.sync()) and in_force(store) == set()
    write(a, [STRANGERS[0], *rows[1:]])
    store.sync()
    assert in_force(store) == set()


def test_another_alignments_sync_of_the_table_takes_the_decisions_along(decided, a, tmp_path):
    decided.sync(a, write(tmp_path / "c.tsv"), id_column="a=code")
    decided.sync(name="a-b")
    decided.drop("a-c")
    assert in_force(decided) == DECIDED


def test_options_and_decisions_follow_a_heading_that_is_spelled_anew(store, a, b):
    store.sync(a, write(b, edited(ALAN, "code", "77")), key="code", ignore="town")
    store.reject("a:fee", "b:fee")
    write(a, headings=["id", "CODE", "name", "born", "Town ", "Fee"])
    assert "gone" not in " ".join(store.sync().warnings)
    [status] = store.status().alignments
    assert status.settings.key == ("<urn:flora:column:a:CODE>=<urn:flora:column:b:code>",)
    assert status.settings.ignore == ("urn:flora:column:a:Town", "urn:flora:column:b:town")
    assert store.explain("a:4", "b:4").reason == "They have different values of a key."
    assert [each.subject for each in store.decisions()] == ["urn:flora:column:a:Fee"]


def test_an_option_whose_column_has_gone_is_told_of_until_it_is_given_again(store, a, b):
    store.sync(a, b, key="code")
    write(a, headings=["id", "number", *HEADINGS[2:]])
    for said in (store.sync().warnings, store.sync().warnings, store.status().alignments[0].hints):
        assert "--key names the column 'code' of a, which has gone" in " ".join(said)
    assert "--key" not in " ".join(store.sync(key="number=code").warnings)


def test_a_heading_that_options_name_in_every_table_is_meant_in_a_new_one(store, a, b, tmp_path):
    store.sync(a, b, key="code", ignore=["town", "a:fee"])
    store.sync(a, b, write(tmp_path / "c.tsv", edited(ALAN, "code", "77"), ["id", "Code", *HEADINGS[2:]]))
    assert [each.source for each in store.clusters(of="a:4")[0].members] == ["a", "b"]
    ignored = [
        each.removeprefix("urn:flora:column:") for each in store.status().alignments[0].settings.ignore
    ]
    assert ignored == ["a:fee", "a:town", "b:town", "c:town"]


def test_seeds_are_doubted_when_their_ids_come_from_another_column(store, a, b):
    store.sync(a, b, seeds=[("a:1", "b:1")])
    assert "the seeds may name other rows" in " ".join(store.sync(id_column="a=code").warnings)
    assert "the seeds may" not in " ".join(store.sync(id_column="a=id", seeds=[("a:1", "b:1")]).warnings)
