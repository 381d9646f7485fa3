"""Invented things with a known truth, as two sources would hold them.

A shape invents things. `draw` deals them out to two sides, and spoils the right one.
"""

import random
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import accumulate

from tests.sync.records import misspelt, word


class Zipf:
    """Values of which a few are common, and most are rare."""

    def __init__(self, values):
        self.values = list(dict.fromkeys(values))
        self._weights = list(accumulate(1 / rank for rank in range(2, len(self.values) + 2)))

    def pick(self, chance):
        return chance.choices(self.values, cum_weights=self._weights)[0]


# All draws live in one country, so that strangers share names and towns.
_country = random.Random("country")
GIVEN = Zipf(word(_country, 2) for _ in range(400))
FAMILY = Zipf(word(_country) for _ in range(3000))
STREETS = Zipf(f"{word(_country, 2)} {_country.choice(['Road', 'Lane', 'Street'])}" for _ in range(1500))
WORDS = Zipf(word(_country, _country.randint(1, 3)).lower() for _ in range(4000))
GENRES = Zipf(word(_country, 2) for _ in range(12))
_STATES = Zipf(word(_country) for _ in range(6))
TOWNS = Zipf(
    (word(_country), str(postcode), _STATES.pick(_country))
    for postcode in _country.sample(range(10_000, 100_000), 200)
)
_CYRILLIC = str.maketrans(
    "abdefghiklmnoprstuvzABDEFGHIKLMNOPRSTUVZ", "абдефгхиклмнопрстувзАБДЕФГХИКЛМНОПРСТУВЗ"
)


@dataclass(eq=False)
class Thing:
    """A value is a text, a date, or a list of other things."""

    values: dict
    kind: str | None = None


def address(chance):
    """The town gives the postcode and the state."""
    town, postcode, state = TOWNS.pick(chance)
    street = f"{chance.randrange(1, 200)} {STREETS.pick(chance)}"
    return {"street": street, "town": town, "postcode": postcode, "state": state}


def person(chance):
    return {
        "name": f"{GIVEN.pick(chance)} {FAMILY.pick(chance)}",
        "born": date(1930, 1, 1) + timedelta(chance.randrange(27_000)),
        "code": str(chance.randrange(10**6, 10**7)),
    } | address(chance)


def people(chance, count):
    """Rows of a table."""
    return [Thing(person(chance)) for _ in range(count)]


def films(chance, count):
    """A graph: some titles recur, and the people around a film tell it from its namesakes."""
    artists = [Thing({"name": f"{GIVEN.pick(chance)} {word(chance)}"}, "Artist") for _ in range(count + 3)]
    return [
        Thing(
            {
                "name": " ".join(WORDS.pick(chance) for _ in range(chance.randint(2, 4))).title(),
                "year": str(chance.randrange(1950, 2020)),
                "genre": GENRES.pick(chance),
                "director": [chance.choice(artists[: 1 + count // 3])],
                "cast": chance.sample(artists, 2),
            },
            "Film",
        )
        for _ in range(count)
    ]


def names(chance, count):
    """Things with a unique name, and nothing else."""
    return [Thing({"name": f"{word(chance, 2)} {word(chance)}"}) for _ in range(count)]


@dataclass(eq=False)
class Record:
    """What one side says of a thing."""

    thing: Thing
    values: dict
    id: str
    """The end of its IRI."""


@dataclass
class Draw:
    chance: random.Random
    left: list = field(default_factory=list)
    right: list = field(default_factory=list)

    def add(self, side, thing, values=None, id=None):
        # A random id, so that neither the IRIs nor their order give the truth away.
        side.append(Record(thing, dict(values or thing.values), id or f"e{self.chance.getrandbits(40)}"))
        return side[-1]

    def plant(self, left, right, *, same, ids=(None, None)):
        """Add a record to each side, of one thing or of two, and return their ids."""
        one = Thing(left)
        other = one if same else Thing(right)
        return self.add(self.left, one, left, ids[0]).id, self.add(self.right, other, right, ids[1]).id

    @property
    def truth(self):
        ids = {}
        for record in self.right:
            ids.setdefault(record.thing, []).append(record.id)
        return {(record.id, other) for record in self.left for other in ids.get(record.thing, ())}


def draw(
    shape,
    seed,
    size=200,
    *,
    overlap=0.7,
    noise=0.0,
    copies=0.0,
    long_text=0,
    other_script=None,
    counters=False,
    batches=0,
):
    """Return two sides.

    Args:
        size: of each side, or of the left and the right one. Neighbours come on top.
        overlap: the share of the smaller side that the other holds too.
        noise: the chance that a value on the right is misspelt or missing.
        copies: the share of the right side's records that it holds twice.
        long_text: so many words of prose on each record, which the sides write independently.
        other_script: whether the right side has its names in Cyrillic `"too"`, or `"only"`.
        counters: each side numbers its records, and notes the minute at which it imported each.
        batches: each side was imported in so many batches, at the same times as the other.
    """
    chance = random.Random(seed)
    lefts, rights = (size, size) if isinstance(size, int) else size
    shared = round(overlap * min(lefts, rights))
    things, drawn = shape(chance, lefts + rights - shared), Draw(chance)
    for side, held in ((drawn.left, things[:lefts]), (drawn.right, things[lefts - shared :])):
        for thing in _with_neighbours(held):
            drawn.add(side, thing)
    for record in chance.sample(drawn.right, round(copies * len(drawn.right))):
        drawn.add(drawn.right, record.thing)
    for record in drawn.right:
        record.values = _spoilt(chance, record.values, noise)
        if other_script and "name" in record.values:
            key = {"too": "alias", "only": "name"}[other_script]
            record.values[key] = record.values["name"].translate(_CYRILLIC)
    for side in (drawn.left, drawn.right):
        chance.shuffle(side)
        for number, record in enumerate(side):
            if long_text:
                record.values["about"] = " ".join(WORDS.pick(chance) for _ in range(long_text))
            if counters:
                record.values["number"] = str(number + 1)
                record.values["imported"] = datetime(2024, 3, 1) + timedelta(minutes=number)
            if batches:
                record.values["batch"] = datetime(2024, 3, 1) + timedelta(number * batches // len(side))
    return drawn


def _with_neighbours(things):
    lists = (value for thing in things for value in thing.values.values() if isinstance(value, list))
    return dict.fromkeys([*things, *(neighbour for each in lists for neighbour in each)])


def _spoilt(chance, values, noise):
    spoilt = {}
    for key, value in values.items():
        if chance.random() >= noise:
            spoilt[key] = value
        elif key == "name" or (chance.random() < 0.7 and not isinstance(value, list)):
            spoilt[key] = _with_a_slip(chance, value)
    return spoilt


def _with_a_slip(chance, value):
    if isinstance(value, date):
        return value + timedelta(chance.choice([-365, -30, -10, -1, 1, 10, 30, 365]))
    if value.isdigit():
        place = chance.randrange(len(value) // 2, len(value))
        return value[:place] + chance.choice("0123456789".replace(value[place], "")) + value[place + 1 :]
    return misspelt(chance, value)
