"""Terms go by their labels, and by the prefixed names of their own sources."""

import io

import pytest

from flora_store.errors import NotFoundError, SettingsError
from tests.api.names import DUMAS, DUMAS_FATHER, DUMAS_SON, ELIOT, ENCYCLOPEDIA, EVANS, LIBRARY
from tests.sync.pairs import PREFIXES


@pytest.mark.parametrize(
    ("name", "left"),
    [
        ("George Eliot", ELIOT),
        ("mary ann evans", ELIOT),
        ("author:9", ELIOT),
        ("Jane Austen", f"{LIBRARY}author/1"),
        ("library:Alexandre Dumas", DUMAS),
        ("Война и мир", f"{LIBRARY}book/6"),
        ("lib:writtenBy", f"{LIBRARY}terms/writtenBy"),
        ("birthDate", f"{LIBRARY}terms/born"),
        ("Settlement", f"{LIBRARY}terms/Town"),
    ],
)
def test_explain_takes_names(aligned, name, left):
    assert aligned.explain(name).left.value == left


def test_an_ambiguous_label_lists_the_choices_and_decides_nothing(aligned):
    with pytest.raises(SettingsError) as refusal:
        aligned.explain("Alexandre Dumas")
    assert all(each in str(refusal.value) for each in (DUMAS, DUMAS_FATHER, DUMAS_SON, "1802", "1824"))
    with pytest.raises(SettingsError, match="names 2 things") as refusal:
        aligned.accept("author:11", "Alexandre Dumas")
    assert DUMAS not in str(refusal.value) and aligned.decisions() == []


def test_decisions_take_names_in_either_order(aligned):
    made = aligned.reject("Mary Ann Evans", "George Eliot")
    assert (made.subject, made.object) == (ELIOT, EVANS)
    assert aligned.undo("author:9", "Mary Ann Evans") == made
    assert aligned.accept("Alexandre Dumas", DUMAS_SON).subject == DUMAS
    made = aligned.reject("Bath", "London")
    assert made.subject == f"{LIBRARY}place/10" and made.object.startswith(ENCYCLOPEDIA)


def test_part_of_a_name_is_never_taken_for_it(aligned):
    with pytest.raises(NotFoundError, match=f"(?s)These are close.*{ELIOT}"):
        aligned.reject("Eliot", "Mary Ann Evans")
    with pytest.raises(NotFoundError):
        aligned.explain("1869")


def test_a_label_that_is_shown_can_be_given(store):
    def graph(side):
        people = enumerate([("Ada", "Byron"), ("Ada", "King"), ("Tom", "King")])
        text = "".join(
            f':{n} a :Person ; :givenName "{given}" ; :surname "{family}" . '
            f':1{n} a :Birth ; :of :{n} . :2{n} a :Account ; :code "key {given} {family}" .'
            for n, (given, family) in people
        )
        return io.BytesIO(f"@prefix : <http://{side}.example.org/> . {text}".encode())

    store.load("left", graph("left"))
    store.load("right", graph("right"))
    store.sync("left", "right")
    assert store.explain("left:Ada King").left.value == "http://left.example.org/1"
    assert store.explain("left:Account: key Ada King").left.value == "http://left.example.org/21"


def test_an_entity_without_values_has_one_label_wherever_it_is_listed(store):
    def graph(side):
        things = enumerate(["Ada Byron", "Tom King", "Grace Hopper"])
        text = "".join(f':{n} rdfs:label "{name}" . :1{n} a :Birth ; :of :{n} .' for n, name in things)
        return io.BytesIO(f"{PREFIXES} @prefix : <http://{side}.example.org/> . {text}".encode())

    store.sync(("left", graph("left")), ("right", graph("right")))
    assert store.explain("http://left.example.org/10").left.label == "Birth: Ada Byron"
    assert "Birth: Ada Byron" in {each.label for cluster in store.clusters() for each in cluster.members}
    store.export(table := io.BytesIO(), format="csv")
    assert b"Birth: Ada Byron,Birth: Ada Byron" in table.getvalue()


def test_prefixes_come_with_loads_and_go_with_their_graph(aligned):
    text = f'@prefix pen: <{LIBRARY}author/> . pen:9 <{LIBRARY}terms/note> "A pen name" .'
    aligned.load("library", io.BytesIO(text.encode()))
    assert aligned.explain("pen:9").left.value == aligned.explain("author:9").left.value == ELIOT
    aligned.drop("library-encyclopedia")
    aligned.drop("library")
    aligned.load("library", io.BytesIO(f'<{ELIOT}> <{LIBRARY}terms/name> "George Eliot" .'.encode()))
    aligned.sync("library", "encyclopedia")
    with pytest.raises(NotFoundError):
        aligned.explain("pen:9")
