"""Invented people, as rows of a table."""

import csv
import random

SYLLABLES = [first + second for first in "bdfghklmnprstvz" for second in ("a", "el", "in", "or", "us")]
JET = {"id": "jet", "name": "Jet Colgate", "born": "1902-12-19", "town": "Harwich", "phone": "555 0142"}
THEIR_HEADINGS = {"id": "id", "name": "customer", "born": "since", "town": "seat", "phone": "line"}


def people(count, seed=0):
    chance, towns = random.Random(seed), [word(random.Random(number)) for number in range(20)]
    return [
        {
            "id": f"p{seed}-{number}",
            "name": f"{word(chance)} {word(chance)}",
            "born": f"{chance.randint(1930, 2000)}-{chance.randint(1, 12):02}-{chance.randint(2, 28):02}",
            "town": chance.choice(towns),
            "phone": f"{chance.randint(200, 999)} {chance.randint(1000, 9999)}",
        }
        for number in range(count)
    ]


def word(chance):
    return "".join(chance.choices(SYLLABLES, k=3)).title()


def misspelt(row):
    return row | {"name": row["name"][:3] + row["name"][4:]}


def renamed(row):
    return {THEIR_HEADINGS[heading]: value for heading, value in row.items()}


def table(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


REGISTER = [JET, *people(150)]
STRANGERS = people(30, seed=1)


def matches(hits):
    return {hit.query_id: hit.id for hit in hits if hit.match}
