"""`evaluate`, on golds whose measures can be worked out by hand."""

import pytest

from flora_store import errors
from flora_store._api import scoring
from tests.api.names import (
    DUMAS,
    DUMAS_FATHER,
    DUMAS_SON,
    ELIOT,
    ENCYCLOPEDIA,
    EVANS,
    LIBRARY,
    pairs,
)

AUSTEN, DICKENS_ENTRY = f"{LIBRARY}author/1", f"{ENCYCLOPEDIA}entry/E102"
# One link is right. Two are wrong, Austen's and Dickens's, and one pair is about no known entity.
GOLD = [(ELIOT, EVANS), (AUSTEN, DICKENS_ENTRY), ("urn:x:unknown", "urn:x:other")]


@pytest.mark.parametrize("gold", [GOLD, [pair[::-1] for pair in GOLD]])
def test_only_links_with_an_end_in_the_gold_are_judged(aligned, gold):
    result = aligned.evaluate(gold)
    assert (result.gold, result.judged, result.correct) == (3, 3, 1)
    assert (result.precision, result.recall, result.f1) == pytest.approx((1 / 3, 1 / 3, 1 / 3))
    assert result.hits_at_1 == pytest.approx(1 / 3)
    assert "urn:x:unknown" in result.warnings[0]
    assert sum(band.links for band in result.bands) == result.links == len(pairs(aligned.links()))


def test_a_complete_gold_judges_every_link(aligned):
    result = aligned.evaluate(GOLD, complete=True)
    assert result.precision == 1 / result.links
    assert result.f1 == 2 / (result.links + 3)


def test_near_misses_say_what_restraint_cost(aligned, examples):
    result = aligned.evaluate(examples / "gold.tsv")
    verdicts = {(miss.left, miss.right): miss.correct for miss in result.near_misses}
    assert (verdicts[DUMAS, DUMAS_FATHER], verdicts[DUMAS, DUMAS_SON]) == (True, False)
    assert result.recall < result.hits_at_5 == 1


def test_the_gold_of_other_graphs_is_refused(aligned):
    with pytest.raises(errors.InputError, match="urn:x:a"):
        aligned.evaluate([("urn:x:a", "urn:x:b")])


def test_a_band_includes_its_lower_bound():
    bands = scoring.bands([(1.0, True), (0.9, False), (0.7, True), (0.699, None)])
    assert [(band.low, band.links, band.precision) for band in bands] == [
        (0.9, 2, 0.5),
        (0.7, 1, 1),
        (0.6, 1, None),
    ]


def test_the_reciprocal_rank_is_of_the_first_right_candidate():
    assert scoring.reciprocal_rank(["a", "b", "c"], {"c", "b"}) == 1 / 2
    assert scoring.reciprocal_rank(["a"], {"b"}) == 0


def test_links_that_were_given_are_counted_apart(aligned):
    gold = [(ELIOT, EVANS), (DUMAS, DUMAS_FATHER), (AUSTEN, f"{ENCYCLOPEDIA}entry/E101"), ("a:a", "a:b")]
    assert aligned.evaluate(gold).given == 0
    aligned.sync(seeds=gold[:1])
    aligned.accept(*gold[1])
    result = aligned.evaluate(gold)
    assert (result.given, result.correct) == (2, 3)
    assert "given as seeds" in result.warnings[-1] and "recall 0.500" in result.warnings[-1]
    aligned.update(
        f"INSERT DATA {{ GRAPH <urn:flora:graph:library> {{ <{AUSTEN}> owl:sameAs <{gold[2][1]}> }} }}"
    )
    aligned.sync()
    assert "all of the gold" in aligned.evaluate(gold[:3]).warnings[-1]


def test_the_wrong_and_the_missed_links_are_listed_with_reasons(aligned):
    result = aligned.evaluate([*GOLD, (DUMAS, DUMAS_FATHER)])
    assert {each.left_label for each in result.wrong} == {"Jane Austen", "Charles Dickens"}
    reasons = {each.left: each.reason for each in result.missed}
    assert reasons.keys() == {AUSTEN, DUMAS, "urn:x:unknown"}
    assert "is linked to another" in reasons[AUSTEN] and "just as well" in reasons[DUMAS]
    assert "No graph has" in reasons["urn:x:unknown"]
    assert result.unjudged == result.links - 3


LIB, ENC = f"{LIBRARY}terms/", f"{ENCYCLOPEDIA}schema/"
# The first is published, the second only as a subproperty, and the third's left end has another partner.
PROPERTIES = [
    (f"{ENC}birthDate", f"{LIB}born"),
    (f"{LIB}bornIn", f"{ENC}livedIn"),
    (f"{LIB}published", f"{ENC}created"),
]


def test_a_gold_of_properties_scores_the_property_links(aligned):
    result = aligned.evaluate(PROPERTIES)
    assert (result.gold, result.judged, result.correct, result.pooled) == (3, 2, 1, None)
    assert result.f1 == result.properties.f1 == pytest.approx(0.4)
    assert [each.right for each in result.wrong] == [f"{ENC}year"]
    assert "subproperty" in next(each.reason for each in result.missed if each.left == f"{LIB}bornIn")


def test_a_gold_without_inverses_does_not_judge_links_to_them(aligned):
    result = aligned.evaluate([(f"{LIB}writtenBy", f"{ENC}year")])
    assert (result.judged, result.unjudged) == (1, result.links - 1)
    assert [each.left for each in result.wrong] == [f"{LIB}published"]


def test_properties_in_a_mixed_gold_are_scored_apart_and_pooled(aligned):
    alone, mixed = aligned.evaluate(GOLD), aligned.evaluate(GOLD + PROPERTIES)
    assert (mixed.f1, mixed.gold, alone.properties) == (alone.f1, alone.gold, None)
    assert (mixed.pooled.gold, mixed.pooled.judged, mixed.pooled.correct) == (6, 5, 2)


def test_an_export_is_its_own_perfect_gold_with_inverses_and_subproperties(aligned, tmp_path):
    aligned.export(tmp_path / "gold.sssom.tsv")
    result = aligned.evaluate(tmp_path / "gold.sssom.tsv", complete=True)
    assert (result.pooled.f1, result.wrong, result.missed) == (1, (), ())
    assert result.properties.gold == aligned.status().alignments[0].relation_links
