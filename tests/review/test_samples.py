"""Quality without a gold: the model's own estimate, and precision from links drawn at random."""

from math import comb

import pytest

from flora_store._review.sampling import wrong_among
from tests.lookup.people import people, table
from tests.review.sheets import fill, numbered

IDS = [f"r{number}" for number in range(60)]


@pytest.fixture
def linked(store, tmp_path):
    store.sync(numbered(tmp_path / "one.csv", IDS), numbered(tmp_path / "two.csv", IDS))
    return store


def answer(store, path, *answers, limit=None, seed=0, **changes):
    store.queue(limit or len(answers), sample=True, seed=seed, output=path)
    rows = fill(path, *answers, **changes)
    store.import_decisions(path)
    return rows


@pytest.mark.parametrize(("links", "answered"), [(40, 10), (200, 50), (200, 190)])
def test_the_interval_holds_any_truth_in_95_of_100_samples(links, answered):
    intervals = [wrong_among(links, answered, found) for found in range(answered + 1)]
    for truth in range(links + 1):
        holding = sum(
            comb(truth, found) * comb(links - truth, answered - found)
            for found, (fewest, most) in enumerate(intervals)
            if fewest <= truth <= most
        )
        assert holding >= 0.95 * comb(links, answered)


def test_the_interval_is_no_wider_than_it_must_be():
    assert wrong_among(30, 30, 4) == (4, 4)
    # Among very many links it is Clopper and Pearson's.
    assert wrong_among(1_000_000, 100, 10) == pytest.approx((49_005, 176_223), rel=0.001)


def test_the_estimate_adds_up_the_doubts_of_the_scores(store, tmp_path):
    rows = people(60)
    right = numbered(tmp_path / "two.csv", [*IDS, "x", "y"], rows + rows[:2])
    store.sync(numbered(tmp_path / "one.csv", IDS, rows), right)
    scores = [link.score for link in store.links() if link.kind == "sameAs"]
    estimate = store.evaluate()
    assert (estimate.links, estimate.missed, estimate.sample) == (58, 2, None)
    assert estimate.precision == pytest.approx(sum(scores) / 58)
    assert "model's own view" in repr(estimate)


@pytest.mark.parametrize("without", [(), ("pair",)])
def test_a_sample_keeps_its_wrong_links_after_the_sync_has_removed_them(linked, tmp_path, without):
    answer(linked, tmp_path / "s.csv", *["no"] * 5, *["yes"] * 15, limit=25, without=without)
    estimate = linked.evaluate()
    sample = estimate.sample
    assert (estimate.links, sample.links, sample.answered, sample.precision) == (55, 60, 20, 0.75)
    assert 0.5 < sample.low < 0.75 < sample.high <= 55 / 60
    assert "lacks 5 of its 25 answers" in estimate.warnings[0]


def test_answers_given_elsewhere_count_only_once_the_sample_is_whole(linked, tmp_path):
    first, second, third = linked.queue(3, sample=True, seed=0)
    from_the_queue = first.row() | {"decision": "no", "pair": first.pair.replace("sample", "queue")}
    linked.import_decisions(table(tmp_path / "q.csv", [from_the_queue]))
    linked.reject(second.a, second.b)
    assert linked.evaluate().sample is None
    linked.accept(third.a, third.b)
    assert linked.evaluate().sample.wrong == 2


def test_draws_from_the_same_links_add_up_and_an_undone_answer_goes(linked, tmp_path):
    files = [tmp_path / "first.csv", tmp_path / "second.csv"]
    drawn = [each for seed in (0, 1) for each in linked.queue(10, sample=True, seed=seed, output=files[seed])]
    for file in files:
        fill(file, *["yes"] * 10)
        linked.import_decisions(file)
    count = len({each.pair for each in drawn})
    assert linked.evaluate().sample.answered == count > 10
    linked.undo(drawn[0].a, drawn[0].b)
    assert linked.evaluate().sample.answered == count - 1


def test_a_later_sample_asks_nothing_twice_and_counts_accepted_links_as_right(linked, tmp_path):
    first = answer(linked, tmp_path / "s.csv", *["yes"] * 20)
    linked.queue(sample=True)
    assert linked.evaluate().sample.answered == 20
    second = answer(linked, tmp_path / "s.csv", *["no"] * 6, *["yes"] * 34, limit=100)
    assert len({row["a"] for row in first + second}) == len(first + second) == 60
    sample = linked.evaluate().sample
    assert (sample.low, sample.precision, sample.high) == pytest.approx((0.9, 0.9, 0.9))
