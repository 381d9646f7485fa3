"""The evidence of an explanation shows the values that it is about."""

from tests.api.names import ELIOT, LIBRARY


def shown(evidence):
    return {(one.other.label, other.other.label) for one, other in evidence.facts}


def test_evidence_about_the_whole_pair_has_examples(aligned):
    by_topic = {each.topic: each for each in aligned.explain(ELIOT).evidence}
    assert ("Middlemarch", "Middlemarch") in shown(by_topic["neighbours"])
    assert shown(by_topic["given"]) == {("George Eliot", "Mary Ann Evans")}
    assert by_topic["neighbours"].odds > 1 > by_topic["given"].odds
    other_book = aligned.explain("The Mill on the Floss").right.value
    evidence = aligned.explain(aligned.explain("Middlemarch").left.value, other_book).evidence
    [conflict] = (each for each in evidence if each.topic == "conflict")
    assert ("Middlemarch", "The Mill on the Floss") in shown(conflict)
    assert conflict.odds < 1


def test_two_values_are_one_finding_however_often_they_were_compared(aligned):
    compared = [each for each in aligned.explain(f"{LIBRARY}book/6").evidence if each.left]
    assert [shown(each) for each in compared].count({("1869", "1869")}) == 1


def test_neighbours_that_the_other_end_lacks_are_named(aligned):
    eliot, twain = aligned.explain(ELIOT), aligned.explain(f"{LIBRARY}author/10")
    [unmet] = [each for each in aligned.explain(ELIOT, twain.right.value).evidence if each.topic == "unmet"]
    of_eliot = {each.left.other for each in eliot.facts}
    assert unmet.examples and {one.other for one, _ in unmet.examples} <= of_eliot


def test_a_rival_gets_no_more_than_the_link_leaves_and_is_told_why(aligned):
    explanation = aligned.explain(f"{LIBRARY}book/6")
    assert explanation.rivals
    assert all(rival.score <= 1.001 - explanation.score for rival in explanation.rivals)
    assert "fits less well: " in explanation.rivals[0].reason
