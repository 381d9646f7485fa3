import random

import pytest

import flora_store
from flora_store.errors import QueryError
from tests.sync.pairs import LEFT, RIVERS, Pair, full, rivers

LEFT_RIVERS, RIGHT_RIVERS = rivers("l", "l:name"), rivers("r", "r:label")
RIVER_LINKS = {(f"l:e{n}", f"r:e{n}") for n in range(6)}
both_methods = pytest.mark.parametrize("method", ["default", "paper"])


@both_methods
def test_equal_names_link_and_an_entity_with_no_counterpart_does_not(store, method):
    pair = Pair(
        store, LEFT_RIVERS + 'l:e8 l:name "Nile" .', RIGHT_RIVERS + 'r:e9 r:label "Congo" .', method=method
    )
    assert pair.links() == RIVER_LINKS


@both_methods
def test_links_spread_along_a_long_chain_of_an_inverted_relation(store, method):
    left = "".join(f"l:e{n} l:flowsInto l:e{n + 1} ." for n in range(30))
    right = "".join(f"r:e{n + 1} r:fedBy r:e{n} ." for n in range(30))
    pair = Pair(store, rivers("l", "l:name", 10) + left, rivers("r", "r:label", 10) + right, method=method)
    assert pair.links() == {(f"l:e{n}", f"r:e{n}") for n in range(31)}


def people(side):
    """Neither a family name nor a year singles anyone out, but the two together do."""
    return "".join(
        f'{side}:p{n}{year} {side}:familyName "{name}" ; {side}:born {year} .'
        for n, name in enumerate(["Herschel", "Cassini", "Struve", "Bernoulli"])
        for year in (1701, 1738, 1792, 1833)
    )


def test_a_list_of_relations_links_what_no_single_relation_can(store):
    pair = Pair(store, people("l"), people("r"), method="paper", threshold=0.5)
    assert len(pair.links()) == 16
    assert all(left[2:] == right[2:] for left, right in pair.links())
    pair.sync(max_list=1)
    assert pair.links() == set()


@both_methods
def test_neither_of_two_equal_candidates_is_published(store, method):
    pair = Pair(store, LEFT_RIVERS, RIGHT_RIVERS + 'r:e7 r:label "Danube" .', method=method)
    assert pair.links() == RIVER_LINKS - {("l:e0", "r:e0")}
    assert "just as well" in pair.explain("l:e0", "r:e0").reason


def test_a_fact_that_one_candidate_merely_lacks_does_not_tell_them_apart(store):
    left = LEFT_RIVERS + "".join(f"l:e{n} l:km {1000 + n} ." for n in range(1, 6))
    right = (
        RIGHT_RIVERS + "".join(f"r:e{n} r:length {1000 + n} ." for n in range(6)) + 'r:e7 r:label "Danube" .'
    )
    assert Pair(store, left, right).partner("l:e0") is None


def test_a_neighbour_tells_namesakes_apart(store):
    left = LEFT_RIVERS + "".join(f"l:e{n} l:near l:e{n + 1} ." for n in range(5))
    right = RIGHT_RIVERS + "".join(f"r:e{n} r:by r:e{n + 1} ." for n in range(5)) + 'r:e7 r:label "Danube" .'
    assert Pair(store, left, right).partner("l:e0") == "r:e0"


def test_unrelated_graphs_get_no_link_and_a_reason(store):
    right = "".join(
        f'r:e{n} r:label "{name}" .' for n, name in enumerate(["Dante", "Voltaire", "Ibsen", "Zola"])
    )
    pair = Pair(store, LEFT_RIVERS, right)
    assert store.links() == []
    assert pair.first.hints


@both_methods
def test_a_shared_iri_anchors_its_neighbours_and_is_not_linked_to_itself(store, method):
    left, right = ("".join(f"x:c{n} {side}:capital {side}:e{n} ." for n in range(6)) for side in "lr")
    assert Pair(store, left, right, method=method).links() == RIVER_LINKS


@both_methods
def test_seeds_score_one_and_start_graphs_that_share_no_literal(store, method):
    left, right = ("".join(f"{side}:e{n} {side}:next {side}:e{n + 1} ." for n in range(5)) for side in "lr")
    seeds = [(full(f"l:e{n}"), full(f"r:e{n}")) for n in range(3)]
    assert Pair(store, left, right, method=method, seeds=seeds).links() == RIVER_LINKS
    assert {link.score for link in store.links() if (link.subject, link.object) in seeds} == {1.0}


def test_a_same_as_in_the_data_is_a_seed_unless_that_is_switched_off(store):
    left = LEFT_RIVERS + 'l:e8 l:name "Bahr al-Jabal" ; owl:sameAs r:e9 .'
    pair = Pair(store, left, RIGHT_RIVERS + 'r:e9 r:label "White Nile" .')
    assert pair.links() == RIVER_LINKS | {("l:e8", "r:e9")}
    pair.sync(data_seeds=False)
    assert pair.links() == RIVER_LINKS


