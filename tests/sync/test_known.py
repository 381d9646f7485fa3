"""Keys, ignored predicates and one class: what the user says, and what the data declares."""

import pytest

from flora_store.errors import QueryError, SettingsError
from tests.sync.pairs import Pair, full
from tests.sync.records import like, records, written

*FLEET, SHIP, OTHER = records(22)
ALL = {(f"l:e{row.n}", f"r:e{row.n}") for row in FLEET}
LEFT, RIGHT = 'l:name "{name}" ; l:port "{port}" ; l:hull "HX-{code}"', 'r:name "{name}" ; r:imo "hx {code}"'
RENAMED = like(OTHER, SHIP.n, code=SHIP.code)
THE_SHIP = (f"l:e{SHIP.n}", f"r:e{SHIP.n}")


@pytest.mark.parametrize("key", ["hull=imo", f"{full('l:hull')}=<{full('r:imo')}>", "right:imo=left:hull"])
def test_an_equal_key_links_whatever_else_differs(store, key):
    pair = Pair(store, written("l", LEFT, [*FLEET, SHIP]), written("r", RIGHT, [*FLEET, RENAMED]), key=key)
    assert pair.links() == ALL | {THE_SHIP}
    assert (pair.explain(*THE_SHIP).score, pair.explain(*THE_SHIP).reason) == (
        1,
        "They have the same value of a key.",
    )


def test_an_unequal_key_forbids_even_where_it_is_often_unequal(store):
    rights = [like(row, row.n, code=row.code + row.n % 2) for row in FLEET]
    pair = Pair(store, written("l", LEFT, FLEET), written("r", RIGHT, rights))
    assert pair.links() == ALL
    pair.sync(key="hull=imo")
    assert pair.links() == {link for link in ALL if int(link[0][3:]) % 2 == 0}
    assert pair.explain("l:e1", "r:e1").reason == "They have different values of a key."
    pair.remove(right=f'r:e1 r:imo "hx {rights[1].code}" .')
    pair.sync()
    assert pair.partner("l:e1") == "r:e1"
    pair.sync(reset="key")
    assert pair.links() == ALL


def test_a_key_that_two_entities_of_a_graph_share_decides_nothing(store):
    rights = [*FLEET, SHIP, like(OTHER, 90, code=SHIP.code)]
    pair = Pair(store, written("l", LEFT, [*FLEET, SHIP]), written("r", RIGHT, rights), key="hull=imo")
    assert pair.links() == ALL | {THE_SHIP}
    assert pair.explain(*THE_SHIP).score < 1


@pytest.mark.parametrize(
    ("facts", "declared"),
    [
        ("x:mailbox <mailto:{code}@example.org>", "x:mailbox a owl:InverseFunctionalProperty ."),
        (
            '@:call "VK{code}"',
            "l:call a owl:InverseFunctionalProperty . r:call a owl:InverseFunctionalProperty .",
        ),
        ('a x:Ship ; x:yard "Nord" ; x:number {kilos}', "x:Ship owl:hasKey (x:yard x:number) ."),
    ],
    ids=["one property", "one on each side", "owl:hasKey"],
)
def test_a_declared_identifier_links_from_when_it_is_declared(store, facts, declared):
    template = '@:name "{name}" ; @:launched "{day}" ; ' + facts
    renamed = like(RENAMED, SHIP.n, kilos=SHIP.kilos)
    pair = Pair(store, written("l", template, [*FLEET, SHIP]), written("r", template, [*FLEET, renamed]))
    assert pair.links() == ALL
    pair.add(declared)
    pair.sync()
    assert pair.links() == ALL | {THE_SHIP}
    for pattern in ("?p a owl:InverseFunctionalProperty", "?c owl:hasKey ?k"):
        store.update(f"DELETE WHERE {{ GRAPH ?g {{ {pattern} }} }}")
    pair.sync()
    assert pair.links() == ALL


