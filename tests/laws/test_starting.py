"""Law 1: it always starts. An ordinary difficulty costs a little, and never everything."""

import pytest

from tests.laws.population import draw, films, names, people
from tests.laws.syncing import Synced

DIFFICULTIES = {
    "copies": {"copies": 0.3},
    "long text": {"long_text": 80},
    "another script too": {"other_script": "too"},
    "slight overlap": {"overlap": 0.05},
    "all at once": {"copies": 0.3, "long_text": 80, "other_script": "too", "overlap": 0.1},
}


@pytest.mark.parametrize("difficulty", DIFFICULTIES)
@pytest.mark.parametrize(("shape", "seed", "size"), [(people, 1, 300), (films, 2, 120), (names, 3, 200)])
def test_it_starts(shape, seed, size, difficulty):
    drawn = draw(shape, seed, size, noise=0.05, **DIFFICULTIES[difficulty])
    synced = Synced(drawn)
    # Two copies may tie, and then neither is linked.
    single = _held_once(drawn.truth)
    share = 0.75 if difficulty == "all at once" else 0.85
    assert len(single & synced.links) >= share * len(single), synced.why(single - synced.links)
    assert synced.precision >= 0.9, synced.why(synced.wrong)


def _held_once(truth):
    lefts = [left for left, _ in truth]
    return {pair for pair in truth if lefts.count(pair[0]) == 1}


@pytest.mark.parametrize("shape", [people, films, names])
def test_it_starts_where_nearly_everything_has_a_copy(shape):
    drawn = draw(shape, 4, 150, copies=0.9)
    synced, single = Synced(drawn), _held_once(drawn.truth)
    assert len(single & synced.links) >= 0.8 * len(single) > 0, synced.why(single - synced.links)


@pytest.mark.parametrize("shape", [people, films])
def test_it_starts_where_the_names_are_in_another_script(shape):
    synced = Synced(draw(shape, 5, 150, noise=0.05, other_script="only"))
    assert synced.recall >= 0.8, synced.why(synced.truth - synced.links)
    assert synced.precision >= 0.95, synced.why(synced.wrong)


@pytest.mark.parametrize(
    ("shape", "seed", "size", "options"),
    [
        (people, 6, 60, {"noise": 0.3}),
        (people, 7, 150, {"overlap": 0.5, "long_text": 40}),
        (films, 8, 150, {"noise": 0.2, "copies": 0.2, "long_text": 40}),
        (names, 9, 300, {"overlap": 0.5}),
        (names, 10, 30, {"long_text": 150}),
    ],
)
def test_it_finds_what_the_rules_of_the_paper_find(shape, seed, size, options):
    drawn = draw(shape, seed, size, **options)
    by_rule, synced = Synced(drawn, method="paper"), Synced(drawn)
    assert by_rule.recall > 0.2
    assert synced.recall >= 0.9 * by_rule.recall, synced.why(by_rule.links & drawn.truth - synced.links)
