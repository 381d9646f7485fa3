import pytest

from flora_store._sync.terms.iri_names import name_in


@pytest.mark.parametrize(
    ("local", "name"),
    [
        ("Ada_Lovelace", "Ada Lovelace"),
        ("onto#SpinalCord", "Spinal Cord"),
        ("S%C3%A3o_Paulo/", "São Paulo"),
        ("2014_Tour_de_France", "2014 Tour de France"),
        ("20th_Century_Fox", "20th Century Fox"),
        ("北京", "北京"),
    ],
)
def test_a_readable_iri_gives_a_name(local, name):
    assert name_in(f"http://example.org/{local}") == name


@pytest.mark.parametrize(
    "local",
    [
        "17",
        "Q42",
        "person123",
        "item-17",
        "MA_0001107",
        "NCI_C32189",
        "6b66721d6ed3",
        "deadbeef",
        "x",
        "a?id=b",
    ],
)
def test_a_serial_number_is_no_name(local):
    assert name_in(f"http://example.org/{local}") is None
