"""Rows that are known only by what they refer to."""

from pathlib import Path

import pytest

from benchmarks.league import league, write_folder
from tests.roles.customers import gathered


@pytest.mark.parametrize("options", [{"unseen": 0.3, "seed": 2}, {"unseen": 0.3, "miscounted": 0.3}])
def test_the_right_player_is_not_linked_in_the_wrong_game(tmp_path, options):
    made = league(**options)
    found = gathered(write_folder(made.left, tmp_path / "left"), write_folder(made.right, tmp_path / "right"))
    assert found == set(map(frozenset, made.gold))


def test_two_books_of_one_shop_are_no_copies_for_their_equal_count():
    assert gathered(Path(__file__).parents[2] / "examples" / "inventory") == set()
