"""The facets in which two records agree or differ. Traits that go together are one facet, and count once."""

from enum import IntEnum

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW
from flora_store._engine.evidence.agreeing import ALL_OTHER, NEAR, OTHER, SAME, UNKNOWN, agreements
from flora_store._engine.evidence.traits import THING, Profiles, Trait


class Facet(IntEnum):
    GIVEN = 0
    FAMILY = 1
    BIRTH = 2
    SEX = 3
    CODE = 4
    HOME = 5
    """Where someone is reached: an address, a phone or a mailbox."""
    PLACE = 6
    CIRCUMSTANCES = 7
    NUMBER = 8
    STREET = 9
    DISTINCT = 10
    DEATH = 11
    MIDDLE = 12


TRAITS = {
    Facet.GIVEN: (Trait.GIVEN,),
    Facet.MIDDLE: (Trait.MIDDLE,),
    Facet.FAMILY: (Trait.FAMILY,),
    Facet.BIRTH: (Trait.BIRTH, Trait.AGE),
    Facet.DEATH: (Trait.DEATH,),
    Facet.SEX: (Trait.SEX,),
    Facet.CODE: (Trait.CODE,),
    Facet.HOME: (Trait.STREET, Trait.PHONE, Trait.MAILBOX),
    Facet.PLACE: (Trait.PLACE,),
    Facet.CIRCUMSTANCES: (Trait.CIRCUMSTANCE,),
    Facet.NUMBER: (Trait.NUMBER,),
    Facet.STREET: (Trait.STREET,),
    Facet.DISTINCT: (Trait.DISTINCT,),
}

DECISIVE = (Facet.NUMBER, Facet.DISTINCT)
"""A cluster differs from another in these as soon as any two members do."""


def subjects_of(profiles: Profiles, pairs: Array) -> Array:
    ones, others = profiles.subjects[pairs >> 32], profiles.subjects[pairs & LOW]
    return np.where(ones == others, ones, np.uint8(THING))


def facets_of(shared: tuple[Profiles, Array], pairs: Array) -> Array:
    """Return `level << 8 | surprise`, with a row for each facet. `shared` has the shares of the tokens."""
    levels, surprises = agreements(*shared, pairs)
    outcomes = levels.astype(np.uint16) << 8 | surprises
    found = np.array([outcomes[list(TRAITS[facet])].max(axis=0) for facet in Facet])
    ways = np.array([_address(outcomes), outcomes[Trait.PHONE], outcomes[Trait.MAILBOX]])
    found[Facet.HOME] = np.where(
        (ways.max(axis=0) >> 8 == OTHER) & ((ways > 0).sum(axis=0) > 1), ALL_OTHER << 8, ways.max(axis=0)
    )
    return without_echoes(found)


def without_echoes(outcomes: Array) -> Array:
    """A town says nothing more where the home is the same, or where neither it nor the home is.

    Nor does a further name that differs, where the given name does.
    """
    outcomes[Facet.MIDDLE] *= (outcomes[[Facet.GIVEN, Facet.MIDDLE]] >> 8 != OTHER).any(axis=0)
    home, place = outcomes[Facet.HOME] >> 8, outcomes[Facet.PLACE] >> 8
    outcomes[Facet.PLACE] *= (home == UNKNOWN) | ((home < SAME) & (place >= NEAR))
    outcomes[Facet.CIRCUMSTANCES] *= outcomes[Facet.CIRCUMSTANCES] >> 8 == SAME
    return outcomes


def with_pen_names(outcomes: Array, is_singled_out: Array) -> Array:
    """Where neighbours single a pair out, a wholly other name is one difference, and not two."""
    if len(outcomes):
        is_renamed = (outcomes[[Facet.GIVEN, Facet.FAMILY]] >> 8 == OTHER).all(axis=0)
        outcomes[Facet.FAMILY] *= ~(is_renamed & is_singled_out)
    return outcomes


def _address(outcomes: Array) -> Array:
    """Another house in the same street is near, and a street of that name in another town is not."""
    street, number = outcomes[Trait.STREET], outcomes[Trait.NUMBER]
    is_same_house = (street >> 8 == SAME) & (number >> 8 >= NEAR)
    both = SAME << 8 | np.minimum((street & 255) + (number & 255), 255)
    is_same_street = (street >> 8 == SAME) & (number >> 8 == OTHER)
    street = np.where(outcomes[Trait.PLACE] >> 8 == OTHER, np.minimum(street, OTHER << 8), street)
    is_same_street &= street >> 8 == SAME
    return np.select([is_same_house, is_same_street], [both, NEAR << 8 | street & 255], street)
