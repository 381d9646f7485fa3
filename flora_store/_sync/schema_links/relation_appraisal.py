"""Scores pairs of relations, by their facts and by their names."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct, look_up, pack
from flora_store._results.links import Link
from flora_store._sync.schema_links.appraisals import DOUBTFUL, Appraisal
from flora_store._sync.schema_links.containments import CONTAINED, SUFFICIENT, Containments, containments
from flora_store._sync.schema_links.property_names import NameMatch
from flora_store._sync.schema_links.relation_studies import Studies, study
from flora_store._sync.snapshot.snapshot import Snapshot
from flora_store._sync.terms.numbering import SIDES
from flora_store._sync.terms.predicates import Use
from flora_store._sync.terms.terms import local_name, namespace_of
from flora_store._vocabulary import PREFIXES

_FEWEST_FACTS = 3
_WELL_KNOWN = tuple(PREFIXES.values())
_WITHIN_A_VOCABULARY, _FACTS_WITHIN_ONE = 0.9, 25
"""Two terms of one vocabulary are meant to differ, so linking them takes more evidence."""

_UNPROVEN = 0.4
"""The most for a name that something speaks against. Only facts that agree can make a link of it."""

_DOMINANT, _AGREEING, _LEAST_SHARE = 0.7, 0.7, 0.35


def as_in_the_paper(snapshot: Snapshot) -> list[Appraisal]:
    """By the facts alone. A link that either graph bears out keeps the figures of the one with more."""
    found = containments(snapshot)
    rows = np.flatnonzero(found.holds)
    rows = rows[np.lexsort((found.scores[rows], found.support[rows]))]
    appraisals = _worded(snapshot, found, rows, found.scores[rows], [""] * len(rows))
    return list(
        {(each.link.subject, each.link.object, each.link.inverse): each for each in appraisals}.values()
    )


def appraise_relations(snapshot: Snapshot, by_name: Sequence[NameMatch], *, afresh: bool) -> list[Appraisal]:
    """Return each `subPropertyOf` link that has something to it. One may come twice."""
    found, named = containments(snapshot), _directions(snapshot, by_name)
    is_stated = ~snapshot.predicates.are(Use.DERIVED, np.array([found.pairs >> 32, found.pairs & LOW])).any(
        axis=0
    )
    is_mutual = _is_mutual(found)
    rows = np.flatnonzero(
        is_stated & (found.support >= _FEWEST_FACTS) & ((found.coverage >= 0.5) | is_mutual)
    )
    studies = study(snapshot, distinct(found.pairs[rows], named[named > 0]), afresh=afresh)
    objections = _objections(studies)

    places = np.searchsorted(studies.pairs, found.pairs[rows])
    agreement = np.zeros(len(found.pairs))
    # Where the other is within this one, count by fact: extra values show that this one is wider.
    by_fact = studies.facts_agreeing / np.maximum(studies.facts, 1)
    agreement[rows] = np.where(
        found.of_converse(found.holds)[rows], by_fact[places], studies.agreement[places]
    )
    scores = _by_facts(snapshot, found, is_mutual, agreement)[rows]
    is_unproven = (found.share[rows] < _WITHIN_A_VOCABULARY) | (found.support[rows] < _FACTS_WITHIN_ONE)
    is_unproven &= _share_a_namespace(snapshot, found.pairs[rows])
    scores[is_unproven] = np.round(scores[is_unproven] / 2, 2)
    kept = scores > DOUBTFUL
    by_facts = _worded(snapshot, found, rows[kept], scores[kept], [objections[each] for each in places[kept]])
    return by_facts + _by_name(snapshot, by_name, named, found, studies, objections)


def _share_a_namespace(snapshot: Snapshot, pairs: Array) -> Array:
    subs, supers = (
        map(namespace_of, snapshot.numbering.predicate_iris(each)) for each in (pairs >> 32, pairs & LOW)
    )
    return np.array([one == other for one, other in zip(subs, supers, strict=True)], np.bool_)


def _is_mutual(found: Containments) -> Array:
    """Of what either states and the other graph states too, nearly all is stated by the other."""
    leads = (found.dominance >= _DOMINANT) & (found.share >= _LEAST_SHARE)
    return leads & (found.of_converse(leads) > 0)


def _by_facts(snapshot: Snapshot, found: Containments, is_mutual: Array, agreement: Array) -> Array:
    """The more predicates the graphs have, the more facts some two of them share by chance."""
    predicates = np.count_nonzero(snapshot.graph.fact_counts) // 4
    misses = np.where(found.of_converse(found.holds) > 0, 2, max(math.log2(predicates + 1) - 2, 2))
    sufficiency = found.support / (found.possible + misses)
    doubtful = 0.5 * np.minimum(found.coverage / CONTAINED, sufficiency / SUFFICIENT)
    scores = np.where(doubtful >= 0.5, np.minimum(found.coverage, sufficiency), doubtful)
    # Each graph may state only some of a thing's values. Then what counts is that they do not disagree.
    agreement = np.minimum(agreement, found.of_converse(agreement))
    unopposed = agreement * found.support / (found.support + 6) * (is_mutual & (agreement >= _AGREEING))
    return np.round(np.maximum(scores, unopposed).clip(max=0.99), 2)


def _by_name(
    snapshot: Snapshot,
    matches: Sequence[NameMatch],
    named: Array,
    found: Containments,
    studies: Studies,
    objections: list[str],
) -> list[Appraisal]:
    places = look_up(studies.pairs, np.arange(len(studies.pairs)), named.ravel(), -1).reshape(named.shape)
    compared, agreeing = (
        np.append(each, 0)[places].max(axis=0) for each in (studies.compared, studies.agreeing)
    )
    supports = look_up(found.pairs, found.support, named.ravel()).reshape(named.shape)
    # Graphs that have nothing in common may well both have a column called `name`.
    are_apart = not (snapshot.engine.published.total_score or snapshot.engine.layer(0).total_score)
    appraisals = []
    for place, (match, both, same) in enumerate(
        zip(matches, compared.tolist(), agreeing.tolist(), strict=True)
    ):
        by_name, reason = match.score, match.reason
        if match.left.startswith(_WELL_KNOWN) and match.right.startswith(_WELL_KNOWN):
            by_name, reason = (
                min(by_name, _UNPROVEN),
                f"{reason}, though in two vocabularies that others define",
            )
        elif are_apart and named[0, place]:
            by_name, reason = (
                min(by_name, _UNPROVEN),
                f"{reason}, though the graphs have nothing else in common",
            )
        score = _with_facts(by_name, same, both)
        if both:
            reason += f", and they agree on {same:,} of the {both:,} linked entities that have both"
        for way, ends in enumerate((match[:2], match[1::-1])):
            objection = match.objection or (objections[places[way, place]] if named[way, place] else "")
            link = Link(ends[0], "subPropertyOf", ends[1], score, match.inverse, int(supports[way, place]))
            if match.is_wider[way]:
                link = replace(link, score=_with_facts(min(by_name, _UNPROVEN), same, both))
            wider = ", though the one is declared for a wider class" * (link.score < score)
            appraisals += [Appraisal(link, reason + wider, objection)] * (score > DOUBTFUL)
    return appraisals


def _with_facts(by_name: float, agreeing: int, compared: int) -> float:
    """The name counts as a few subjects, beside those on which the facts agree or differ."""
    return min(round((_FEWEST_FACTS * by_name + agreeing) / (_FEWEST_FACTS + compared), 2), 0.99)


def _directions(snapshot: Snapshot, matches: Sequence[NameMatch]) -> Array:
    """Return a row of `left << 32 | right` and one the other way, with 0 where either has no facts."""
    lefts, rights = (
        snapshot.numbering.relations(side, ((each.left, each.right)[side] for each in matches))
        for side in SIDES
    )
    inverse, counts = np.array([each.inverse for each in matches], np.int64), snapshot.graph.fact_counts
    have_facts = (counts[lefts] > 0) & (counts[rights] > 0)
    return np.array([pack(lefts, rights + inverse), pack(rights, lefts + inverse)]) * have_facts


def _objections(studies: Studies) -> list[str]:
    found = [""] * len(studies.pairs)
    for place in np.flatnonzero(studies.is_partial):
        found[place] = (
            f"the one holds only a part of the other's value for {studies.partial[place]:,} of the "
            f"{studies.agreeing[place]:,} entities that were compared"
        )
    for place in np.flatnonzero(studies.is_circular):
        found[place] = (
            f"it only holds on the links that it made: of {studies.witnesses[place]:,} pairs that match "
            f"without it, {studies.witnesses_agreeing[place]:,} bear it out"
        )
    for place in np.flatnonzero(studies.own_facts):
        found[place] = (
            f"one graph uses both, and there only {studies.own_shared[place]:,} of the "
            f"{studies.own_facts[place]:,} facts of the one are facts of the other"
        )
    return found


def _worded(
    snapshot: Snapshot, found: Containments, rows: Array, scores: Array, objections: list[str]
) -> list[Appraisal]:
    pairs, iris = found.pairs[rows], snapshot.numbering.predicate_iris
    figures = (each.tolist() for each in (scores, pairs & 1 > 0, found.support[rows], found.possible[rows]))
    return [
        Appraisal(
            Link(sub, "subPropertyOf", sup, score, inverse, support),
            f"Of the {possible:,} “{local_name(sub)}” facts of linked entities, "
            f"{'the inverse of ' * inverse}“{local_name(sup)}” has {support:,}",
            objection,
        )
        for sub, sup, score, inverse, support, possible, objection in zip(
            iris(pairs >> 32), iris(pairs & LOW), *figures, objections, strict=True
        )
    ]
