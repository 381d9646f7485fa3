"""Tables fit their width, and no word is cut."""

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


def test_odds_read_as_factors():
    assert [times(odds) for odds in (1600, 2.14, 0.999, 0.14, 2.5e6)] == [
        "×1,600",
        "×2.1",
        "×1",
        "÷7.1",
        "×2.5M",
    ]
