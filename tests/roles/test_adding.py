"""A role is one declaration and one line in the catalogue. The one here is the example of the manual."""

import csv
import random
import re
from pathlib import Path

import pytest

from flora_store._roles.catalogue import ROLES
from tests.roles.customers import customers, pairs_in
from tests.sync.records import word

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def list_the_role(monkeypatch):
    section = (DOCS / "architecture.md").read_text(encoding="utf-8").partition("## Adding a role")[2]
    exec(re.search(r"```python\n(.*?)```", section, re.S)[1], declared := {})
    return lambda: monkeypatch.setitem(ROLES, "member-card", declared["MEMBER_CARD"])


@pytest.fixture
def members():
    """Each has a given name, a family name and a card. The first two are namesakes."""
    chance = random.Random(1)
    names = [*dict.fromkeys((row["first_name"], row["last_name"]) for row in customers(120, seed=1).rows)]
    return [(*name, word(chance) + word(chance)) for name in (names[0], *names)]


def write(path, heading, members):
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ((f"{path.stem}{number}", *each) for number, each in enumerate(members))
        csv.writer(file).writerows([("id", "first_name", "last_name", heading), *rows])
    return path


def taken_for(report, heading):
    return [
        (each.role, each.subject) for side in report.coverage for each in side.roles if each.label == heading
    ]


def test_a_listed_role_is_guessed_and_people_are_compared_by_it(store, tmp_path, members, list_the_role):
    files = write(tmp_path / "a.csv", "card", members), write(tmp_path / "b.csv", "badge", members)
    assert taken_for(store.sync(*files), "card") == [("name", "things")]
    list_the_role()
    assert taken_for(store.sync(full=True), "card") == [("member-card", "people")]
    assert pairs_in(store) == {frozenset((f"a{each}", f"b{each}")) for each in range(len(members))}


def test_a_listed_role_can_be_given_and_the_clean_table_heeds_it(store, tmp_path, members, list_the_role):
    list_the_role()
    # Each list knows a person by another card, so no value shows that the two columns are one.
    others = [(*name, f"X{card[::-1]}") for *name, card in members[2:]]
    files = (
        write(tmp_path / "a.csv", "card", members[:60]),
        write(tmp_path / "b.csv", "pass", others),
    )
    assert taken_for(store.sync(*files, role={"pass": "member-card"}), "pass") == [("member-card", "people")]
    assert list(store.clean_table()) == ["cluster", "ids", "first_name", "last_name", "card"]


def test_the_manual_has_a_row_for_each_role():
    table = (DOCS / "roles.md").read_text(encoding="utf-8").partition("| role |")[2].partition("\n\n")[0]
    listed = {
        name for cell in re.findall(r"^\| (`.*?) \|", table, re.M) for name in re.findall(r"`(.*?)`", cell)
    }
    assert listed == set(ROLES)