def test_same_as_triples_that_are_not_one_to_one_are_reported_and_left_out(store):
    pair = Pair(store, LEFT_RIVERS + "l:e0 owl:sameAs r:e1, r:e2 .", RIGHT_RIVERS)
    assert pair.links() == RIVER_LINKS
    assert "not one to one" in pair.first.warnings[0]


def test_blank_nodes_carry_evidence_and_are_never_published(store):
    left, right = (
        "".join(f'{side}:e{n} {side}:naming [ {side}:name "{name}" ] .' for n, name in enumerate(RIVERS[:6]))
        for side in "lr"
    )
    assert Pair(store, left, right).links() == RIVER_LINKS


def test_a_graph_without_labels_gets_names_from_its_iris(store):
    left = "".join(f"l:{name} l:in l:Basin_{n} ." for n, name in enumerate(RIVERS))
    pair = Pair(store, left, rivers("r", "r:label", 10))
    assert pair.links() == {(f"l:{name}", f"r:e{n}") for n, name in enumerate(RIVERS)}


def test_serial_numbers_in_iris_link_nothing(store):
    left, right = ("".join(f"{side}:item_{n} {side}:p {side}:Q{n} ." for n in range(8)) for side in "lr")
    assert Pair(store, left, right).links() == set()


def test_a_users_query_picks_the_facts_also_after_a_change(store):
    query = f"CONSTRUCT {{ ?s ?p ?o }} {{ ?s a <{LEFT}River> ; ?p ?o }}"
    pair = Pair(store, LEFT_RIVERS + "l:e0 a l:River . l:e1 a l:River .", RIGHT_RIVERS, left_query=query)
    assert pair.links() == {("l:e0", "r:e0"), ("l:e1", "r:e1")}
    pair.add("l:e2 a l:River .")
    pair.remove("l:e0 a l:River .")
    assert pair.sync().mode == "warm"
    assert pair.links() == {("l:e1", "r:e1"), ("l:e2", "r:e2")}


@pytest.mark.parametrize(
    ("query", "cause"),
    [("SELECT ?s { ?s ?p ?o }", r"\?s \?p \?o"), ("ASK {}", "CONSTRUCT"), ("SELECT { ?s ?p }", "valid")],
)
def test_an_unfit_extraction_query_is_refused(store, query, cause):
    with pytest.raises(QueryError, match=cause):
        Pair(store, LEFT_RIVERS, RIGHT_RIVERS, right_query=query)


@both_methods
def test_links_depend_on_neither_the_order_of_triples_nor_the_threads(tmp_path, monkeypatch, method):
    rng, results = random.Random(1), []
    facts = [(rng.randrange(900), rng.randrange(5), rng.randrange(900)) for _ in range(5000)]
    sides = [
        [f"{side}:e{s} {side}:p{p} {side}:e{o} ." for s, p, o in facts if rng.random() < 0.8]
        + [f'{side}:e{n} rdfs:label "no. {(n % 250) ** 2}" .' for n in range(300)]
        for side in "lr"
    ]
    for threads in ("1", "3"):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        # Other predicates and entities come first in a graph that was loaded in parts.
        with flora_store.open(tmp_path / threads) as store:
            first, rest = zip(*((lines[:100], lines[100:]) for lines in sides), strict=True)
            pair = Pair(store, *map("".join, first), method=method)
            pair.add(*map("".join, rest))
            pair.sync(full=threads == "1")
            results.append(store.links())
        for lines in sides:
            rng.shuffle(lines)
    assert len(results[0]) > 800
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (
            'l:name "Mary Somerville" ; l:born 1780 ; l:city l:c0',
            'r:name "George Boole" ; r:born 1815 ; r:city r:c0',
        ),
        (
            'l:name "John Herschel" ; l:born 1792 ; l:city l:c0',
            'r:name "John Herschel" ; r:born 1937 ; r:city r:c1',
        ),
    ],
    ids=["neighbours", "namesakes"],
)
def test_two_leftovers_whose_values_conflict_stay_unlinked(store, left, right):
    def known(side):
        persons = (
            f"{side}:e{n} {side}:born {1800 + 7 * n} ; {side}:city {side}:c{n % 3} ." for n in range(10)
        )
        cities = (f'{side}:c{n} {side}:name "{name}" .' for n, name in enumerate(["Cork", "Basel", "Turin"]))
        return rivers(side, f"{side}:name", 10) + "".join(persons) + "".join(cities)

    pair = Pair(store, known("l") + f"l:a1 {left} .", known("r") + f"r:a2 {right} .")
    assert len(pair.links()) == 13
    assert pair.partner("l:a1") is None
