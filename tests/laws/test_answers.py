"""Decisions are examples for the model, and not only exceptions to it."""

import random
from itertools import combinations

import pandas
import pyoxigraph as ox
import pytest

import flora_store
from tests.laws.population import Thing, draw
from tests.laws.syncing import Synced
from tests.sync.pairs import LEFT, RIGHT
from tests.sync.records import word


def plant(chance):
    return {"name": f"{word(chance)} {word(chance, 2)}", "output": f"{chance.randrange(10, 9000)} MW"}


def with_rebuilt_plants(seed, suffix):
    """Beside 210 clear pairs, 30 differ in their output. Only a person knows whether that matters."""
    drawn = draw(lambda chance, count: [Thing(plant(chance)) for _ in range(count)], seed, 300, noise=0.1)
    chance, rebuilt = random.Random(seed + 99), set()
    for _ in range(30):
        old = plant(chance)
        new = {"name": old["name"] + suffix, "output": plant(chance)["output"]}
        rebuilt.add(drawn.plant(old, new, same=True))
    return Synced(drawn), rebuilt


def links(synced):
    found = (link for link in synced.store.links() if link.kind == "sameAs")
    return {(link.subject.removeprefix(LEFT), link.object.removeprefix(RIGHT)) for link in found}


def answer(synced, pairs, verdict):
    for left, right in pairs:
        getattr(synced.store, verdict)(LEFT + left, RIGHT + right, sync=False)
    synced.store.sync()


def asked(synced, count):
    return [(each.a.removeprefix(LEFT), each.b.removeprefix(RIGHT)) for each in synced.store.queue(count)]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_few_yeses_link_the_pairs_that_are_like_them(seed):
    synced, rebuilt = with_rebuilt_plants(seed, " Rebuild")
    assert not synced.links & rebuilt
    answered = [pair for pair in asked(synced, 12) if pair in rebuilt]
    answer(synced, answered, "accept")
    assert rebuilt <= links(synced) <= synced.truth
    answer(synced, answered, "undo")
    assert links(synced) == synced.links


def test_a_few_noes_unlink_the_pairs_that_are_like_them():
    synced, rebuilt = with_rebuilt_plants(1, "")
    assert rebuilt <= synced.links
    answer(synced, [pair for pair in asked(synced, 10) if pair in rebuilt], "reject")
    assert not links(synced) & rebuilt
    assert len(links(synced)) > 0.95 * len(synced.links - rebuilt)
    assert synced.store.verify().agreement == 1


def test_someone_who_only_rejects_exceptions_loses_no_other_link():
    synced, _ = with_rebuilt_plants(1, " Rebuild")
    exceptions = sorted(pair for pair, score in synced.scores.items() if score == 0.99)[:12]
    answer(synced, exceptions, "reject")
    assert len(links(synced)) >= len(synced.links) - len(exceptions) - 2


def test_answers_that_fit_the_scores_change_nothing():
    synced, rebuilt = with_rebuilt_plants(1, " Rebuild")
    answer(synced, sorted(synced.links)[:10], "accept")
    answer(synced, sorted(rebuilt)[:5], "reject")
    assert links(synced) == synced.links


@pytest.fixture
def offers():
    """Twelve models in four families, with 12 offers of each but the last four, which have 2."""
    chance, rows = random.Random(2), {}
    extras = ["black", "boxed", "with case", "free delivery", "like new", "spare battery", "long warranty"]
    for model in range(12):
        name = f"Vantor {word(random.Random(model // 3))} K{model + 3}40 cordless drill"
        for offer in range(12 if model < 8 else 2):
            rows[f"m{model}-{offer}"] = " ".join([name, *chance.sample(extras, chance.randrange(5))])
    with flora_store.attach(ox.Store()) as store:
        store.sync(("offers", pandas.DataFrame({"id": list(rows), "offer": list(rows.values())})))
        yield store


def clusters(store):
    return {
        member.id: {each.id for each in found.members}
        for found in store.clusters()
        for member in found.members
    }


def test_one_yes_joins_two_whole_clusters(offers):
    before = clusters(offers)
    assert len(before["m0-0"]) > 5 and not before["m0-0"] & before["m1-0"]
    offers.accept("m0-0", "m1-0")
    assert clusters(offers)["m0-0"] >= before["m0-0"] | before["m1-0"]
    assert "m5-0" not in clusters(offers)["m0-0"]
    assert offers.verify().agreement == 1


def test_the_queue_does_not_ask_one_question_again_and_again(offers):
    models = [frozenset(end.split("-")[0] for end in (each.a, each.b)) for each in offers.queue(5)]
    assert len(models) == 5
    assert all(one != other for one, other in combinations(models, 2))
