import pytest

from tests.sync.pairs import Pair, full, rivers

NAMES = rivers("l", "l:name", 10), rivers("r", "r:label", 10)


def ring(side, predicate, step, numbers=range(10)):
    return "".join(f"{side}:e{n} {predicate} {side}:e{(n + step) % 10} ." for n in numbers)


def typed(side, name, numbers):
    return "".join(f"{side}:e{n} a {side}:{name} ." for n in numbers)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_sub_property_is_published_in_the_direction_that_holds(store, method):
    left = NAMES[0] + ring("l", "l:north", 1) + ring("l", "l:east", 3)
    pair = Pair(store, left, NAMES[1] + ring("r", "r:near", 1) + ring("r", "r:near", 3), method=method)
    assert pair.links("subPropertyOf") == {
        ("l:north", "r:near"),
        ("l:east", "r:near"),
        ("l:name", "r:label"),
        ("r:label", "l:name"),
    }
    assert pair.links("equivalentProperty") == {("l:name", "r:label")}
    assert {link.support for link in store.links() if link.subject == full("l:north")} == {10}


def test_a_relation_can_be_equivalent_to_an_inverse(store):
    pair = Pair(store, NAMES[0] + ring("l", "l:feeds", 1), NAMES[1] + ring("r", "r:fedBy", 9))
    assert {("l:feeds", "^r:fedBy"), ("r:fedBy", "^l:feeds")} < pair.links("subPropertyOf")
    assert ("l:feeds", "^r:fedBy") in pair.links("equivalentProperty")


def test_relations_that_share_half_their_facts_get_no_link_and_explain_says_why(store):
    right = NAMES[1] + ring("r", "r:q", 1, range(5)) + ring("r", "r:q", 4, range(5))
    pair = Pair(store, NAMES[0] + ring("l", "l:p", 1), right)
    assert not {link for link in pair.links("subPropertyOf") if "l:p" in link}
    explanation = pair.explain("l:p", "r:q")
    assert (explanation.kind, explanation.linked) == ("relation", False)
    assert "has 5: too few" in explanation.reason
    assert len(explanation.facts) == len(explanation.subjects) == 5


def test_no_link_redefines_a_built_in_term_or_joins_a_predicate_to_itself(store):
    pair = Pair(store, rivers("l", "rdfs:label", 10) + ring("l", "x:p", 1), NAMES[1] + ring("r", "x:p", 1))
    assert pair.links("subPropertyOf") == {("r:label", "http://www.w3.org/2000/01/rdf-schema#label")}
    assert pair.links("equivalentProperty") == set()


def test_described_properties_get_no_entity_link(store):
    left, right = (f'{side}:depth a owl:DatatypeProperty ; rdfs:label "depth" .' for side in "lr")
    assert Pair(store, NAMES[0] + left, NAMES[1] + right).partner("l:depth") is None


def test_classes_with_the_same_instances_are_equivalent(store):
    left = NAMES[0] + typed("l", "C1", range(5)) + typed("l", "C2", range(5, 10))
    pair = Pair(store, left, NAMES[1] + typed("r", "K1", range(5)) + typed("r", "K2", range(5, 10)))
    assert pair.links("equivalentClass") == {("l:C1", "r:K1"), ("l:C2", "r:K2")}
    assert pair.links("subClassOf") == set()


def test_a_class_that_another_only_contains_is_its_subclass_until_that_changes(store):
    left = NAMES[0] + typed("l", "Long", range(6)) + typed("l", "Short", range(6, 10))
    pair = Pair(store, left, NAMES[1] + typed("r", "River", range(10)) + "r:River rdfs:subClassOf r:Water .")
    assert pair.links("subClassOf") == {("l:Long", "r:River"), ("l:Short", "r:River")}
    assert pair.links("equivalentClass") == set()
    pair.remove(typed("l", "Short", range(6, 10)))
    pair.add(typed("l", "Long", range(6, 10)))
    pair.sync()
    assert pair.links("subClassOf") == set()
    assert pair.links("equivalentClass") == {("l:Long", "r:River")}


def test_a_synonym_one_node_away_links_a_class_for_as_long_as_it_is_there(store):
    left, right = (rivers(side, "a owl:Class ; rdfs:label") for side in "lr")
    left += 'l:c9 a owl:Class ; rdfs:label "windpipe" .'
    right += (
        'r:c9 a owl:Class ; rdfs:label "Trachea" ; obo:hasRelatedSynonym r:s1 . r:s1 rdfs:label "Windpipe" .'
    )
    pair = Pair(store, left, right)
    assert ("l:c9", "r:c9") in pair.links("equivalentClass")
    pair.remove(right='r:s1 rdfs:label "Windpipe" .')
    assert pair.sync().mode == "warm"
    assert pair.partner("l:c9") is None
