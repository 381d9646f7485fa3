"""The premises of the default method's rule, and what each is taken to say before anything is learnt.

The weights began as a fit to the links of several unlike pairs of graphs together, and were then adjusted
by hand on short lists. They are all that a short list has to go by.
"""

import math
from typing import NamedTuple

from flora_store._engine.evidence.comparisons import MODES
from flora_store._engine.evidence.curves import Shape
from flora_store._engine.evidence.material import Comparison
from flora_store._engine.evidence.modes.by_text import TEXT_KNOTS


class Premise(NamedTuple):
    knots: tuple[float, ...]
    """The measures that stand at the knots of its curve."""
    shape: Shape


_SHARES = (0, 0.05, 0.15, 0.3, 0.5, 0.75, 1)
_WEIGHTS = (0, 0.1, 0.3, 0.7, 1.5, 3, 8)

GENERAL = {
    "spelling": Premise(TEXT_KNOTS, Shape(1)),
    "words": Premise(TEXT_KNOTS, Shape(2)),
    "contained": Premise(TEXT_KNOTS, Shape(5)),
    # A link's rivals cannot have what only its ends have, so learning would only ever raise this one.
    "own text": Premise((0, 1, 2, 3.5, 5, 8, 14), Shape(5, is_fixed=True)),
    "values": Premise(_WEIGHTS, Shape(3)),
    "best value": Premise(_SHARES, Shape(1)),
    "neighbours": Premise(_WEIGHTS, Shape(9)),
    "share of neighbours": Premise(_SHARES, Shape(2)),
    "unmet": Premise(_WEIGHTS, Shape(-3)),
    "conflict": Premise(_WEIGHTS, Shape(-4)),
    "profile": Premise(_SHARES, Shape(-1)),
    "kinds": Premise((0, 0.5, 1, 1.5, 2, 2.5, 3), Shape(-4)),
}
"""The premises of any pair, whatever its relations."""

_LIKENESS = {"value": Shape(1, against=0.5), "name": Shape(3, against=1.5), "made up": Shape(1)}
_WORDING = Shape(-0.7)


def place_of(premise: str) -> int:
    return list(GENERAL).index(premise)


def prior_bias(entities: int, *, of_terms: bool, is_reflexive: bool) -> float:
    """Strangers look more alike among many, among terms, and where one source has written both."""
    return -6.1 - 0.3 * math.log(entities / 1000) - of_terms - 3 * is_reflexive


def shapes_for(comparisons: list[Comparison]) -> list[Shape]:
    """After the general premises, each comparison has its likeness, and then some have their wording."""
    return (
        [premise.shape for premise in GENERAL.values()]
        + [MODES[each.mode].prior or _LIKENESS[each.role] for each in comparisons]
        + [_WORDING for each in comparisons if each.has_wording]
    )
