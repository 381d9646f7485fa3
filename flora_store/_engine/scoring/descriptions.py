"""The odds of two descriptions, in a table where each copy of a thing is worded in its own way.

Nothing can be learnt there from a link's rivals, since most of them are further copies.
"""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.curves import KNOTS, knot_of
from flora_store._engine.evidence.facets import Facet
from flora_store._engine.evidence.measuring import Measures
from flora_store._engine.evidence.modes.by_text import TEXT_KNOTS
from flora_store._engine.evidence.premises import place_of

_HALF_THE_WORDS, _NATS_A_LIKENESS = 0.45, 8
"""Two descriptions of one thing share what names it, which weighs nearly half of each. The line is gentle,
since it is open what a description is of: a model, or an offer."""

_BY_CODES = np.array([0, -4, -4, -4, 1])
"""In nats, by level. Codes that are near are those of two models of one series."""


def log_ratios(measures: Measures) -> tuple[Array, Array]:
    """Return what the wording of each pair says, and what the codes in it say."""
    degrees = measures.degrees[[place_of("spelling"), place_of("words")]]
    likeness = np.interp(knot_of(degrees), range(KNOTS), TEXT_KNOTS).mean(axis=0)
    levels = measures.facets[Facet.CODE] >> 8 if len(measures.facets) else np.zeros(len(likeness), np.int64)
    return _NATS_A_LIKENESS * (likeness - _HALF_THE_WORDS), _BY_CODES[levels]
