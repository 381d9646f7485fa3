import pytest

from flora_store._engine.core.parameters import PAPER
from tests.engine.oracle import Oracle
from tests.engine.worlds import links_after, new_engine, random_world, run

VARIANTS = {
    "defaults": PAPER,
    "no lists": PAPER._replace(max_list=1),
    "minimum": PAPER._replace(minimum=True),
    "other numbers": PAPER._replace(alpha=1.5, theta_r=300, epsilon=0.5, max_list=2),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("seed", range(12))
def test_every_round_gives_the_links_of_the_plain_rules(seed, variant):
    world = random_world(seed)
    engine = run(new_engine(VARIANTS[variant]), world)
    expected = list(Oracle(world, VARIANTS[variant]).rounds())
    assert [links_after(engine, number) for number in range(1, engine.last_round + 1)] == expected


def test_the_lists_that_are_tried_nearly_always_hold_the_strongest_of_all():
    reached = []
    for seed in range(12):
        oracle = Oracle(random_world(seed), PAPER._replace(max_list=4))
        for pair in list(oracle.rounds())[-1]:
            strongest = max(map(oracle.strength, oracle.all_lists(*pair)), default=0)
            tried = max(map(oracle.strength, oracle.tried_lists(*pair)), default=0)
            assert tried <= strongest + 1e-9
            reached.append(tried > strongest - 0.02)
    assert len(reached) > 80
    assert sum(reached) > 0.9 * len(reached)
