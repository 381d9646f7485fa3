"""Law 4: size does not matter. Scores are honest on short lists too."""

from statistics import mean

import pytest

from tests.laws.population import draw, films, names, people
from tests.laws.syncing import Synced


@pytest.mark.parametrize(("seed", "noise"), [(1, 0), (2, 0.1), (3, 0.2)])
@pytest.mark.parametrize("shape", [people, films, names])
def test_one_row_is_found_in_a_register(shape, seed, noise):
    synced = Synced(draw(shape, seed, (1, 400), overlap=1, noise=noise))
    assert synced.links == synced.truth, synced.why(synced.links ^ synced.truth)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("shape", [people, names])
def test_one_stranger_is_not_found_in_a_register(shape, seed):
    synced = Synced(draw(shape, seed, (1, 400), overlap=0))
    assert not synced.links, synced.why(synced.links)


@pytest.mark.parametrize(("seed", "overlap", "noise"), [(1, 1, 0.3), (2, 0.5, 0.15), (3, 0.2, 0)])
@pytest.mark.parametrize("size", [(20, 600), (20, 20), (60, 60)], ids=str)
@pytest.mark.parametrize("shape", [people, films, names])
def test_a_short_list_is_as_sound_as_a_long_one(shape, size, seed, overlap, noise):
    synced = Synced(draw(shape, seed, size, overlap=overlap, noise=noise))
    assert synced.recall >= 0.9, synced.why(synced.truth - synced.links)
    assert synced.precision >= 0.95, synced.why(synced.wrong)


@pytest.mark.parametrize("kept", [("name", "town"), ("name", "born", "state")], ids=" ".join)
def test_scores_are_honest_on_small_noisy_lists(kept):
    """With few columns, so that some links are in doubt."""
    scored = []
    for seed in range(12):
        drawn = draw(people, seed, (30, 30 if seed % 2 else 300), overlap=0.5, noise=0.4)
        for record in drawn.left + drawn.right:
            record.values = {key: value for key, value in record.values.items() if key in kept}
        synced = Synced(drawn, threshold=0.1)
        scored += [(score, pair in synced.truth) for pair, score in synced.scores.items()]
    assert len(scored) >= 100
    doubtful = [each for each in scored if each[0] < 0.9]
    # The many sure links would hide a bias among the doubtful ones, but a few of those prove nothing.
    for pool in (scored, doubtful) if len(doubtful) >= 30 else (scored,):
        scores, are_true = zip(*pool, strict=True)
        assert mean(scores) == pytest.approx(mean(are_true), abs=0.1), f"of {len(pool)} links"
