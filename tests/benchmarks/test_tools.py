"""The benchmarks' own scorer and derived pairs, on data small enough to check by eye."""

import importlib
import random
from pathlib import Path

import pytest
from pyoxigraph import Literal, NamedNode


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return importlib.import_module


@pytest.fixture
def pair(load):
    """Two rings of forty named things."""
    pairs = load("pairs")

    def ring(side):
        nodes = [NamedNode(f"urn:{side}:{number}") for number in range(40)]
        steps = zip(nodes, nodes[1:] + nodes[:1], strict=True)
        names = [
            pairs.Fact(each, NamedNode("urn:name"), Literal(f"Café {n}")) for n, each in enumerate(nodes)
        ]
        return names + [pairs.Fact(one, NamedNode("urn:next"), other) for one, other in steps]

    return pairs.Pair(ring("l"), ring("r"), {(f"urn:l:{n}", f"urn:r:{n}") for n in range(40)})


def test_a_link_that_the_gold_knows_nothing_of_is_wrong_only_if_the_gold_is_complete(load):
    links, gold = {("a", "1"), ("b", "9"), ("z", "8")}, {("a", "1"), ("b", "2"), ("c", "3"), ("d", "4")}
    assert load("scorer").score(links, gold) == pytest.approx((1 / 2, 1 / 4, 1 / 3))
    assert load("scorer").score(links, gold, True) == pytest.approx((1 / 3, 1 / 4, 2 / 7))


def test_clusters_are_scored_by_the_pairs_within_them(load):
    scorer, found, gold = load("scorer"), ["abdx", "ce"], [["a", "b", "c"], ["d", "e"]]
    assert scorer.tally_clusters(found, gold, True) == scorer.Tally(right=1, judged=7, wanted=4)
    assert scorer.tally_clusters(found, gold, False) == scorer.Tally(right=1, judged=4, wanted=4)


def test_copies_share_no_name_and_each_keeps_its_matches(load, pair, tmp_path):
    folder = load("derive").times(pair, random.Random(0), 3).write(tmp_path)
    tripled = load("pairs").Pair.read(folder)
    names = {s.value: o.value for s, _, o in tripled.left + tripled.right if isinstance(o, Literal)}
    assert len(tripled.gold) == len(set(names.values())) == 120
    assert all(names[one] == names[other] for one, other in tripled.gold)
    assert load("harness").floor(folder).output.split() == ["left", "240", "right", "240"]


def test_a_split_loses_no_triple_and_a_dangling_entity_has_no_partner(load, pair):
    derive, pairs = load("derive"), load("pairs")
    split = derive.split(pair, random.Random(0), 0.5)
    parts = [text.splitlines() for text in (pairs.n_triples(split.left), split.other_files["left-rest.nt"])]
    assert all(parts) and sorted(parts[0] + parts[1]) == pairs.n_triples(pair.left).splitlines()
    dangling = derive.dangling(pair, random.Random(0), 0.25)
    left, right = ({iri[6:] for iri in pairs.described(graph)} for graph in (dangling.left, dangling.right))
    assert (len(left), len(right), len(dangling.gold)) == (30, 30, 20)
    assert left & right == {one[6:] for one, _ in dangling.gold}


def test_the_two_views_of_a_relation_contain_each_other(load, pair):
    views = load("derive").relations(pair, random.Random(0))
    lines = [line.split("\t") for line in views.other_files["relations.tsv"].splitlines()]
    assert [share for _, _, share in lines] == ["1.000", "1.000"]
    assert {narrower for narrower, _, _ in lines} == {
        fact.predicate.value for fact in views.left + views.right
    }
