"""Decisions are examples for the model, and not only exceptions to it."""

import random

import pytest

from tests.laws.population import Thing, draw
from tests.laws.syncing import Synced
from tests.sync.pairs import LEFT, RIGHT
from tests.sync.records import word


def doubtful(seed):
    """Beside clear pairs, 60 true ones that agree in a name of one word and differ in all else."""
    drawn = draw(lambda chance, count: [Thing(plant(chance)) for _ in range(count)], seed, 300, noise=0.1)
    chance, planted = random.Random(seed), []
    for _ in range(60):
        values = plant(chance)
        rebuilt = values | {"name": values["name"].split()[0] + " Rebuild", "output": plant(chance)["output"]}
        planted.append(drawn.plant(values, rebuilt, same=True))
    return drawn, set(planted)


def plant(chance):
    return {"name": f"{word(chance)} {word(chance, 2)}", "output": f"{chance.randrange(10, 9000)} MW"}


def links(synced):
    return {
        (link.subject.removeprefix(LEFT), link.object.removeprefix(RIGHT))
        for link in synced.store.links()
        if link.kind == "sameAs"
    }


def answer(synced, pairs, verdict):
    for left, right in pairs:
        getattr(synced.store, verdict)(LEFT + left, RIGHT + right, sync=False)
    synced.store.sync()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_x(seed):
    drawn, planted = doubtful(seed)
    s = Synced(drawn)
    print(len(s.links), len(s.wrong), len(s.links & planted), sorted(s.explain(p).score for p in planted))
    missed = sorted(planted - s.links)
    answer(s, missed[:10], "accept")
    print(len(links(s) & planted), len(links(s) - s.truth), s.explain(missed[-1]).evidence)
