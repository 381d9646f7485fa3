"""A sync says what it took each column for, and takes correction."""

import subprocess
import sys

import pyoxigraph as ox
import pytest

import flora_store
from flora_store.errors import SettingsError
from tests.roles.customers import customers, pairs_in


@pytest.fixture
def store():
    with flora_store.attach(ox.Store()) as store:
        yield store


def roles_of(report):
    return {each.label: each for each in report.coverage[0].roles}


def test_the_report_names_roles_and_what_identifies_and_varies(store, tmp_path):
    known = customers(300, seed=1)
    roles = roles_of(store.sync(known.write(tmp_path / "customers.csv")))
    assert {label: each.role for label, each in roles.items()} == {
        "first_name": "given-name",
        "last_name": "family-name",
        "born": "birth-date",
        "street": "address",
        **dict.fromkeys(["town", "postcode", "state"], "place"),
        "phone": "phone",
        "email": "email",
        "entered": "date",
        **dict.fromkeys(["list", "clerk"], "other"),
    }
    assert {each.subject for each in roles.values()} == {"people"}
    assert {label for label, each in roles.items() if each.identifies} == {"first_name", "last_name", "born"}
    assert roles["clerk"].varies
    assert not roles["last_name"].varies


def test_a_role_is_taken_remembered_and_reset(store, tmp_path):
    known = customers(300, seed=1)
    file = known.write(tmp_path / "customers.csv")
    assert roles_of(store.sync(file, role={"town": "distinct"}))["town"].given
    towns = {row["id"]: row["town"] for row in known.rows}
    left_town = {pair for pair in known.movers if len({towns[id] for id in pair}) == 2}
    assert store.query("ASK FROM <urn:flora:system> { ?store flora:formatVersion 3 }")
    store.sync(full=True)
    assert known.copies <= pairs_in(store)
    assert left_town
    assert not left_town & pairs_in(store)
    store.sync(reset="role")
    assert left_town <= pairs_in(store)


def test_given_roles_find_people_under_any_heading_and_label_them(store, tmp_path):
    known = customers(200, seed=2)
    known.rows = [
        {"id": row["id"], "a": row["first_name"], "b": row["last_name"], "c": row["phone"]}
        for row in known.rows
    ]
    store.sync(known.write(tmp_path / "customers.csv"), role=["a=given-name", "b=family_name"])
    assert not known.couples & pairs_in(store)
    names = {row["id"]: f"{row['a']} {row['b']}" for row in known.rows}
    members = [member for cluster in store.clusters() for member in cluster.members]
    assert members
    assert all(member.label == names[member.id] for member in members)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"role": "town=colourful"}, "ROLE is one of name, "),
        ({"role": "town"}, "give COLUMN=ROLE"),
        ({"role": "twon=place"}, "no graph has such a predicate or column. The nearest: town"),
        ({"role": "town=place", "method": "paper"}, "paper's method knows no"),
    ],
)
def test_a_wrong_role_is_refused_with_its_cause(store, tmp_path, options, message):
    with pytest.raises(SettingsError, match=message):
        store.sync(customers(20, seed=1).write(tmp_path / "customers.csv"), **options)


def test_the_command_shows_the_roles(tmp_path):
    file = customers(60, seed=1).write(tmp_path / "customers.csv")
    command = [sys.executable, "-m", "flora_store", "sync", file, "--role", "clerk=bookkeeping"]
    said = " ".join(
        subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.split()
    )
    assert "customers, taken for people:" in said
    assert "clerk=bookkeeping" in said
    assert "identified by born, first_name, last_name" in said


def test_a_cluster_goes_by_its_fullest_name_and_not_by_a_slip():
    labels = ["Thorncastle", "Agnes Thorncatsle", "AGNES THORNCASTLE", "Agnes Thorncastle"]
    members = tuple(flora_store.Member(iri=each, id=each, source="s", label=each, score=1) for each in labels)
    assert flora_store.Cluster(iri="c", members=members, links=()).label == "Agnes Thorncastle"
