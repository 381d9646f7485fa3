"""Two made-up databases of one league, which share no ids, no names of tables and few of columns.

An appearance is one player in one game. It has no name, and its numbers are those of many others.
"""

import csv
import random
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

Tables = dict[str, list[dict[str, object]]]

_SYLLABLES = [start + vowel for start in "bdfghklmnprstvz" for vowel in "aeiou"]
_SQUAD, _PLAYING, _TEAMS_IN_A_DIVISION = 14, 10, 6


class League(NamedTuple):
    left: Tables
    right: Tables
    gold: set[tuple[str, str]]
    """Of `TABLE:ID`."""


def league(
    divisions: int = 1, *, missing: float = 0.05, unseen: float = 0.0, miscounted: float = 0.1, seed: int = 0
) -> League:
    """The shares are of appearances and of games that each side lacks, and of numbers that differ."""
    rng = random.Random(seed)

    def word() -> str:
        return "".join(rng.choices(_SYLLABLES, k=3)).title()

    def numbers() -> tuple[int, int]:
        return rng.choice([90, 90, 90, 45, rng.randrange(1, 90)]), rng.choice([0, 0, 0, 1, 1, 2])

    teams = [(word(), word()) for _ in range(divisions * _TEAMS_IN_A_DIVISION)]
    players = [(word(), word(), rng.randrange(1985, 2005)) for _ in range(len(teams) * _SQUAD)]
    games = [
        (date(2024, 1, 6) + timedelta(weeks=week), home, away)
        for first in range(0, len(teams), _TEAMS_IN_A_DIVISION)
        for week, (home, away) in enumerate(_fixtures(range(first, first + _TEAMS_IN_A_DIVISION)))
    ]
    appearances = [
        (game, team * _SQUAD + player, *numbers())
        for game, (_, *sides) in enumerate(games)
        for team in sides
        for player in rng.sample(range(_SQUAD), _PLAYING)
    ]

    def ids_of_a_side() -> list[dict[int, int]]:
        seen = _numbered([at for at in range(len(games)) if rng.random() >= unseen], rng)
        kept = [at for at, each in enumerate(appearances) if each[0] in seen and rng.random() >= missing]
        return [*(_numbered(range(len(each)), rng) for each in (teams, players)), seen, _numbered(kept, rng)]

    (team, player, game, played), (club, person, match, lineup) = ids = ids_of_a_side(), ids_of_a_side()
    recounted = [numbers() if rng.random() < miscounted else each[2:] for each in appearances]
    left: Tables = {
        "teams": [{"id": team[at], "name": f"{town} {name}"} for at, (town, name) in enumerate(teams)],
        "players": [
            {"id": player[at], "name": f"{given} {family}", "born": born}
            for at, (given, family, born) in enumerate(players)
        ],
        "games": [
            {"id": game[at], "date": str(day), "home_team_id": team[home], "away_team_id": team[away]}
            for at, (day, home, away) in enumerate(games)
            if at in game
        ],
        "appearances": [
            {
                "id": played[at],
                "game_id": game[when],
                "player_id": player[who],
                "minutes": minutes,
                "goals": goals,
            }
            for at, (when, who, minutes, goals) in enumerate(appearances)
            if at in played
        ],
    }
    right: Tables = {
        "Club": [{"ClubID": club[at], "Title": f"{town} {name} FC"} for at, (town, name) in enumerate(teams)],
        "Person": [
            {"PersonID": person[at], "Given": given, "Family": family, "Year": born}
            for at, (given, family, born) in enumerate(players)
        ],
        "Match": [
            {
                "MatchID": match[at],
                "Day": f"{day:%d %B %Y}",
                "HostClubID": club[home],
                "GuestClubID": club[away],
            }
            for at, (day, home, away) in enumerate(games)
            if at in match
        ],
        "Lineup": [
            {
                "LineupID": lineup[at],
                "PersonID": person[who],
                "MatchID": match[when],
                "Time": time,
                "Scored": scored,
            }
            for at, ((when, who, *_), (time, scored)) in enumerate(zip(appearances, recounted, strict=True))
            if at in lineup
        ],
    }
    gold = {
        (f"{one}:{ones[at]}", f"{other}:{others[at]}")
        for one, other, ones, others in zip(left, right, *ids, strict=True)
        for at in ones.keys() & others.keys()
    }
    return League(left, right, gold)


def write_folder(tables: Tables, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
    return folder


def write_sqlite(tables: Tables, file: Path) -> Path:
    """No key is declared."""
    with closing(sqlite3.connect(file)) as connection, connection:
        for name, rows in tables.items():
            connection.execute(f'CREATE TABLE "{name}" ({", ".join(rows[0])})')
            marks = ", ".join(f":{column}" for column in rows[0])
            connection.executemany(f'INSERT INTO "{name}" VALUES ({marks})', rows)
    return file


def _fixtures(teams: range) -> list[tuple[int, int]]:
    return [(home, away) for home in teams for away in teams if home != away]


def _numbered(things: Sequence[int], rng: random.Random) -> dict[int, int]:
    """Give ids from 1, in an order of their own."""
    return {at: number for number, at in enumerate(rng.sample(things, len(things)), 1)}
