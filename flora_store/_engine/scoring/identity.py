"""The odds of a pair whose values have known roles, after Fellegi and Sunter.

    ratio of a facet  = how often true pairs agree so / how often strangers do, by the value's own frequency
    odds of one thing = prior odds · Π ratio
    odds of relatives = their number against true pairs · Π (shares + (1 − shares) / ratio)

Relatives have a facet in common as one thing would, by the chance `shares`, and otherwise as strangers do.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._engine.evidence.agreeing import LEVELS, SAME, STEPS, UNKNOWN
from flora_store._engine.evidence.facets import Facet
from flora_store._engine.evidence.traits import PERSON, PREMISES


class Relatives(NamedTuple):
    """Two things that share much."""

    wording: str
    number: float
    """Such pairs, for each true one."""
    shares: Mapping[Facet, float]
    most: float = math.inf
    """For each record. More of such pairs are faulty copies, whatever they look like."""


class Subject(NamedTuple):
    """What is taken for granted of one kind of record, until the data says otherwise."""

    wording: str
    rates: Mapping[Facet, tuple[float, float, float, float]]
    """How often two records of one thing differ in all of a facet, differ, are near, and are the same."""
    relatives: tuple[Relatives, ...]

    @property
    def facets(self) -> list[int]:
        return list(self.rates)


_LIVING = {Facet.HOME: 1, Facet.PLACE: 1, Facet.CIRCUMSTANCES: 1, Facet.MIDDLE: 0.4, Facet.CODE: 0.002}
_NAMED = {Facet.GIVEN: 1, Facet.FAMILY: 1, Facet.SEX: 1, Facet.MIDDLE: 0.4}

SUBJECTS = {
    PERSON: Subject(
        "people",
        {
            Facet.GIVEN: (0, 0.02, 0.13, 0.85),
            Facet.MIDDLE: (0, 0.08, 0.17, 0.75),
            Facet.FAMILY: (0, 0.04, 0.11, 0.85),
            Facet.BIRTH: (0, 0.02, 0.08, 0.9),
            Facet.DEATH: (0, 0.02, 0.08, 0.9),
            Facet.SEX: (0, 0.02, 0, 0.98),
            Facet.CODE: (0, 0.03, 0.07, 0.9),
            Facet.HOME: (0.04, 0.1, 0.06, 0.8),
            Facet.PLACE: (0, 0.1, 0.2, 0.7),
            Facet.CIRCUMSTANCES: (0, 0, 0, 1),
        },
        (
            Relatives("two people who share a home or an office", 0.2, _LIVING | {Facet.FAMILY: 0.6}),
            Relatives("twins", 0.04, _LIVING | {Facet.FAMILY: 1, Facet.BIRTH: 1}, most=0.02),
            Relatives("a parent and a child of one name", 0.04, _LIVING | _NAMED, most=0.02),
            Relatives("two people of one name", 0.1, _NAMED, most=0.1),
        ),
    ),
    PREMISES: Subject(
        "addresses",
        {Facet.NUMBER: (0, 0.005, 0.045, 0.95), Facet.STREET: (0, 0.02, 0, 0.98)},
        (
            Relatives("two houses of one street, or flats of one house", 0.2, {Facet.STREET: 1}),
            Relatives("houses of one number in two streets", 0.05, {Facet.NUMBER: 1}),
        ),
    ),
}
"""The rates are guesses at a customer list that is kept with ordinary care."""

_USUAL_OVERLAP = 0.2

_EVERY_OUTCOME = np.arange(len(LEVELS) << 8)[None]
"""There are few, so many pairs are quicker looked up in a table of them."""


class Identity(NamedTuple):
    """What was learnt of one subject."""

    log_odds: float
    """That any two records are of one thing."""
    rates: Array
    """By facet and level, among true pairs."""
    numbers: Array
    """By kind of relatives, their pairs for each true one."""
    shares: Array
    """By kind of relatives and facet."""

    @classmethod
    def prior(cls, subject: Subject, candidates: int) -> "Identity":
        """A record's counterpart, if it has one, is among so many `candidates`."""
        return cls(
            float(np.log(_USUAL_OVERLAP / max(candidates, 1))),
            np.array([(1, *rates) for rates in subject.rates.values()]),
            np.array([each.number for each in subject.relatives]),
            np.array([[each.shares.get(facet, 0) for facet in subject.rates] for each in subject.relatives]),
        )

    def log_ratios(self, outcomes: Array) -> Array:
        """`outcomes` has a row for each of the subject's facets. No agreement counts against a pair."""
        levels = outcomes >> 8
        logs = np.log(np.maximum(self.rates, 1e-6))
        found = logs[np.arange(len(logs))[:, None], levels] + (outcomes & 255) / STEPS
        return np.where(levels == SAME, np.maximum(found, 0), found) * (levels != UNKNOWN)

    def evidence(self, outcomes: Array) -> Array:
        """Return each pair's log odds of being one thing, against strangers."""
        found = np.full(outcomes.shape[1], self.log_odds)
        for table, row in zip(self.log_ratios(_EVERY_OUTCOME), outcomes, strict=True):
            found += table[row]
        return found

    def relatives(self, outcomes: Array) -> Array:
        """Return a column for each kind of relatives: their odds against one thing."""
        found = np.tile(self.numbers, (outcomes.shape[1], 1))
        for table, row in zip(self.factors(_EVERY_OUTCOME).transpose(1, 2, 0).copy(), outcomes, strict=True):
            found *= table.take(row, axis=0)
        return found

    def factors(self, outcomes: Array, kinds: Array | slice = slice(None)) -> Array:
        """Return, by kind of relatives, facet and pair, what the facet makes of their odds."""
        shares = self.shares[kinds, :, None]
        return shares + (1 - shares) * np.exp(-self.log_ratios(outcomes))

    def as_lists(self) -> list[object]:
        return [self.log_odds, self.rates.tolist(), self.numbers.tolist(), self.shares.tolist()]

    @classmethod
    def of_lists(cls, log_odds: float, *tables: list[object]) -> "Identity":
        return cls(log_odds, *map(np.array, tables))
