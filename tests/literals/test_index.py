"""Lexical matches, and how they follow changes."""

import random

import pytest

from flora_store._arrays.executor import ThreadExecutor
from tests.literals.sides import Sides, score, scores


@pytest.mark.parametrize(
    ("name", "partner", "rival"),
    [
        ("Leo Tolstoy", "Tolstoy, Leo", "Leo Trotsky"),
        ("renal tubules", "renal tubule", "renal vein"),
        ("thoracic vertebra 11", "11 thoracic vertebra", "thoracic vertebra 12"),
        ("Москва", "Moskva", "Minsk"),
        ("北京", "Beijing", "Nanjing"),
        ("李明", "李明先生", "黎鸣"),
    ],
)
def test_the_partner_ranks_above_a_rival(name, partner, rival):
    assert 1000 > score(name, partner) > score(name, rival)
    assert score(name, partner) == score(partner, name)


def test_a_pair_must_be_among_the_best_of_both_its_strings():
    found = scores(["George Eliot", "George Elliot"], ["George Eliot"], best=1)
    assert found == {("george eliot", "george eliot"): 1000}


def test_a_pair_must_reach_the_floor():
    reached = score("Jane Austen", "Jane Austin") / 1000
    assert score("Jane Austen", "Jane Austin", floor=reached) > 0
    assert score("Jane Austen", "Jane Austin", floor=reached + 0.001) == 0


def test_a_few_ties_all_stay_and_many_all_go():
    assert len(scores(["opus"], ["opus 1", "opus 2"], best=1)) == 2
    assert scores(["opus"], ["opus 1", "opus 2", "opus 3"], best=1) == {}


def test_each_of_many_near_equal_names_finds_its_own():
    left = [f"Parish register number {number}" for number in range(1000, 4000)]
    found = scores(left, [name.replace("Parish", "Parrish") for name in left], best=1)
    assert len(found) == 3000
    assert all(a.split()[-1] == b.split()[-1] for a, b in found)


def test_long_texts_match_their_edited_copies_only():
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlu", k=chance.randint(2, 8))) for _ in range(2000)]
    texts = [" ".join(chance.choices(words, k=20_000)) for _ in range(10)]
    found = scores(texts, [f"revised {text}" for text in texts])
    assert found.keys() == {(text, f"revised {text}") for text in texts}


def _pool(chance: random.Random) -> list[str]:
    """Few letters and few words, so that buckets fill up and scores tie."""
    words = ["".join(chance.choices("abcde", k=chance.randint(1, 6))) for _ in range(40)] + [
        "李",
        "黎",
        "明",
        "7",
    ]
    names = [" ".join(chance.choices(words, k=chance.choice([1, 2, 2, 3, 4, 15]))) for _ in range(500)]
    decimals = [repr(1 + chance.randrange(400) * 1e-10) for _ in range(100)]
    return [*names, *decimals, *(f"1900-01-{day}" for day in range(10, 20))]


@pytest.mark.parametrize(("seed", "best", "floor"), [(0, 1, 0.7), (1, 2, 0.3), (2, 6, 0.3), (3, 1, 0.0)])
def test_any_sequence_of_updates_gives_what_a_cold_run_gives(seed, best, floor):
    chance = random.Random(seed)
    pool, held = _pool(chance), [set(), set()]
    warm = Sides(best=best, floor=floor, executor=ThreadExecutor(3))
    for size in [5, 300, 1, 3, 20, 1, 200, 2, 10, 0, 250, 1, 1, 40, 5, 5]:
        held = [side ^ set(chance.sample(pool, size)) if size else set() for side in held]
        before = warm.rows()
        changed = warm.hold(*map(sorted, held))
        after = warm.rows()
        assert changed == {node for node in before | after if before.get(node) != after.get(node)}
        assert all(len(row) <= 2 * best for row in after.values())
        shuffled = [chance.sample(sorted(side), len(side)) for side in held]
        assert warm.scores() == scores(*shuffled, best=best, floor=floor)
    assert len(warm.scores()) > 50
