"""Words what was weighed for a pair whose values have known roles."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW
from flora_store._engine.evidence.agreeing import ALL_OTHER, NEAR, OTHER, SAME, STEPS, UNKNOWN
from flora_store._engine.evidence.facets import TRAITS, Facet
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.references import UNMATCHED
from flora_store._engine.evidence.traits import DESCRIBED, TRAIT_SHIFT, Trait, relation_of
from flora_store._engine.scoring import descriptions
from flora_store._engine.scoring.identity import SUBJECTS
from flora_store._engine.scoring.judging import Judge
from flora_store._engine.scoring.model import Model
from flora_store._explain.phrases import slip_between, values_of
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Fact

FACETS = {
    Facet.GIVEN: "given names",
    Facet.MIDDLE: "further names",
    Facet.FAMILY: "family names",
    Facet.BIRTH: "births",
    Facet.DEATH: "deaths",
    Facet.SEX: "sexes",
    Facet.CODE: "identifiers",
    Facet.HOME: "contact details",
    Facet.PLACE: "places",
    Facet.CIRCUMSTANCES: "other values",
    Facet.NUMBER: "house or flat numbers",
    Facet.STREET: "streets",
}

_PARTS_OF_A_VALUE = (Facet.GIVEN, Facet.MIDDLE, Facet.FAMILY, Facet.NUMBER, Facet.STREET)
_LEVELS = {SAME: "are the same", NEAR: "are close", OTHER: "differ", ALL_OTHER: "all differ"}
_DISTINCT = "they differ where the copies of one thing must not differ, as sizes of an article or payments do"
_UTMOST = math.log(1000)


class Finding(NamedTuple):
    text: str
    nats: float
    left: Fact | None
    right: Fact | None
    topic: str


def of_facets(
    judge: Judge, model: Model, measures: Measures, pair: Array, wording: Wording
) -> Iterator[Finding]:
    """`measures` holds this one pair, of a left and a right entity."""
    for identity, _, outcomes in model.identified(measures):
        log_ratios = identity.log_ratios(outcomes)
        for facet, nats in zip(SUBJECTS[measures.subjects[0]].rates, log_ratios[:, 0].tolist(), strict=True):
            level, surprise = divmod(int(measures.facets[facet, 0]), 256)
            if level != UNKNOWN:
                one, other = _facts(judge, facet, pair, wording)
                is_whole = facet not in _PARTS_OF_A_VALUE and level != ALL_OTHER
                subject = values_of(one, other) if one and other and is_whole else f"their {FACETS[facet]}"
                slip = (
                    one
                    and other
                    and level == NEAR
                    and slip_between(*(x.other.label.encode() for x in (one, other)))
                )
                text = f"{subject} differ in {slip}" if slip else f"{subject} {_LEVELS[level]}"
                one_in = float(f"{math.exp(surprise / STEPS):.1g}")
                text += f", as with one stranger in {one_in:,.0f}" * (level == SAME and one_in > 1)
                yield Finding(text, nats, one, other, facet.name.lower())
    if measures.references[0] == UNMATCHED:
        text = "they are known only by the rows that they refer to, and not all of those are linked"
        yield Finding(text, -_UTMOST, None, None, "references")
    if model.is_reworded and measures.subjects[0] == DESCRIBED:
        nats = float(descriptions.log_ratios(measures)[1][0])
        text = f"the codes in their descriptions {_LEVELS[SAME if nats > 0 else OTHER]}"
        yield Finding(text, nats, *_facts(judge, Facet.CODE, pair, wording), "code")
    if relatives := relatives_of(model, measures):
        nats = max(math.log(max(1 - model.doubts(measures)[0], 1e-9)), -_UTMOST)
        facts = _facts(judge, Facet.DISTINCT, pair, wording) if relatives == _DISTINCT else (None, None)
        yield Finding(f"they may be related, and not the same: {relatives}", nats, *facts, "related")


def relatives_of(model: Model, measures: Measures) -> str | None:
    """Return the likeliest way in which this one pair is two related things."""
    if len(measures.facets) and measures.facets[Facet.DISTINCT, 0] >> 8 == OTHER:
        return _DISTINCT
    for identity, _, outcomes in model.identified(measures):
        return SUBJECTS[measures.subjects[0]].relatives[identity.relatives(outcomes).argmax()].wording
    return None


def _facts(judge: Judge, facet: Facet, pair: Array, wording: Wording) -> tuple[Fact | None, Fact | None]:
    found = []
    for entity, relation in zip(pair.tolist(), relations_behind(judge, facet, pair), strict=False):
        values = judge.material.facts.row(entity)
        found.append(wording.fact(entity, relation, int(values[values >> 32 == relation][0] & LOW)))
    return (found[0], found[1]) if found else (None, None)


def relations_behind(judge: Judge, facet: Facet, pair: Array) -> list[int]:
    """Return two whose values agree, or, of what must not differ, two whose values do. There may be none."""
    profiles, (owners, entries) = judge.material.profiles, judge.material.profiles.entries(pair)
    is_meant = np.isin(entries >> TRAIT_SHIFT, TRAITS[facet])
    ones, others = (entries[is_meant & (owners == end)] for end in (0, 1))
    if not len(ones) or not len(others):
        return []
    is_equal = (ones & LOW)[:, None] == others & LOW
    is_alike = (ones >> TRAIT_SHIFT)[:, None] == others >> TRAIT_SHIFT
    if TRAITS[facet] == (Trait.DISTINCT,):
        respects = (
            profiles.tokens.data[profiles.tokens.start[each & LOW]] for each in (ones[:, None], others)
        )
        is_equal = np.equal(*respects) & ~is_equal
    row, column = np.unravel_index((2 * is_equal + is_alike).argmax(), is_equal.shape)
    return [int(relation_of(entry)) for entry in (ones[row], others[column])]
