"""What trips matching tools up. Each case stands among forty ships that both sides plainly share."""

from datetime import date

import pytest

import flora_store
from tests.sync.pairs import Pair
from tests.sync.records import like, records, written

*FLEET, SHIP, OTHER = records(42)
NAMED = '@:name "{name}" ; @:port "{port}"'
DATED = NAMED + ' ; @:launched "{day}"^^xsd:date'
PLACED = NAMED + " ; @:lat {north:.5f} ; @:long {east:.5f}"
CODED = NAMED + ' ; @:hull "{code}"'
REGISTERED = NAMED + " ; @:record <http://register.example.net/vessel/{code}>"
ALL = {(f"l:e{row.n}", f"r:e{row.n}") for row in FLEET}


def aligned(store, left, right, lefts, rights, more=("", "")):
    return Pair(
        store, written("l", left, FLEET + lefts) + more[0], written("r", right, FLEET + rights) + more[1]
    )


def beyond_the_fleet(pair):
    links = {link for link in pair.links() if link[0].startswith("l:e") or link[1].startswith("r:e")}
    assert links >= ALL
    return links - ALL


NAMESAKES = {
    "an identifier": (CODED, {}, {"code": OTHER.code}),
    "a date": (DATED, {}, {"day": date(1861, 3, 9)}),
    "a position": (PLACED, {}, {"north": OTHER.north, "east": OTHER.east}),
    "an entry of one register": (REGISTERED, {}, {"code": OTHER.code}),
    "a letter": (NAMED, {"name": "Harbour Tug B"}, {"name": "Harbour Tug D"}),
    "a digit": (NAMED, {"name": "Pilot Cutter No 4"}, {"name": "Pilot Cutter No 7"}),
    "a Roman numeral": (DATED, {"name": "Velmora II"}, {"name": "Velmora III"}),
    "a sequel's number": (NAMED, {"name": "Velmora Star"}, {"name": "Velmora Star 2"}),
    "a word": (DATED, {"name": "Northern Velmora"}, {"name": "Eastern Velmora"}),
    "a given name": (DATED, {"name": "Agathe Velmora"}, {"name": "Rupert Velmora"}),
}


@pytest.mark.parametrize(("template", "left", "right"), NAMESAKES.values(), ids=NAMESAKES)
def test_a_pair_that_differs_where_true_pairs_agree_is_not_linked(store, template, left, right):
    pair = aligned(store, template, template, [like(SHIP, 90, **left)], [like(SHIP, 91, **right)])
    assert beyond_the_fleet(pair) == set()
    assert any(each.odds < 1 for each in pair.explain("l:e90", "r:e91").evidence)


def test_a_difference_counts_for_little_where_the_data_is_noisy(store):
    noisy = [like(row, row.n, code=row.code + 7777 * (row.n % 2)) for row in FLEET]
    assert Pair(store, written("l", CODED, FLEET), written("r", CODED, noisy)).links() == ALL


FORMS = {
    "rounded positions": (PLACED, NAMED + " ; @:lat {north:.2f} ; @:long {east:.2f}"),
    "WKT": (PLACED, NAMED + ' ; @:geometry "POINT({east:.5f} {north:.5f})"'),
    "a geometry node": (PLACED, NAMED + ' ; @:geometry [ @:wkt "POINT({east:.4f} {north:.4f})" ]'),
    "another unit": (NAMED + " ; @:kilos {kilos}", NAMED + " ; @:tonnes {tonnes}"),
    "a year": (DATED, NAMED + ' ; @:year "{day:%Y}"'),
    "a month": (DATED, NAMED + ' ; @:month "{day:%Y-%m}"'),
    "a year padded to a day": (DATED, NAMED + ' ; @:built "{day:%Y}-01-01"^^xsd:date'),
    "day first": (DATED, NAMED + ' ; @:built "{day:%d/%m/%Y}"'),
    "month first": (DATED, NAMED + ' ; @:built "{day:%m/%d/%Y}"'),
    "ISBN": (NAMED + ' ; @:log "{isbn10}"', NAMED + ' ; @:log "{isbn13}"'),
    "DOI": (NAMED + ' ; @:log "10.5555/{code}"', NAMED + " ; @:log <https://doi.org/10.5555/{code}>"),
    "a code at the end of an IRI": (CODED, REGISTERED),
    "https": (REGISTERED, REGISTERED.replace("http:", "https:")),
    "a third list": (REGISTERED.replace("@:record", "owl:sameAs"),) * 2,
    "a country code": (NAMED + ' ; @:phone "020 {code}"', NAMED + ' ; @:phone "+44 20 {code}"'),
    "a statement node": (DATED, NAMED + ' ; @:launch @:s{n} . @:s{n} @:value "{day}"^^xsd:date'),
    "an event node": (DATED, NAMED + ' ; @:event [ a @:Launch ; @:on "{day}"^^xsd:date ]'),
    "an address node": (NAMED + ' ; @:berth "{street}"', NAMED + ' ; @:address [ @:line "{street}" ]'),
    "a list": (
        NAMED + ' ; @:berth "{street}", "{port} Roads"',
        NAMED + ' ; @:berths ("{street}" "{port} Roads")',
    ),
}


