import pytest

from flora_store.errors import NotFoundError
from tests.sync.pairs import Pair, full, rivers

LEFT = rivers("l", "l:name") + "".join(f"l:e{n} l:mouth l:m{n} ." for n in range(6))
RIGHT = rivers("r", "r:label") + "".join(f"r:m{n} r:endOf r:e{n} ." for n in range(6))
LEFT += "".join(
    f'l:m{n} l:name "{name}" .' for n, name in enumerate(["Sulina", "Astrakhan", "My Tho", "Chinde"])
)
RIGHT += "".join(
    f'r:m{n} r:label "{name}" .' for n, name in enumerate(["SULINA", "Astrakhan", "My Tho", "Chinde"])
)


def test_the_papers_score_is_its_weakest_premise(store):
    pair = Pair(store, LEFT, RIGHT, method="paper")
    for left, _ in pair.links():
        explanation = pair.explain(left)
        [decisive] = [premise for premise in explanation.premises if premise.decisive]
        assert decisive.score == min(premise.score for premise in explanation.premises)
        assert explanation.score == pytest.approx(decisive.score, abs=0.01)
    assert len(pair.links()) == 12


def test_an_explanation_shows_both_sides_facts_as_the_data_spells_them(store):
    explanation = Pair(store, LEFT, RIGHT).explain("r:m0")
    assert (explanation.left.value, explanation.linked) == (full("l:m0"), True)
    facts = {
        (each.left.other.label, each.left.incoming, each.right.other.label, each.right.incoming)
        for each in explanation.facts
    }
    assert facts == {("Sulina", False, "SULINA", False), ("Danube", True, "Danube", False)}
    assert explanation.score == next(link.score for link in store.links() if link.subject == full("l:m0"))
    assert sum(premise.decisive for premise in explanation.premises) == 1


def test_explain_says_why_two_entities_are_not_linked(store):
    pair = Pair(store, LEFT + 'l:a1 l:name "Nile" .', RIGHT + 'r:a1 r:label "Danube" .')
    assert "No fact" in pair.explain("l:e1", "r:e2").reason
    assert "better partner" in pair.explain("r:a1", "l:e0").reason
    assert [rival.right.value for rival in pair.explain("l:e0").rivals] == [full("r:a1")]
    assert pair.explain("l:a1").right is None


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["l:nowhere"], "neither graph"),
        (["l:e0", "l:e1"], "both in the left"),
        (["l:e0", "r:label"], "relation"),
    ],
)
def test_explain_refuses_what_cannot_be_a_link(store, names, cause):
    with pytest.raises(NotFoundError, match=cause):
        Pair(store, LEFT, RIGHT).explain(*names)
