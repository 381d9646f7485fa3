"""Tables fit their width, and leave nothing out."""

import pytest

from flora_store._cli.tables import table_lines, width_of
from flora_store._results.odds import times

IRI = "http://example.org/a/rather/long/name/of/some/thing"
ROWS = [
    [("0.50", "short"), ("0.75", "a long sentence " * 9)],
    [("added", IRI, "sameAs", IRI + "/2", ""), ("removed", "a:a", "sameAs", "a:b", "")],
    [("戦争と平和 " * 12, "戦争と平和 " * 12)],
]


@pytest.mark.parametrize("rows", ROWS)
def test_a_table_fits_and_keeps_every_word(rows):
    lines = list(table_lines(rows, 78))
    assert max(map(width_of, lines)) <= 78
    assert sorted(" ".join(lines).split()) == sorted(" ".join(cell for row in rows for cell in row).split())
    assert len(list(table_lines(rows, None))) == len(rows)


def test_a_wrapped_cell_stays_in_its_column():
    assert list(table_lines([("1", "one two three four five six", "x")], 22)) == [
        "1  one two three     x",
        "   four five six",
    ]


def test_a_listing_is_wrapped_for_a_screen_and_not_for_a_pipe(synced, monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    piped = synced("changes").stdout
    monkeypatch.setenv("COLUMNS", "80")
    shown = synced("changes").stdout
    assert max(map(len, shown.splitlines())) <= 80 < max(map(len, piped.splitlines()))
    assert shown.split() == piped.split()


def test_text_without_spaces_is_wrapped_too():
    lines = list(table_lines([("1", "戦争と平和" * 30)], 80))
    assert max(map(width_of, lines)) <= 80
    assert "".join("".join(lines).split()) == "1" + "戦争と平和" * 30


def test_columns_that_cannot_stand_side_by_side_keep_their_names():
    rows = [("a", "b", "c"), (IRI, "", IRI), (IRI, IRI, "")]
    assert list(table_lines(rows, 80, has_header=True)) == [
        *(f"a  {IRI}", "b", f"c  {IRI}"),
        "",
        *(f"a  {IRI}", f"b  {IRI}", "c"),
    ]


@pytest.mark.parametrize("command", ["status", "query --list", "clusters", "disagreements", "weights"])
def test_a_report_fits_80_columns_in_a_pipe_too(synced, monkeypatch, command):
    monkeypatch.delenv("COLUMNS", raising=False)
    lines = synced(*command.split()).stdout.splitlines()
    assert lines
    assert [line for line in lines if width_of(line) > 80 and "/examples/" not in line] == []


def test_values_that_disagree_are_shown_whole(run, examples):
    start = "A tale of a whale and of those who went after it. " * 3
    for side, end in (("a", "first"), ("b", "second")):
        lines = ["id,title,note", f"0,Moby Dick,{start}{end}"]
        lines += (f"{n},Book {37 * n**2},Printed in {1900 + n}" for n in range(1, 30))
        (examples / f"{side}.csv").write_text("\n".join(lines) + "\n")
    run("sync", "a.csv", "b.csv")
    shown = run("disagreements").stdout
    assert max(map(len, shown.splitlines())) <= 80
    assert all(start + end in " ".join(shown.split()) for end in ("first", "second"))


def test_odds_read_as_factors():
    assert [times(odds) for odds in (1600, 2.14, 0.999, 0.14, 2.5e6)] == [
        "×1,600",
        "×2.1",
        "×1",
        "÷7.1",
        "×2.5M",
    ]