@pytest.mark.parametrize(("left", "right"), FORMS.values(), ids=FORMS)
def test_a_value_in_another_form_tells_namesakes_apart(store, left, right):
    namesakes = [
        like(SHIP, 90, day=date(1931, 4, 11)),
        like(OTHER, 91, name=SHIP.name, port=SHIP.port, day=date(1952, 11, 4)),
    ]
    pair = aligned(store, left, right, namesakes, namesakes)
    assert beyond_the_fleet(pair) == {("l:e90", "r:e90"), ("l:e91", "r:e91")}


def test_the_parts_of_an_address_are_not_run_together(store):
    template = '@:name "{name}" ; @:host "{host}"'
    fleet = [like(row, row.n, host=f"10.7.{row.n + 20}.{row.kilos % 200}") for row in FLEET]
    lefts, rights = ([*fleet, like(SHIP, 90, host=host)] for host in ("10.7.1.11", "10.7.11.1"))
    assert Pair(store, written("l", template, lefts), written("r", template, rights)).links() == ALL


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ('@:name "{name}"', '@:given "{first}" ; @:family "{second}"'),
        ('@:name "{name}"', '@:name "{second}, {first}"'),
        (DATED, DATED.replace("{name}", "{first[0]}. {second}")),
        (NAMED, '@:about "Steamer {name}, registered at {port}, sold for scrap"'),
    ],
    ids=["split", "turned round", "an initial", "in a description"],
)
def test_a_name_meets_its_other_forms(store, left, right):
    assert Pair(store, written("l", left, FLEET), written("r", right, FLEET)).links() == ALL


STAND_INS = {"day": "1900-01-01", "code": "00000000", "street": "N/A", "north": 0, "east": 0}
FULL = DATED + ' ; @:hull "{code}" ; @:berth "{street}" ; @:lat {north:.5f} ; @:long {east:.5f}'


def test_stand_ins_speak_neither_for_a_pair_nor_against_it(store):
    lefts = [like(SHIP, 90), like(OTHER, 91, name="Quillon Abara", **STAND_INS)]
    rights = [like(SHIP, 90, **STAND_INS), like(OTHER, 92, name="Westerby Jinx", **STAND_INS)]
    assert beyond_the_fleet(aligned(store, FULL, FULL, lefts, rights)) == {("l:e90", "r:e90")}


@pytest.mark.parametrize(
    "declared",
    ["x:Ship owl:disjointWith x:Inn .", "@:i a x:Inn . @:s a x:Ship ."],
    ids=["disjoint", "told apart"],
)
def test_classes_keep_namesakes_apart(store, declared):
    more = [
        f"@:e90 a x:{name} . {declared}".replace("@", side) for side, name in (("l", "Ship"), ("r", "Inn"))
    ]
    pair = aligned(store, NAMED, NAMED, [like(SHIP, 90)], [like(SHIP, 90)], more)
    assert beyond_the_fleet(pair) == set()
    assert "classes" in pair.explain("l:e90", "r:e90").reason


@pytest.mark.parametrize(
    ("predicate", "is_seed"),
    [
        ("owl:sameAs", True),
        ("<http://www.w3.org/2004/02/skos/core#exactMatch>", True),
        ("<https://schema.org/sameAs>", True),
        ("rdfs:seeAlso", False),
    ],
)
def test_a_cross_reference_helps_and_never_blocks(store, predicate, is_seed):
    pair = aligned(store, DATED, DATED, [], [], (f"l:e3 {predicate} r:e3 .", ""))
    assert pair.links() == ALL
    assert (pair.explain("l:e3").score == 1) == is_seed


