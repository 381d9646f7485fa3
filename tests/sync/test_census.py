"""The counts by class, which warm runs keep by difference, beside a count from scratch."""

import random
import re
from collections import Counter

import pytest

from tests.sync.pairs import RIVERS, Pair, rivers


def counted(coverage):
    return {each.label: (each.entities, each.linked, dict(each.partners)) for each in coverage.classes}


def by_hand(store, graph):
    def classes(iri):
        query = f"SELECT ?c {{ <{iri}> a ?c }}"
        return [row["c"].value.rpartition("/")[2] for row in store.query(query)] or ["(no class)"]

    ends = [(link.subject, link.object) for link in store.links() if link.kind == "sameAs"]
    ends += [pair[::-1] for pair in ends]
    found = {}
    for row in store.query(f"SELECT DISTINCT ?s FROM <urn:flora:graph:{graph}> {{ ?s ?p ?o }}"):
        partners = [other for own, other in ends if own == row["s"].value]
        for name in classes(row["s"].value):
            entities, linked, others = found.get(name, (0, 0, Counter()))
            others.update(each for partner in partners for each in classes(partner))
            found[name] = entities + 1, linked + bool(partners), others
    return found


@pytest.mark.parametrize(
    "options", [{}, {"method": "paper"}, {"duplicates": ["right"]}], ids=["default", "paper", "duplicates"]
)
def test_warm_counts_are_those_of_a_count_from_scratch(store, options):
    chance, pair = random.Random(5), Pair(store, rivers("l", "l:name"), rivers("r", "r:label"), **options)
    for _ in range(12):
        for side, name, predicate, kinds in (("l", "left", "name", "AB"), ("r", "right", "label", "CD")):
            numbers = [chance.randrange(12) for _ in range(6)]
            facts = [f'{side}:e{n} {side}:{predicate} "{RIVERS[n % 10]}" .' for n in numbers[:2]]
            facts += [f"{side}:e{n} a {side}:{chance.choice(kinds)} ." for n in numbers[2:]]
            pair.add(**{name: "".join(facts[1:5])})
            pair.remove(**{name: facts[0] + facts[5]})
        report = pair.sync()
        assert report.mode != "cold"
        for coverage in report.coverage:
            found = counted(coverage)
            found.pop("(classes)", None)
            assert found == by_hand(store, coverage.graph)
    assert store.status().alignments[0].coverage == pair.sync().coverage == report.coverage


def test_an_equivalence_counts_as_one_pair_of_relations(store):
    report = Pair(store, rivers("l", "l:name"), rivers("r", "r:label")).first
    assert (report.relation_pairs, report.relation_links) == (1, 3)
    assert (report.coverage[0].entities, report.coverage[0].linked, report.hints) == (6, 6, ())


def words(seed, letters):
    chance = random.Random(seed)
    return ["".join(chance.choices(letters, k=12)) for _ in range(30)]


@pytest.mark.parametrize(
    ("lefts", "rights", "advice"),
    [
        (
            words(1, "abcdefgh"),
            words(2, "stuvwxyz"),
            "Only 6 of the 36 entities of left are linked.* --literals",
        ),
        (words(1, "abcdefghijklmnop"), words(1, "abcdefghijklmnop") * 2, "--duplicates right"),
    ],
)
def test_a_run_that_links_few_says_why(store, lefts, rights, advice):
    left = rivers("l", "l:name") + "".join(f'l:x{n} l:name "{word}" .' for n, word in enumerate(lefts))
    right = rivers("r", "r:label") + "".join(f'r:x{n} r:label "{word}" .' for n, word in enumerate(rights))
    hints = Pair(store, left, right).first.hints
    assert any(re.search(advice, hint) for hint in hints)
    assert store.status().alignments[0].hints == hints
