import random

import numpy as np
import pytest

from flora_store._engine.core.parameters import PAPER
from flora_store._engine.paper import spreading
from tests.engine.worlds import disturbed, links_after, new_engine, random_world, run

METHODS = {
    "paper": PAPER,
    "paper, tight limits": PAPER._replace(largest_group=2),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_a_warm_run_retraces_every_round_of_a_cold_one(seed, method):
    rng, world = random.Random(seed), random_world(seed)
    warm = run(new_engine(METHODS[method]), world)
    for _ in range(8):
        before, world = world, disturbed(world, rng)
        run(warm, world, before)
        cold = run(new_engine(METHODS[method]), world)
        assert warm.last_round == cold.last_round
        for number in range(1, cold.last_round + 1):
            assert links_after(warm, number) == links_after(cold, number)
        for ours, theirs in zip(warm.layer(2).tally, cold.layer(2).tally, strict=True):
            assert cold.last_round < 2 or np.array_equal(ours, theirs)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(10))
def test_skipping_undisturbed_entities_changes_no_link(seed, method, monkeypatch):
    world = random_world(seed)
    skipping = run(new_engine(METHODS[method]), world)
    monkeypatch.setattr(spreading, "_ALWAYS_LOCAL", -1)
    monkeypatch.setattr(spreading, "_LOCAL_SHARE", -1)
    thorough = run(new_engine(METHODS[method]), world)
    assert links_after(skipping, skipping.last_round) == links_after(thorough, thorough.last_round)
