"""What a key takes for equal, and that different keys never share a cluster."""

import pytest

from flora_store._sync.reading.key_values import KeyValues
from tests.clusters.conftest import PEOPLE

EQUAL = [
    ("+1 212 555 0187", "1-212-555-0187"),
    ("+1 212 555 0187", "(212) 555-0187"),
    ("+33 6 12 34 56 78", "06 12 34 56 78"),
    ("+44 (0)20 7946 0958", "0044 20 7946 0958"),
    ("HX-12e3", "hx 12E3"),
    ("0042", "42.0"),
    ("978-0-306-40615-7", "ISBN 0306406152"),
    ("https://doi.org/10.1000/XY.7", "10.1000/xy.7"),
    ("http://www.example.org/entity/Q4242", "Q4242"),
    ("http://example.org/entity/Q4242", "https://example.org/page/Q4242/"),
    ("mailto:Ada@example.org", "ada@example.org"),
    ("25 March 1952", "1952-03-25"),
    ("2001-02-03", "20010203"),
]
DIFFERENT = [
    ("+33 6 12 34 56 78", "+31 6 12345678"),
    ("12E3", "12000"),
    ("5 ms", "5 m"),
    ("1 kg", "1000 g"),
    ("$50", "€50"),
    ("1.5", "15"),
    ("-15", "15"),
    ("1.10", "1.1"),
    ("http://example.org/4242", "http://example.com/4242"),
    ("a.ba@example.org", "ab.a@example.org"),
    ("192.168.1.11", "192.168.11.1"),
    ("001-234-5678", "234-5678"),
]
NAMES = [values[0] for values in PEOPLE.values()]


def table(folder, name, keys):
    """The people, and a row for each of these keys that is otherwise the first of them."""
    rows = [(n, *values, f"K{n}") for n, values in list(PEOPLE.items())[1:]]
    rows += [(n, *PEOPLE["1"], key) for n, key in keys.items()]
    path = folder / f"{name}.csv"
    path.write_text("\n".join(map(",".join, [("id", "name", "born", "town", "ssn"), *rows])), "utf-8")
    return path


def groups(store):
    found = ({each.id for each in cluster.members} - PEOPLE.keys() for cluster in store.clusters())
    return sorted("".join(sorted(each)) for each in found if each)


@pytest.mark.parametrize(("one", "other"), EQUAL + DIFFERENT)
def test_a_key_is_a_code_in_any_of_its_spellings(one, other):
    ones, others = KeyValues.of([one]), KeyValues.of([other])
    assert ones.written and others.written
    assert ones.differs_from(others) == others.differs_from(ones) == ((one, other) in DIFFERENT)


def test_a_placeholder_is_no_value():
    assert KeyValues.of(["N/A", "000-00-0000", "0", "", "-", "1900-01-01", "-999"]) == KeyValues()


@pytest.mark.parametrize("cases", [EQUAL[:1] + EQUAL[2:9] + EQUAL[11:], DIFFERENT[:6] + DIFFERENT[8:]])
def test_equal_keys_link_and_no_others_do(store, tmp_path, cases):
    for side, name in enumerate("ab"):
        rows = (f"{n},{NAMES[n]},{case[side]}" for n, case in enumerate(cases))
        (tmp_path / f"{name}.csv").write_text("\n".join(["id,name,code", *rows]), "utf-8")
    store.sync(tmp_path / "a.csv", tmp_path / "b.csv", key="code")
    linked = {
        (each.subject[-1], each.object[-1], each.score) for each in store.links() if each.kind == "sameAs"
    }
    assert linked == {(str(n), str(n), 1) for n, case in enumerate(cases) if case in EQUAL}


def test_an_edit_of_the_country_code_alone_is_seen(store, tmp_path):
    french, dutch = DIFFERENT[0]
    store.sync(table(tmp_path, "a", {"x": french}), table(tmp_path, "b", {"y": french}), key="ssn")
    assert groups(store) == ["xy"]
    table(tmp_path, "b", {"y": dutch})
    assert store.sync().mode == "warm" and groups(store) == []


def test_a_key_holds_though_its_column_is_ignored(store, tmp_path):
    store.sync(table(tmp_path, "a", {"x": "71"}), table(tmp_path, "b", {"y": "72"}), key="ssn", ignore="ssn")
    assert groups(store) == [] and len(store.clusters()) == 9


@pytest.mark.parametrize(
    "keys", [("71", "", "72"), ("+33 6 12 34 56 78", "06 12 34 56 78", "+31 6 12345678")]
)
def test_a_row_between_two_keys_does_not_chain_them(store, tmp_path, keys):
    sources = (table(tmp_path, name, {n: key}) for name, n, key in zip("abc", "xyz", keys, strict=True))
    store.sync(*sources, key="ssn")
    assert groups(store) in (["xy"], ["yz"])
    [held] = store.held_back()
    assert "have different values of a key" in held.reason
    store.accept("x", "y")
    store.accept("y", "z")
    assert groups(store) == ["xyz"], "a person outranks a key"


def test_the_chain_closes_and_opens_as_a_key_is_edited(store, tmp_path):
    store.sync(
        *(table(tmp_path, *each) for each in [("a", {"x": "71"}), ("b", {"y": ""}), ("c", {"z": ""})]),
        key="ssn",
    )
    assert groups(store) == ["xyz"]
    table(tmp_path, "c", {"z": "72"})
    store.sync()
    assert groups(store) in (["xy"], ["yz"]) and store.verify().clusters == 1


def test_a_seed_outranks_a_key_in_a_cluster(store, tmp_path):
    sources = (
        table(tmp_path, *each) for each in [("a", {"x": "71"}), ("b", {"y": "72"}), ("c", {"z": "72"})]
    )
    store.sync(*sources, key="ssn", seeds=[("x", "y")])
    assert groups(store) == ["xyz"]


@pytest.mark.parametrize("empty", "amz")
@pytest.mark.parametrize("beside", [None, "once", "copies"])
def test_copies_with_different_keys_stay_apart_and_those_with_one_together(store, tmp_path, empty, beside):
    keys = {"k": "71", "l": "71", "n": "72", "o": "72"}
    if beside is None:
        store.sync(table(tmp_path, "a", keys | {empty: ""}), key="ssn")
    else:
        sources = table(tmp_path, "a", keys), table(tmp_path, "b", {empty: ""})
        store.sync(*sources, key="ssn", duplicates=["a", "b"][: 1 + (beside == "copies")])
    found = {each.replace(empty, "") for each in groups(store)}
    assert found <= {"kl", "no"} and (beside or found == {"kl", "no"})
