"""What the default method has learnt, in a user's words."""

import math
from collections.abc import Iterator

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, distinct, pack
from flora_store._engine.evidence.agreeing import ALL_OTHER, NEAR, OTHER, SAME
from flora_store._engine.evidence.comparisons import MODES
from flora_store._engine.evidence.curves import KNOTS, MISSING
from flora_store._engine.evidence.facets import Facet
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.premises import place_of
from flora_store._engine.learning.learning_rounds import LearningEngine
from flora_store._engine.scoring.identity import SUBJECTS
from flora_store._engine.scoring.judging import Judge
from flora_store._engine.scoring.model import TERMS, Model
from flora_store._engine.scoring.namesakes import CONFLICTS
from flora_store._explain.by_roles import FACETS, relations_behind
from flora_store._explain.findings import odds_of
from flora_store._explain.topics import TOPICS
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Weight
from flora_store._sync.snapshot.snapshot import Snapshot

_SAMPLE = 1000


def weights(snapshot: Snapshot, wording: Wording) -> list[Weight]:
    """Return nothing for the paper's method, which learns no weights."""
    engine, found = snapshot.engine, list[Weight]()
    if not isinstance(engine, LearningEngine):
        return found
    judge = engine.judge(engine.last_round)
    pairs = _sample(snapshot, judge)
    for realm, (model, sample) in enumerate(zip(judge.models, judge.weigh(pairs), strict=True)):
        found += _of_facets(judge, model, sample.measures, pairs[sample.places], wording)
        is_weighed = model.beside_facets[:, None] | ~np.isin(sample.measures.subjects, list(model.identities))
        for group in np.unique(sample.groups).tolist():
            if group:
                scope = f"entities like {_classes_of(snapshot, wording, model, group)}"
            else:
                scope = (
                    "classes and concepts"
                    if realm == TERMS
                    else "other " * (len(model.curves) > 1) + "entities"
                )
            is_known = (is_weighed & (sample.measures.degrees != MISSING))[:, sample.groups == group]
            rows = [row for row in _rows(model, group, is_known, scope, wording) if row.share]
            found += sorted(
                rows, key=lambda row: (row.left is None, -abs(math.log(row.odds[-1] / row.odds[0])))
            )
    return found


def _of_facets(
    judge: Judge, model: Model, measures: Measures, pairs: Array, wording: Wording
) -> Iterator[Weight]:
    """An agreement weighs by the value's own frequency, so these are the odds of a usual one."""
    for identity, is_meant, outcomes in model.identified(measures):
        subject = SUBJECTS[measures.subjects[is_meant][0]]
        for facet, rates, nats in zip(
            subject.rates, identity.rates, identity.log_ratios(outcomes), strict=True
        ):
            levels = measures.facets[facet, is_meant] >> 8
            if (levels == SAME).any():
                least = math.log(rates[OTHER]) if facet != Facet.CIRCUMSTANCES else 0
                pair = pairs[is_meant][np.argmax(levels == SAME)]
                relations = relations_behind(judge, facet, np.array([pair >> 32, pair & LOW]))
                left, right = [*map(wording.relation, relations)] or (None, None)
                yield Weight(
                    scope=subject.wording,
                    left=left,
                    right=right,
                    compared=f"as {FACETS[facet]}",
                    odds=_odds(np.linspace(least, np.median(nats[levels == SAME]), KNOTS)),
                    conflicts=round(float(rates[ALL_OTHER:NEAR].sum()), 3),
                    share=round(float((levels > 0).mean()), 3),
                )


def _sample(snapshot: Snapshot, judge: Judge) -> Array:
    """Return some of the chosen pairs of each group of kinds."""
    graph, engine, owners = snapshot.graph, snapshot.engine, snapshot.graph.entities()
    partner = engine.final.links.partner
    owners = owners[engine.owns(engine.final, owners) & (partner[owners] > 0)]
    owners = owners[np.argsort(graph.digest[owners], kind="stable")]
    pairs = graph.ordered(pack(owners, partner[owners]))
    strata = judge.strata(pairs)
    return distinct(pairs[:0], *(pairs[strata == each][:_SAMPLE] for each in np.unique(strata)))


def _rows(model: Model, group: int, is_known: Array, scope: str, wording: Wording) -> Iterator[Weight]:
    heights, named = model.curves[group].heights, 0
    for comparison, curve, rates, known in zip(
        model.comparisons,
        model.likeness(heights),
        model.namesakes.rates,
        model.likeness(is_known),
        strict=False,
    ):
        named += comparison.mode == "name"
        yield Weight(
            scope=scope,
            left=wording.relation(comparison.left),
            right=wording.relation(comparison.right),
            compared=MODES[comparison.mode].described(comparison)
            + ", loosely" * (comparison.mode == "name" and named > 1),
            odds=_odds(curve),
            conflicts=round(float(rates[CONFLICTS:].sum()), 3),
            share=round(float(known.mean()), 3),
        )
    for names, title, _ in TOPICS:
        places = [place_of(name) for name in names]
        yield Weight(
            scope=scope,
            left=None,
            right=None,
            compared=title,
            odds=_odds(heights[places].sum(axis=0)),
            share=round(float(is_known[places].any(axis=0).mean()), 3),
        )


def _odds(heights: Array) -> tuple[float, ...]:
    return tuple(map(odds_of, heights.tolist()))


def _classes_of(snapshot: Snapshot, wording: Wording, model: Model, group: int) -> str:
    affinities = model.affinities
    commonest = affinities.kinds[np.argmax(affinities.totals * (affinities.groups == group))]
    return ", ".join(sorted(wording.entity(node).label for node in snapshot.kinds.classes_of(commonest)))
