"""A decision stays on its rows, though they are known only by the rows that they refer to."""

import random

import pytest

from benchmarks.league import league, write_folder
from flora_store._formats.tabular.names import own_id

REFERENCES = {"teams": ("home_team_id", "away_team_id"), "players": ("player_id",), "games": ("game_id",)}


class Decided:
    """Rejects one right link of appearances and one of players. The rows can then be changed in place."""

    def __init__(self, store, folder):
        made = league()
        self.store, self.tables, self._folder = store, made.left, folder / "a"
        store.sync(write_folder(made.left, self._folder), write_folder(made.right, folder / "b"))
        partners = dict(made.gold)
        self.appearance = next(
            row for row in self.tables["appearances"] if f"appearances:{row['id']}" in partners
        )
        self.player = self.row("players", self.appearance["player_id"])
        self.partners = [partners[each] for each in self.ids()]
        for pair in zip(self.ids(), self.partners, strict=True):
            store.reject(*pair)

    def row(self, table, number):
        return next(row for row in self.tables[table] if row["id"] == number)

    def ids(self):
        return [f"appearances:{self.appearance['id']}", f"players:{self.player['id']}"]

    def renumber(self, *tables):
        for table in tables:
            old = [row["id"] for row in self.tables[table]]
            new = dict(zip(old, random.Random(1).sample(old, len(old)), strict=True))
            for row in self.tables[table]:
                row["id"] = new[row["id"]]
            for row in (row for rows in self.tables.values() for row in rows):
                row |= {each: new[row[each]] for each in REFERENCES.get(table, ()) if each in row}

    def in_force(self):
        write_folder(self.tables, self._folder)
        self.store.sync()
        made = {(each.subject, each.object) for each in self.store.decisions() if not each.detached}
        assert made.isdisjoint((each.subject, each.object) for each in self.store.links())
        return {(own_id(one), own_id(other)) for one, other in made}

    def holds(self):
        return self.in_force() == set(zip(self.ids(), self.partners, strict=True))


@pytest.fixture
def decided(store, tmp_path):
    return Decided(store, tmp_path)


@pytest.mark.parametrize(
    "tables", [["appearances"], ["players"], ["games", "teams"], [*REFERENCES, "appearances"]]
)
def test_decisions_follow_new_ids(decided, tables):
    decided.renumber(*tables)
    assert decided.holds()


def test_decisions_outlast_edits_of_the_rows_referred_to_and_then_new_ids(decided):
    decided.player["name"] += " Jr."
    assert decided.holds()
    decided.row("teams", decided.row("games", decided.appearance["game_id"])["home_team_id"])["name"] = (
        "Rovers"
    )
    assert decided.holds()
    decided.appearance["goals"] = 7
    assert decided.holds()
    decided.renumber(*REFERENCES, "appearances")
    assert decided.holds()


def test_a_decision_waits_for_its_row_and_passes_to_no_row_with_the_same_numbers(decided):
    decided.tables["appearances"].remove(decided.appearance)
    for number, row in enumerate(decided.tables["appearances"], 1):
        row["id"] = number
    assert decided.in_force() == {(decided.ids()[1], decided.partners[1])}
    decided.appearance["id"] = 9999
    decided.tables["appearances"].append(decided.appearance)
    assert decided.holds()


def test_decisions_follow_a_table_that_is_renamed(decided, tmp_path):
    (tmp_path / "a/appearances.csv").unlink()
    decided.tables["starts"] = decided.tables.pop("appearances")
    assert (f"starts:{decided.appearance['id']}", decided.partners[0]) in decided.in_force()
