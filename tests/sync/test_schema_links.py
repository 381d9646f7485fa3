import pytest

from tests.sync.pairs import Pair, full, rivers
from tests.sync.records import like, records, written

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
    assert "has 5. Its score, 0.45, is not over 0.5" in explanation.reason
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


def ontology(side, properties="", classes=("Ship", "Port", "Person")):
    return "".join(f"{side}:{name} a owl:Class ." for name in classes) + properties.replace("@:", f"{side}:")


def relating(name, domain, range_):
    return f"@:{name} a owl:ObjectProperty ; rdfs:domain @:{domain} ; rdfs:range @:{range_} ."


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("SailingShip", "sailingships"),
        ("HarbourOrganisation", "Harbor_Organization"),
        ("MasterOfTheShip", "ShipMaster"),
        ("PolarRegion", "RegionOfThePole"),
    ],
)
def test_class_names_are_read_as_their_authors_mean_them(store, left, right):
    pair = Pair(store, ontology("l", classes=["Cargo", left]), ontology("r", classes=["Tide", right]))
    assert pair.links("equivalentClass") == {(f"l:{left}", f"r:{right}")}


def test_properties_without_facts_link_by_names_domains_and_inverses(store):
    left = relating("hasMaster", "Ship", "Person") + relating("commands", "Person", "Ship")
    left += relating("callsAt", "Ship", "Port") + relating("hasPilot", "Port", "Person")
    right = relating("master", "Ship", "Person") + relating("skippers", "Person", "Ship")
    right += relating("shipCallsAt", "Ship", "Port") + relating("isPilotOf", "Person", "Port")
    left, right = (
        left + "@:commands owl:inverseOf @:hasMaster .",
        right + "@:master owl:inverseOf @:skippers .",
    )
    pair = Pair(store, ontology("l", left), ontology("r", right))
    assert pair.links("equivalentProperty") == {
        ("l:hasMaster", "r:master"),
        ("l:commands", "r:skippers"),
        ("l:callsAt", "r:shipCallsAt"),
        ("l:hasPilot", "^r:isPilotOf"),
    }
    explanation = pair.explain("l:hasMaster")
    assert (explanation.kind, explanation.linked) == ("relation", True)
    assert "names are the same" in explanation.reason


def test_a_narrower_domain_gives_a_sub_property_and_a_disjoint_one_nothing(store):
    left = "@:Ketch rdfs:subClassOf @:Ship ." + relating("owner", "Ketch", "Person")
    right = "@:Ship owl:disjointWith @:Port ." + relating("owner", "Ship", "Person")
    left, right = left + relating("agent", "Ship", "Person"), right + relating("agent", "Port", "Person")
    pair = Pair(store, ontology("l", left), ontology("r", right), schema_threshold=0.45)
    assert pair.links("subPropertyOf") == {("l:owner", "r:owner")}
    assert "their domains are disjoint" in pair.explain("l:agent", "r:agent").reason


def test_facts_that_differ_outweigh_a_name(store):
    pair = Pair(store, NAMES[0] + ring("l", "l:near", 1), NAMES[1] + ring("r", "r:near", 4))
    assert ("l:near", "r:near") not in pair.links("subPropertyOf")


@pytest.mark.parametrize(("values", "is_linked"), [([], False), (["other"], False), (["same"] * 3, True)])
def test_terms_of_well_known_vocabularies_link_by_name_only_where_their_values_agree(
    store, values, is_linked
):
    ends = "http://purl.org/dc/elements/1.1/rights", "http://purl.org/dc/terms/rights"
    left = "".join(f'l:e{n} <{ends[0]}> "same" .' for n in range(5))
    right = "".join(f'r:e{n} <{ends[1]}> "{value}" .' for n, value in [*enumerate(values), (9, "last")])
    pair = Pair(store, NAMES[0] + left, NAMES[1] + right)
    assert (ends in pair.links("equivalentProperty")) == is_linked


def test_no_class_link_makes_the_schemas_incoherent(store):
    left, right = "@:Ferry rdfs:subClassOf @:Ship .", "@:Ferry rdfs:subClassOf @:Port ."
    pair = Pair(store, ontology("l", left), ontology("r", right))
    assert len(pair.links("equivalentClass")) == 4
    pair.add(right="r:Ship owl:disjointWith r:Port .")
    pair.sync()
    [name] = (name for name in ("Ferry", "Ship", "Port") if not pair.partner(f"l:{name}"))
    assert "declared disjoint" in pair.explain(f"l:{name}", f"r:{name}").reason


def test_no_link_goes_against_a_graphs_own_word(store):
    pair = Pair(store, NAMES[0] + ring("l", "x:feeds", 1), NAMES[1] + ring("r", "r:joins", 1))
    assert ("http://shared.example.org/feeds", "r:joins") in pair.links("subPropertyOf")
    pair.add(right="".join(f"r:a{n} x:feeds r:b{n} ." for n in range(5)))
    pair.sync(schema_threshold=0)
    assert {link for link in pair.links("subPropertyOf") if "r:joins" in link} == set()
    assert "one graph uses both" in store.explain("http://shared.example.org/feeds", full("r:joins")).reason
    store.accept("http://shared.example.org/feeds", full("r:joins"), kind="subPropertyOf")
    pair.sync()
    assert ("http://shared.example.org/feeds", "r:joins") in pair.links("subPropertyOf")


def test_no_link_only_holds_itself_up(store):
    """The seeds, which are all the links, are the ships whose builder is their owner."""
    ships, people = records(90), records(180, seed=1)
    lefts = [like(row, row.n, who=people[row.n].name) for row in ships]
    rights = [like(row, row.n, who=people[row.n + 90 * (row.n % 3 > 0)].name) for row in ships]
    pair = Pair(
        store,
        written("l", '@:name "{name}" ; @:builder "{who}"', lefts),
        written("r", '@:name "{name}" ; @:owner "{who}"', rights),
        seeds=[(full(f"l:e{n}"), full(f"r:e{n}")) for n in range(0, 90, 3)],
        threshold=1,
    )
    assert len(pair.links()) == 30
    assert pair.links("equivalentProperty") == {("l:name", "r:name")}
    assert "only holds on the links that it made" in pair.explain("l:builder", "r:owner").reason


def test_the_schema_threshold_moves_links_to_and_from_the_suggestions(store):
    right = (
        NAMES[1]
        + ring("r", "r:q", 1, range(5))
        + ring("r", "r:q", 4, range(5))
        + typed("r", "River", range(10))
    )
    pair = Pair(store, NAMES[0] + ring("l", "l:p", 1) + typed("l", "River", range(10)), right)
    assert ("l:p", "r:q") not in pair.links("subPropertyOf")
    assert pair.sync(schema_threshold=0.3).mode == "warm"
    assert ("l:p", "r:q") in pair.links("equivalentProperty")
    assert pair.links("equivalentClass")
    pair.sync(schema_links=False)
    assert {link.kind for link in store.links()} == {"sameAs"}


def test_the_papers_method_scores_a_link_by_the_graph_with_more_facts_for_it(store):
    left = NAMES[0] + ring("l", "x:p", 1) + ring("l", "x:p", 3, range(2)) + ring("l", "x:q", 4, range(6))
    Pair(store, left, NAMES[1] + ring("r", "x:q", 1) + ring("r", "x:p", 4, range(6)), method="paper")
    [link] = (each for each in store.links() if each.subject[-2:] == "/p" and each.kind == "subPropertyOf")
    assert (link.support, link.score) == (10, 0.71)
