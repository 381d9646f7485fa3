"""Laws 3 and 6: no single difference is a veto, and no agreement counts against a link."""

import pytest

from tests.laws.population import address, draw, films, names, people, person
from tests.laws.syncing import Synced
from tests.sync.records import word

CROWDS = [(1, 20, 0), (2, 60, 0.1), (3, 200, 0)]
CHANGES = {
    "code": lambda chance, _: {"code": person(chance)["code"]},
    "birth": lambda chance, _: {"born": person(chance)["born"]},
    "family name": lambda chance, old: {"name": f"{old['name'].split()[0]} {word(chance)}"},
    "given name": lambda chance, old: {"name": f"{word(chance, 2)} {old['name'].split()[1]}"},
    "street": lambda chance, _: {"street": address(chance)["street"]},
    "address": lambda chance, _: address(chance),
}


def rare_person(chance):
    return person(chance) | {"name": f"{word(chance, 2)} {word(chance)}"}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("seed", "size", "noise"), CROWDS)
def test_rare_agreements_outweigh_one_difference(seed, size, noise, change):
    drawn = draw(people, seed, size, noise=noise)
    one = rare_person(drawn.chance)
    pair = drawn.plant(one, one | CHANGES[change](drawn.chance, one), same=True)
    synced = Synced(drawn)
    assert pair in synced.links, synced.why({pair})


@pytest.mark.parametrize(("seed", "size", "noise"), CROWDS)
def test_a_title_and_a_cast_outweigh_another_year(seed, size, noise):
    drawn = draw(films, seed, size, overlap=1, noise=noise)
    film = next(each for each in drawn.right if each.thing.kind == "Film")
    film.values = film.thing.values | {"year": "1931"}
    synced = Synced(drawn)
    [pair] = (pair for pair in drawn.truth if pair[1] == film.id)
    assert pair in synced.links, synced.why({pair})


NAMESAKES = {
    "same name and town": lambda one: {key: one[key] for key in ("name", "town", "postcode", "state")},
    "parent and child": lambda one: {key: one[key] for key in one.keys() - {"born", "code"}},
    "twins": lambda one: one | {"name": f"Ottokar {one['name'].split()[1]}", "code": "5550172"},
}


@pytest.mark.parametrize("shared", NAMESAKES)
@pytest.mark.parametrize(("seed", "size", "noise"), CROWDS)
def test_near_namesakes_are_refused(seed, size, noise, shared):
    drawn = draw(people, seed, size, noise=noise)
    one = rare_person(drawn.chance)
    pair = drawn.plant(one, person(drawn.chance) | NAMESAKES[shared](one), same=False)
    synced = Synced(drawn)
    assert pair not in synced.links, synced.why({pair})


@pytest.mark.parametrize(
    ("shape", "seed", "size", "options"),
    [
        (people, 1, 30, {"noise": 0.2}),
        (people, 2, 300, {"noise": 0.2, "batches": 3}),
        (people, 3, 150, {"copies": 0.4, "counters": True}),
        (films, 4, 150, {"noise": 0.2, "batches": 2}),
    ],
)
def test_equal_values_never_count_against_a_pair(shape, seed, size, options):
    synced = Synced(draw(shape, seed, size, **options))
    compared = [weight for weight in synced.store.weights() if weight.left]
    assert compared
    assert [weight for weight in compared if weight.odds[-1] < 1] == []
    evidence = [each for pair in sorted(synced.links)[:20] for each in synced.explain(pair).evidence]
    equal = [each for each in evidence if each.left and each.left.other.label == each.right.other.label]
    assert equal
    assert [each for each in equal if each.odds < 1] == []


@pytest.mark.parametrize("key", ["state", "town", "born"])
@pytest.mark.parametrize("seed", [1, 2])
def test_one_more_agreement_does_not_lower_a_score(seed, key):
    drawn = draw(people, seed, 150, noise=0.2)
    one = person(drawn.chance) | {"name": drawn.left[0].values["name"].split()[0] + " Dovar"}
    pair = drawn.plant(one, {"name": one["name"]}, same=True)
    before = Synced(drawn).explain(pair).score
    drawn.right[-1].values[key] = one[key]
    assert Synced(drawn).explain(pair).score >= before - 0.02 > 0


@pytest.mark.parametrize("ids", [("work/novel", None), ("work/novel", "item/book")], ids=["one", "both"])
@pytest.mark.parametrize(("seed", "size", "readable"), [(1, 5, False), (2, 100, False), (3, 100, True)])
def test_a_name_made_up_from_an_iri_does_not_block_an_equal_name(seed, size, readable, ids):
    drawn = draw(names, seed, size)
    for record in drawn.left + drawn.right if readable else ():
        record.id = record.values["name"].replace(" ", "_")
    title = {"name": "Quillon Abara"}
    pair = drawn.plant(title, title, same=True, ids=ids)
    synced = Synced(drawn)
    assert pair in synced.links, synced.why({pair})


@pytest.mark.parametrize(("seed", "size"), [(1, 10), (2, 100)])
def test_unlike_iris_do_not_count_against_things_without_labels(seed, size):
    drawn = draw(people, seed, size)
    for record in drawn.left + drawn.right:
        record.id = f"{record.values.pop('name').replace(' ', '_')}_{record.values['town']}"
    one = {key: value for key, value in person(drawn.chance).items() if key != "name"}
    pair = drawn.plant(one, one, same=True, ids=("our/founder", "staff/chair"))
    synced = Synced(drawn)
    assert pair in synced.links, synced.why({pair})
    against = [each for each in synced.explain(pair).evidence if each.odds < 1]
    assert against == []
