"""The numbers that steer the engine."""

from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array

FULL = 1000
"""Scores are whole thousandths, so that sums do not depend on the order of their terms."""

UNIT = 4096
"""The weight of one fact that matches perfectly and fits one entity only."""

SHORTLIST = 3
"""The candidates of an entity whose rules are evaluated."""

LARGEST_CLASS = 1024
"""Groups of this size and more all count as this size."""

WIDEST_GUESS = 1024
"""Around a head with more facts than this, relations must be known to be similar: θr does not apply."""


class Parameters(NamedTuple):
    """The defaults are those of the default method."""

    paper: bool = False
    theta_r: int = 100
    alpha: float = 3.0
    epsilon: float = 0.01
    max_list: int = 20
    minimum: bool = False
    """Lists are aggregated by their minimum in place of their harmonic mean."""
    max_rounds: int = 64
    revisions: int = 8
    """The default method's rounds that learn, and may take a link back. Later ones only add."""
    largest_group: int = 100
    """A larger group proposes no candidates. It still counts for those that others propose."""
    score_step: int = 50
    """Scores are rounded to this in the loop, which keeps tiny changes from spreading."""
    literal_power: float = 2.0
    """A literal match weighs as its score to this power."""
    size_power: float = 0.65
    """A matched fact weighs as one over its group's size to this power."""
    by_spelling: bool = True
    by_matcher: bool = False
    """Whether texts are as alike as their grams are, as the string matcher says, or the greater of both."""
    least_literal: int = 600
    """Literals that match less well propose and support links, but teach nothing about relations."""
    challenge: float = 0.0
    """The share of a link's rank that a rival's evidence must reach to be looked at."""
    has_copies: tuple[bool, bool] = (False, False)
    """By side: it may hold a thing more than once."""
    is_reflexive: bool = False
    """Both sides are one graph."""


PAPER = Parameters(
    paper=True,
    score_step=10,
    literal_power=1.0,
    size_power=0.5,
    challenge=0.5,
    least_literal=0,
)


def size_classes(parameters: Parameters) -> Array:
    """Return the size that stands for each size of group.

    Beyond a few, sizes go in steps of a quarter: one more member seldom disturbs all the others.
    """
    sizes = np.maximum(np.arange(LARGEST_CLASS + 1), 1)
    if parameters.paper:
        return np.minimum(sizes, 2 * parameters.largest_group)
    steps = np.round(1.25 ** np.round(np.log(sizes) / np.log(1.25)))
    return (np.where(sizes <= 4, np.maximum(sizes, 2), steps) + 1) / 3