def test_two_local_series_of_numbers_are_not_one_identifier(store):
    template = '@:name "{name}" ; @:serial {serial} . @:serial a owl:InverseFunctionalProperty'
    lefts, rights = ([like(row, row.n, serial=(row.n + shift) % 20 + 1) for row in FLEET] for shift in (0, 7))
    assert Pair(store, written("l", template, lefts), written("r", template, rights)).links() == ALL


def test_an_ignored_predicate_is_no_evidence_and_gets_no_link(store):
    rights = [*FLEET, like(SHIP, SHIP.n, code=OTHER.code)]
    pair = Pair(store, written("l", LEFT, [*FLEET, SHIP]), written("r", RIGHT.replace("hx ", "HX-"), rights))
    assert pair.links() == ALL
    assert ("l:hull", "r:imo") in pair.links("equivalentProperty")
    pair.sync(ignore=["hull"])
    assert pair.links() == ALL | {THE_SHIP}
    assert pair.links("equivalentProperty") == {("l:name", "r:name")}


def test_only_one_class_is_published_and_the_rest_stays_evidence(store):
    template = '@:name "{name}" ; a @:Master ; @:commands @:s{n} . @:s{n} a @:Ketch ; rdfs:label "Ketch"'
    left = written("l", template, FLEET) + "l:Ketch rdfs:subClassOf l:Vessel ."
    pair = Pair(store, left, written("r", template, FLEET), only_class="Vessel")
    assert pair.links() == {(f"l:s{row.n}", f"r:s{row.n}") for row in FLEET}
    assert pair.links("equivalentClass") == set()
    assert "--only-class" in pair.explain("l:e0").reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"key": "hul=imo"}, r"--key hul: no graph has such a predicate or column\. The nearest: <\S+/hull>"),
        ({"key": "hull"}, "only left has it"),
        ({"ignore": "prot"}, r"The nearest: <\S+/port>"),
        ({"only_class": "Ship"}, "no graph has such a class"),
        ({"key": "name", "method": "paper"}, "knows no keys"),
        ({"left_query": "SELECT * { ?s ?p ?o FILTER(false) }"}, "selects nothing"),
    ],
)
def test_what_fits_no_graph_is_refused_and_changes_nothing(store, options, message):
    pair = Pair(store, written("l", LEFT, FLEET), written("r", RIGHT, FLEET))
    with pytest.raises((SettingsError, QueryError), match=message):
        pair.sync(**options)
    assert (pair.sync().mode, pair.links()) == ("unchanged", ALL)


def test_the_command_line_takes_the_names_of_columns(cli, tmp_path):
    (tmp_path / "a.csv").write_text("id,Name,Bar code\n1,Ketch,4006381333931\n2,Sloop,4006381333948\n")
    (tmp_path / "b.csv").write_text("id,Name,ean\n7,Sloop,4006381333931\n8,Yawl,4006381333948\n")
    assert cli("sync", "a.csv", "b.csv", "--key", "Bar code=ean", "--ignore", "name").returncode == 0
    assert sorted(cli("clusters", "--format", "tsv").stdout.splitlines()) == [
        "urn:flora:row:a:1\turn:flora:row:b:7",
        "urn:flora:row:a:2\turn:flora:row:b:8",
    ]


def test_the_first_sync_takes_the_prefixes_of_its_own_sources(store, tmp_path):
    for name, predicate, codes in (("lib", "isbn", "AB"), ("enc", "isbn13", "BA")):
        facts = (
            f'{name}:b{n} {name}:{predicate} "{code}-77" ; {name}:title "{n}th Night" .'
            for n, code in enumerate(codes)
        )
        (tmp_path / f"{name}.ttl").write_text(
            f"@prefix {name}s: <urn:{name}:> . @prefix {name}: <urn:{name}:> . {''.join(facts)}"
        )
    store.sync(tmp_path / "lib.ttl", tmp_path / "enc.ttl", key="libs:isbn=encs:isbn13", ignore="libs:title")
    assert store.status().alignments[0].settings.ignore == ("urn:lib:title",)
    assert store.explain("libs:b0").right.value == "urn:enc:b1"
