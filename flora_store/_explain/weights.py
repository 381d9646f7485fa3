"""What the default method has learnt, in a user's words."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.comparisons import Comparison
from flora_store._engine.learning_rounds import LearningEngine
from flora_store._engine.model import TERMS, Model
from flora_store._engine.namesakes import AGREES
from flora_store._engine.premises import GENERAL
from flora_store._explain.findings import odds_of
from flora_store._explain.wording import Wording
from flora_store._results.explanations import Weight
from flora_store._sync.snapshot import Snapshot

_GENERAL = (
    (("spelling", "words"), "all their text, taken together"),
    (("values", "best value"), "shared values"),
    (("neighbours", "share of neighbours"), "linked neighbours"),
    (("unmet",), "linked neighbours that only one has"),
    (("conflict",), "single values that differ"),
    (("profile",), "other kinds of facts"),
    (("kinds",), "classes that are seldom linked"),
)
_MODES = {"text": "as text", "place": "by distance", "link": "as entities", "name": "as names of terms"}


def weights(snapshot: Snapshot, wording: Wording) -> list[Weight]:
    """Return nothing for the paper's method, which learns no weights."""
    engine, found = snapshot.engine, list[Weight]()
    for realm, model in enumerate(
        engine.models(engine.last_round) if isinstance(engine, LearningEngine) else ()
    ):
        if realm == TERMS and not model.comparisons:
            continue
        for group, curves in enumerate(model.curves):
            scope = "classes and concepts" if realm == TERMS else "entities"
            scope = _classes_of(snapshot, wording, model, group) if group else scope
            heights = dict(zip(GENERAL, curves.heights, strict=False))
            rows = [
                Weight(
                    scope=scope,
                    left=wording.relation(each.left),
                    right=wording.relation(each.right),
                    compared=_how(each),
                    odds=_odds(curve),
                    conflicts=round(1 - float(rates[AGREES]), 3),
                )
                for each, curve, rates in zip(
                    model.comparisons, model.likeness(curves.heights), model.namesakes.rates, strict=False
                )
            ]
            found += sorted(rows, key=lambda row: row.odds[0] / row.odds[-1])
            found += (
                Weight(
                    scope=scope,
                    left=None,
                    right=None,
                    compared=text,
                    odds=_odds(sum(map(heights.__getitem__, names))),
                )
                for names, text in _GENERAL
            )
    return found


def _odds(heights: Array) -> tuple[float, ...]:
    return tuple(map(odds_of, heights.tolist()))


def _how(comparison: Comparison) -> str:
    scale = comparison.scale
    if comparison.mode == "number":
        factor = f", the left times {scale.factor:g}" * (scale.factor != 1)
        return f"as numbers, by their {'ratio' if scale.is_relative else 'difference'}{factor}"
    if comparison.mode == "date":
        sides = [side for side, holds in zip(("left", "right"), scale.is_month_first, strict=True) if holds]
        return "as dates" + f", month first on the {' and '.join(sides)}" * bool(sides)
    return _MODES[comparison.mode] + ", incoming" * (comparison.left & 1)


def _classes_of(snapshot: Snapshot, wording: Wording, model: Model, group: int) -> str:
    affinities = model.affinities
    commonest = affinities.kinds[np.argmax(affinities.totals * (affinities.groups == group))]
    return ", ".join(sorted(wording.entity(node).label for node in snapshot.kinds.classes_of(commonest)))