def test_different_from_forbids_its_pair_and_no_other(store):
    more = ("l:e90 owl:differentFrom r:e90 . l:e91 owl:differentFrom r:e5 .", "")
    pair = aligned(store, DATED, DATED, [like(SHIP, 90), like(FLEET[5], 91)], [like(SHIP, 90)], more)
    assert beyond_the_fleet(pair) == set()


def test_siblings_and_homonyms_among_terms_are_not_linked(store):
    def terms(side, *extra):
        rows = [(row.name, "Rigging") for row in FLEET[:12]] + list(extra)
        labelled = [f'{side}:{top} a owl:Class ; rdfs:label "{top}" .' for top in ("Rigging", "Hull", "Bird")]
        return "".join(labelled) + "".join(
            f'{side}:e{n} a owl:Class ; rdfs:label "{name}" ; rdfs:subClassOf {side}:{top} .'
            for n, (name, top) in enumerate(rows)
        )

    left = terms(
        "l", ("Class A hatch", "Hull"), ("Port anchor", "Hull"), ("Crane", "Hull"), ("Crane", "Bird")
    )
    right = terms(
        "r", ("Class C hatch", "Hull"), ("Starboard anchor", "Hull"), ("Crane", "Bird"), ("Crane", "Hull")
    )
    pair = Pair(store, left, right)
    assert [pair.partner(f"l:e{n}") for n in range(11, 16)] == ["r:e11", None, None, "r:e15", "r:e14"]


@pytest.mark.parametrize(("other", "links"), [(SHIP, 1), (like(OTHER, SHIP.n, port=SHIP.port), 0)])
def test_priors_carry_graphs_of_one_entity(store, other, links):
    assert len(Pair(store, written("l", DATED, [SHIP]), written("r", DATED, [other])).links()) == links


def test_candidates_that_tie_do_not_give_way_to_a_worse_one(store):
    copies = [like(SHIP, n) for n in range(100, 230)]
    pair = aligned(store, NAMED, NAMED, [SHIP], [*copies, like(SHIP, 91, name=f"{SHIP.name} Minor")])
    assert beyond_the_fleet(pair) == set()
    assert "--duplicates right" in pair.first.hints[0]


def test_nameless_events_of_classes_that_one_graph_tells_apart_are_not_linked(store):
    template = NAMED + ' ; @:event @:v{n} . @:v{n} a x:{event} ; @:on "{day}"^^xsd:date'
    lefts = [like(row, row.n, event="Launch") for row in FLEET]
    rights = [like(row, row.n, event="Launch" if row.n < 25 else "Blessing") for row in FLEET]
    pair = Pair(store, written("l", template, lefts), written("r", template, rights))
    assert pair.links() == ALL | {(f"l:v{n}", f"r:v{n}") for n in range(25)}


def test_the_labels_of_blank_nodes_change_no_link(tmp_path):
    template = NAMED + " ; @:voyage [ @:from @:{port} ; @:cargo [ @:kind {kind} ] ], [ @:to @:{port} ]"
    rows = [like(row, row.n, name=FLEET[row.n // 2].name, kind=row.kilos % 3) for row in FLEET]
    found = []
    for number in range(3):
        with flora_store.open(tmp_path / str(number)) as store:
            Pair(store, written("l", template, rows), written("r", template, rows[3:]), threshold=0.1)
            found.append(store.links())
    assert found[0] == found[1] == found[2] != []


def test_two_relations_do_not_link_their_unlike_objects_by_holding_each_other_up(store):
    fleet, cargoes = records(150), records(150, seed=5)
    left = written("l", '@:name "{name}" ; @:home @:p{n} . @:p{n} a @:Port ; rdfs:label "{port}"', fleet)
    rights = [like(row, row.n, cargo=cargoes[row.n].port) for row in fleet]
    right = written("r", '@:name "{name}" ; @:holds @:c{n} . @:c{n} a @:Cargo ; rdfs:label "{cargo}"', rights)
    pair = Pair(store, left, right)
    assert pair.links() == {(f"l:e{row.n}", f"r:e{row.n}") for row in fleet}
    assert pair.links("equivalentClass") == set()
