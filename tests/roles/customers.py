"""An invented list of customers whose truth is known, with the people that such lists get wrong."""

import csv
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import combinations

import pyoxigraph as ox

import flora_store
from tests.laws.population import FAMILY, GIVEN, address, person
from tests.sync.records import misspelt, word

_BATCH = 25


@dataclass
class Customers:
    rows: list = field(default_factory=list)
    copies: set = field(default_factory=set)
    movers: set = field(default_factory=set)
    couples: set = field(default_factory=set)
    """Each of the three holds pairs of ids."""

    def write(self, path, without=()):
        with path.open("w", newline="", encoding="utf-8") as file:
            headings = [each for each in self.rows[0] if each not in without]
            writer = csv.DictWriter(file, headings, extrasaction="ignore")
            writer.writeheader()
            writer.writerows(self.rows)
        return path


def customers(size, seed):
    """Of about so many rows, a tenth are copies, and a thirtieth each are spouses and people who moved."""
    chance, found = random.Random(seed), Customers()

    def add(values):
        found.rows.append({"id": f"c{chance.getrandbits(48)}"} | values)
        return found.rows[-1]["id"]

    while len(found.rows) < size:
        one, lot = _customer(chance), chance.random()
        first = add(one)
        if lot < 0.12:
            found.copies.add(frozenset((first, add(_entered_again(chance, one)))))
        elif lot < 0.16:
            found.movers.add(frozenset((first, add(one | address(chance) | {"phone": _phone(chance)}))))
        elif lot < 0.2:
            spouse = _customer(chance)
            while spouse["first_name"][:2] == one["first_name"][:2]:
                spouse = _customer(chance)
            own = {key: spouse[key] for key in ("first_name", "born")}
            found.couples.add(frozenset((first, add(one | own))))
    chance.shuffle(found.rows)
    for number, row in enumerate(found.rows):
        batch = random.Random(number // _BATCH)
        stamp = datetime(2024, 1, 1) + timedelta(seconds=batch.randrange(10**7))
        row |= {"entered": stamp.isoformat(), "list": f"{word(batch)} fair", "clerk": word(batch)}
    return found


def _customer(chance):
    given, family = GIVEN.pick(chance), FAMILY.pick(chance)
    return {
        "first_name": given,
        "last_name": family,
        "born": person(chance)["born"].isoformat(),
        **address(chance),
        "phone": _phone(chance),
        "email": f"{given[0]}{family}{chance.randrange(1000)}@example.org".lower(),
    }


def _phone(chance):
    return f"07{chance.randrange(10**9):09}"


def _entered_again(chance, one):
    faulty, missing = chance.choice(["first_name", "last_name", "street"]), chance.choice(["phone", "email"])
    return one | {faulty: misspelt(chance, one[faulty]), missing: ""}


def gathered(*sources, **options):
    """Return the pairs of ids that a sync puts into one cluster."""
    with flora_store.attach(ox.Store()) as store:
        store.sync(*sources, **options)
        return pairs_in(store)


def pairs_in(store):
    members = ([member.id for member in cluster.members] for cluster in store.clusters())
    return {frozenset(pair) for ids in members for pair in combinations(ids, 2)}
