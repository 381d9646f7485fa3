"""The premises of the default method's rule, and what each is taken to say before anything is learnt."""

from typing import NamedTuple

from flora_store._engine.evidence.comparisons import TEXT_KNOTS, Comparison
from flora_store._engine.evidence.curves import Shape

PRIOR_BIAS = -7.0


class Premise(NamedTuple):
    knots: tuple[float, ...]
    """The measures that stand at the knots of its curve."""
    shape: Shape


_SHARES = (0, 0.05, 0.15, 0.3, 0.5, 0.75, 1)
_WEIGHTS = (0, 0.1, 0.3, 0.7, 1.5, 3, 8)

GENERAL = {
    "spelling": Premise(TEXT_KNOTS, Shape((0, 1.5, 3.5, 5, 6, 6.5, 7))),
    "words": Premise(TEXT_KNOTS, Shape((0, 0.4, 0.8, 1.2, 1.6, 2, 2))),
    "values": Premise(_WEIGHTS, Shape((0, 0.2, 0.5, 1, 2, 3.5, 5))),
    "best value": Premise(_SHARES, Shape((0, 0.2, 0.5, 0.8, 1.2, 2, 3))),
    "neighbours": Premise(_WEIGHTS, Shape((0, 0.6, 1.5, 2.8, 4.5, 6.5, 9))),
    "share of neighbours": Premise(_SHARES, Shape((0, 0.2, 0.6, 1.2, 2, 3, 4))),
    "unmet": Premise(_WEIGHTS, Shape((0, -0.1, -0.3, -0.6, -1, -1.5, -2), falls=True)),
    "conflict": Premise((0, 0.3, 0.7, 1.5, 3, 6, 12), Shape((0, -0.1, -0.3, -0.6, -1.2, -2, -3), falls=True)),
    "profile": Premise(
        (0, 0.1, 0.2, 0.35, 0.5, 0.7, 1), Shape((0, -0.1, -0.2, -0.4, -0.7, -1.1, -1.6), falls=True)
    ),
    "kinds": Premise((0, 0.5, 1, 1.5, 2, 2.5, 3), Shape((0, -0.1, -0.3, -0.6, -1.2, -2, -3), falls=True)),
}
"""The premises of any pair, whatever its relations."""

_LIKENESS = Shape((-1, -0.7, -0.4, -0.1, 0.2, 0.5, 0.8), has_penalty=True)
_SAME_NAME = Shape((0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8))
_WORDING = Shape((0, 0, -0.1, -0.2, -0.3, -0.5, -0.7), falls=True)


def shapes_for(comparisons: list[Comparison]) -> list[Shape]:
    """After the general premises, each comparison has its likeness, and then each of text has its wording."""
    texts = sum(comparison.mode == "text" for comparison in comparisons)
    return (
        [premise.shape for premise in GENERAL.values()]
        + [_SAME_NAME if each.mode == "name" else _LIKENESS for each in comparisons]
        + [_WORDING] * texts
    )
