"""Laws 2 and 5: a score never exceeds its evidence, and nothing confirms itself."""

import pytest

from tests.laws.population import FAMILY, GIVEN, TOWNS, address, draw, films, names, people, person
from tests.laws.syncing import Synced


@pytest.mark.parametrize(("seed", "size"), [(1, 5), (2, 20), (4, 200), (3, (20, 1000))])
@pytest.mark.parametrize("shape", [people, names])
def test_tables_with_nothing_in_common_get_no_link(shape, seed, size):
    synced = Synced(draw(shape, seed, size, overlap=0, noise=0.1))
    assert not synced.links, synced.why(synced.links)


@pytest.mark.parametrize(("seed", "size"), [(1, 20), (2, 300)])
def test_graphs_with_nothing_in_common_get_no_link(seed, size):
    drawn = draw(films, seed, size)
    drawn.right = draw(films, seed + 100, size).right
    synced = Synced(drawn)
    assert not synced.links, synced.why(synced.links)


@pytest.mark.parametrize("duplicates", [(), ("right",), ("left", "right")], ids=["none", "right", "both"])
@pytest.mark.parametrize("seed", [1, 2])
def test_five_strangers_are_not_found_in_a_register(seed, duplicates):
    drawn = draw(people, seed, (5, 600), overlap=0, noise=0.1, copies=0.5)
    synced = Synced(drawn, duplicates=duplicates)
    assert not synced.links, synced.why(synced.links)


@pytest.mark.parametrize(("seed", "size", "noise"), [(1, 150, 0), (2, 500, 0.2)])
def test_a_common_name_in_a_large_town_is_not_enough(seed, size, noise):
    drawn = draw(people, seed, size, noise=noise)
    town = dict(zip(("town", "postcode", "state"), TOWNS.values[0], strict=True))
    common = town | {"name": f"{GIVEN.values[0]} {FAMILY.values[0]}"}
    for _ in range(4):
        drawn.plant(person(drawn.chance) | common, person(drawn.chance) | common, same=False)
    drawn.plant(common, person(drawn.chance) | common, same=False)
    synced = Synced(drawn)
    assert not synced.wrong, synced.why(synced.wrong)


@pytest.mark.parametrize(("seed", "size", "noise"), [(1, 20, 0), (2, 100, 0.1), (3, 400, 0.3)])
def test_two_people_at_one_address_are_not_linked(seed, size, noise):
    drawn = draw(people, seed, size, noise=noise)
    homes = [address(drawn.chance) for _ in range(5)]
    pairs = {drawn.plant(person(drawn.chance) | at, person(drawn.chance) | at, same=False) for at in homes}
    synced = Synced(drawn)
    assert not pairs & synced.links, synced.why(pairs & synced.links)


@pytest.mark.parametrize(("seed", "size"), [(1, 50), (2, 300)])
def test_values_that_go_together_count_once(seed, size):
    """A town, its postcode and its state say no more than the town does."""
    scores = []
    for keys in (["town"], ["town", "postcode", "state"]):
        drawn = draw(people, seed, size, noise=0.1)
        place = dict(zip(("town", "postcode", "state"), TOWNS.values[8], strict=True))
        sparse = {"name": GIVEN.values[3]} | {key: place[key] for key in keys}
        full = person(drawn.chance) | place | {"name": f"{GIVEN.values[3]} {FAMILY.values[40]}"}
        pair = drawn.plant(sparse, full, same=False)
        scores.append(Synced(drawn).explain(pair).score)
    assert scores[1] <= scores[0] + 0.15


@pytest.mark.parametrize("stamps", [{"counters": True}, {"batches": 25}], ids=["counters", "batches"])
@pytest.mark.parametrize(
    ("shape", "seed", "size", "overlap"),
    [(names, 1, 30, 0), (names, 2, 300, 0), (names, 3, 300, 0.1), (people, 4, 200, 0), (films, 5, 100, 0.5)],
)
def test_counters_and_times_of_import_are_no_key(shape, seed, size, overlap, stamps):
    plain = Synced(draw(shape, seed, size, overlap=overlap, noise=0.1))
    synced = Synced(draw(shape, seed, size, overlap=overlap, noise=0.1, **stamps))
    added, missed = synced.wrong - plain.wrong, plain.links & plain.truth - synced.links
    assert len(added) <= 0.02 * len(synced.truth), synced.why(added)
    assert len(missed) <= 0.05 * len(synced.truth), synced.why(missed)


@pytest.mark.parametrize("step", [1, 10])
@pytest.mark.parametrize(("seed", "size"), [(1, 40), (2, 300)])
def test_counters_that_run_in_step_for_a_while_link_no_strangers(seed, size, step):
    """Both sides began as one list, and then each added records of its own."""
    drawn = draw(names, seed, size, overlap=0.5)
    shared = {record.thing for record in drawn.left} & {record.thing for record in drawn.right}
    for side in (drawn.left, drawn.right):
        side.sort(key=lambda record: (record.thing not in shared, record.values["name"]))
        for number, record in enumerate(side):
            record.values["number"] = str(1000 + step * number)
    synced = Synced(drawn)
    assert not synced.wrong, synced.why(synced.wrong)


@pytest.mark.parametrize("step", [7, 10])
def test_counters_with_gaps_are_no_key(step):
    drawn = draw(names, step, 200, overlap=0, counters=True)
    for record in drawn.left + drawn.right:
        record.values = {"name": record.values["name"], "number": str(step * int(record.values["number"]))}
    synced = Synced(drawn)
    assert not synced.links, synced.why(synced.links)
