"""What the default method learns from the graphs, and how it keeps that true."""

import random

import numpy as np
import pytest

from flora_store._engine.learning import staleness
from flora_store._engine.learning.calibrating import with_odds
from flora_store._engine.one_to_one import pairing_rounds
from tests.sync.pairs import Pair, full
from tests.sync.records import like, misspelt, records, written

SHIPS = records(900)


def same(rows):
    return {(f"l:e{row.n}", f"r:e{row.n}") for row in rows}


def test_a_rare_code_in_a_description_outweighs_the_common_words_around_it(store):
    chance, words = (
        random.Random(0),
        ["steel", "hull", "twin", "screw", "coastal", "steamer", "cargo", "deck"],
    )
    lefts, rights = (
        [like(row, row.n, words=" ".join(chance.sample(words, 5))) for row in SHIPS[:80]] for _ in "lr"
    )
    left = written("l", '@:title "{words} KX-{kilos}"', lefts)
    right = written("r", '@:brand "Steamer" ; @:text "For sale: {words}, type kx{kilos}, as seen"', rights)
    links = Pair(store, left, right).links()
    assert links <= same(lefts)
    assert len(links) >= 72


def test_a_relation_weighs_as_much_as_it_tells_in_these_graphs(store):
    template = '@:name "{name}" ; @:berth "{street}" ; @:port "{port}"'
    rows = [
        like(row, row.n, name=SHIPS[row.n // 3].name, port=SHIPS[row.n // 30].port) for row in SHIPS[:240]
    ]
    assert Pair(store, written("l", template, rows), written("r", template, rows)).links() == same(rows)
    spans = {each.left.label: each.odds[-1] / each.odds[0] for each in store.weights() if each.left}
    assert spans["berth"] > 2 * spans["port"]


@pytest.mark.parametrize("shared", [0, 60, 500])
def test_scores_are_chances_whatever_the_overlap(store, shared):
    """Names are drawn from few words, so that many match by chance."""
    chance = random.Random(shared)
    words = [row.second for row in SHIPS[:45]]
    rows = [like(SHIPS[0], n, name=" ".join(chance.sample(words, 4))) for n in range(1000 - shared)]
    rights = [
        like(row, row.n, name=" ".join(row.name.split()[: chance.choice([3, 4])])) for row in rows[-500:]
    ]
    left, right = (
        written(side, '@:name "{name}"', each) for side, each in (("l", rows[:500]), ("r", rights))
    )
    pair = Pair(store, left, right, threshold=0.2 if shared else None)
    scores, right = [link.score for link in store.links() if link.kind == "sameAs"], pair.links() & same(rows)
    assert abs(sum(scores) - len(right)) <= 0.1 * len(scores) + 4
    assert len(right) >= 0.5 * shared


def test_weighing_pairs_in_two_steps_gives_what_weighing_them_at_once_does(store, monkeypatch):
    checked = []

    def check(judge, weighed, contest, *rest):
        lefts, rights = contest.entities[contest.ends].astype(np.int64)
        pairs = lefts << 32 | rights
        np.testing.assert_equal(judge.weigh_more(pairs, pairs[1::3], judge.weigh(pairs[1::3])), weighed)
        checked.append(len(pairs))
        return with_odds(judge, weighed, contest, *rest)

    monkeypatch.setattr(pairing_rounds, "with_odds", check)
    Pair(store, *(written(side, '@:name "{name}" ; @:port "{port}"', SHIPS[:60]) for side in "lr"))
    assert max(checked) > 60


def test_small_changes_are_followed_with_what_was_learnt_until_they_add_up(store, monkeypatch):
    template = '@:name "{name}" ; @:port "{port}" ; @:berth "{street}" ; @:launched "{day}" ; @:kilos {kilos}'
    chance, learnt, reset = random.Random(0), [], staleness.Staleness.reset
    rights = [like(row, row.n, name=misspelt(chance, row.name)) for row in SHIPS]
    monkeypatch.setattr(staleness, "_FACTS_FOR_ALL", 500_000)
    pair = Pair(store, written("l", template, SHIPS), written("r", template, rights[30:]))
    monkeypatch.setattr(staleness.Staleness, "reset", lambda *given: learnt.append(reset(*given)))

    pair.add(right=written("r", template, rights[:2]))
    pair.remove(written("l", template, SHIPS[-1:]))
    pair.sync()
    assert (pair.links(), learnt) == (same(SHIPS[:2] + SHIPS[30:-1]), [])
    pair.add(right=written("r", template, [like(rights[40], 1000)]))
    pair.sync()
    assert (pair.partner("l:e40"), learnt) == (None, [])
    store.reject(full("l:e40"), full("r:e1000"))
    pair.sync()
    assert (pair.partner("l:e40"), learnt) == ("r:e40", [])
    pair.add('l:e50 x:flag "red" .', 'r:e50 x:flag "red" .')
    pair.sync()
    assert not learnt, "one fact of a newly shared predicate is a small change"

    for row in rights[2:30:4]:
        pair.add(right=written("r", template, rights[row.n : row.n + 4]))
        assert pair.sync().mode == "warm"
    assert 1 <= len(learnt) <= 3
    assert pair.links() == same(SHIPS[:-1])


def test_a_predicate_is_learnt_anew_when_its_facts_come_or_go_but_not_for_one_that_keeps_changing(
    store, monkeypatch
):
    template = '@:name "{name}" ; @:port "{port}" ; @:berth "{street}" ; @:launched "{day}" ; @:kilos {kilos}'
    learnt, reset = [], staleness.Staleness.reset
    monkeypatch.setattr(staleness, "_FACTS_FOR_ALL", 500_000)
    pair = Pair(store, *(written(side, template, SHIPS) for side in "lr"))
    monkeypatch.setattr(staleness.Staleness, "reset", lambda *given: learnt.append(reset(*given)))

    for edition in range(12):
        for change in (pair.add, pair.remove):
            change(f"l:e0 l:edition {edition} .")
            pair.sync()
    assert not learnt
    for times, change in enumerate((pair.add, pair.remove), 1):
        change(written("l", "@:code {code}", SHIPS[:25]))
        pair.sync()
        assert len(learnt) == times
