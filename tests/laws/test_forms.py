"""A value meets its other forms, and `explain` says how two values differ."""

import pytest

from tests.laws.population import draw, names, people, person
from tests.laws.syncing import Synced

CROWDS = [(1, 10), (2, 200)]
COUNTRIES = {"Spain": "ESP", "Germany": "DEU", "Switzerland": "CHE", "Croatia": "HRV", "Algeria": "DZA"}


@pytest.mark.parametrize(("seed", "size"), CROWDS)
def test_a_name_meets_its_other_spelling(seed, size):
    drawn = draw(names, seed, size)
    pair = drawn.plant({"name": "Alexei Morozov"}, {"name": "Aleksey Morozov"}, same=True)
    drawn.plant({"name": "Andrei Morozov"}, {"name": "Alexandra Morozov"}, same=False)
    synced = Synced(drawn)
    assert pair in synced.links, synced.why({pair})
    assert not synced.wrong, synced.why(synced.wrong)


@pytest.mark.parametrize("padded", [1, 1000], ids=["one", "all"])
@pytest.mark.parametrize(("seed", "size"), CROWDS)
def test_a_name_meets_its_padded_form(seed, size, padded):
    drawn = draw(names, seed, size, overlap=1)
    for record in drawn.right[:padded]:
        record.values["name"] = f"The {record.values['name']} Company (official site)"
    synced = Synced(drawn)
    assert synced.links == synced.truth, synced.why(synced.links ^ synced.truth)


@pytest.mark.parametrize(("seed", "size"), [(1, 60), (2, 300)])
def test_values_that_always_go_together_are_learnt_as_equal(seed, size):
    drawn, countries = draw(people, seed, size, noise=0.1), {}
    for record in drawn.left + drawn.right:
        country = countries.setdefault(record.thing, drawn.chance.choice(list(COUNTRIES)))
        record.values["country"] = country if record in drawn.left else COUNTRIES[country]
    # Only the country tells these two apart.
    one = {"name": "Quillon Abara", "born": person(drawn.chance)["born"]}
    pairs = [
        drawn.plant(one | {"country": name}, one | {"country": COUNTRIES[name]}, same=True)
        for name in ("Spain", "Croatia")
    ]
    synced = Synced(drawn)
    compared = [(each.left.label, each.compared) for each in synced.store.weights() if each.left]
    assert ("country", "as values that go together") in compared
    found = [each for each in synced.explain(pairs[0]).evidence if "go together" in each.finding]
    assert [(each.left.other.label, each.right.other.label, each.odds > 1) for each in found] == [
        ("Spain", "ESP", True)
    ]
    assert set(pairs) <= synced.links, synced.why(set(pairs) - synced.links)


@pytest.mark.parametrize(("seed", "size", "noise"), [(1, 30, 0), (2, 200, 0.2)])
def test_explain_says_that_two_codes_differ_in_one_digit(seed, size, noise):
    drawn = draw(people, seed, size, noise=noise)
    one = person(drawn.chance)
    pair = drawn.plant(one | {"code": "3231273"}, one | {"code": "3231773"}, same=True)
    synced = Synced(drawn)
    findings = [each.finding for each in synced.explain(pair).evidence]
    assert "their values of “code” differ in one digit" in findings, synced.why({pair})
