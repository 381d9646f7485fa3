"""What the values of an entity say of it, once the roles of its predicates are known.

A *trait* is one kind of token, such as a given name or a house number, whatever column it stood in. An
entity's *profile* is its tokens, and its *subject* is what it is a record of.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.hashing import MIX
from flora_store._arrays.rows import LOW, RowsView, distinct, pack, spans

THING, PERSON, PREMISES, DESCRIBED = SUBJECTS = range(4)
"""A described thing has no name, but a text that anyone words in their own way, such as an offer's title."""


class Trait(IntEnum):
    GIVEN = 0
    FAMILY = 1
    MIDDLE = 2
    """A further given name, or the first of two surnames."""
    NICKNAMED = 3
    """A name for which the given one is short."""
    BIRTH = 4
    AGE = 5
    SEX = 6
    CODE = 7
    NUMBER = 8
    """Of a house or a flat."""
    STREET = 9
    PHONE = 10
    MAILBOX = 11
    PLACE = 12
    CIRCUMSTANCE = 13
    DEATH = 14
    DISTINCT = 15
    """Its first byte says in what respect. Things that differ in one respect are two."""

    @property
    def vocabulary(self) -> "Trait":
        """Names share theirs, since they turn up in each other's column."""
        return Trait.GIVEN if self <= Trait.NICKNAMED else self


TRAIT_SHIFT = 58

_TRAITS_OF_A_FULL_PROFILE = 4
"""Strangers are often equal in a name and a town, and folding them would make that name look rare."""


def entries_of(traits: Array, relations: Array, tokens: Array) -> Array:
    return traits.astype(np.int64) << TRAIT_SHIFT | pack(relations, tokens)


def relation_of(entries: Array) -> Array:
    return entries >> 32 & (1 << TRAIT_SHIFT - 32) - 1


class Profiles(NamedTuple):
    subjects: Array
    """By node."""
    rows: RowsView
    """By node, its entries in the order of their traits."""
    tokens: Texts
    vocabularies: Array
    """By token."""
    references: Array
    """By relation: not 0 where it is one of those by which a nameless row is known."""

    def entries(self, entities: Array) -> tuple[Array, Array]:
        """Return all that these entities have, and before it the place of each one's owner."""
        starts, sizes = self.rows.start[entities], self.rows.size[entities]
        return np.repeat(np.arange(len(entities)), sizes), self.rows.values[spans(starts, sizes)]

    def shares(self, entities: Array, things: Array) -> Array:
        """Return, by token, the share of the things that have it, beyond the two of a pair.

        `things` gives the copies of one thing one number, so that they do not make its values common.
        """
        owners, entries = self.entries(entities)
        held = distinct(pack(entries & LOW, things[owners]))
        holders = np.bincount(held >> 32, minlength=len(self.vocabularies))
        totals = np.bincount(
            distinct(pack(self.vocabularies[held >> 32], held & LOW)) >> 32, minlength=len(Trait)
        )
        return (np.maximum(holders - 2, 0) / (totals[self.vocabularies] + 1)).astype(np.float32)

    def folded(self, entities: Array, things: Array) -> Array:
        """Number as one thing the entities whose profiles are equal, and too full to be so by chance."""
        owners, entries = self.entries(entities)
        # Tokens are scattered, so that two profiles do not add up to one signature.
        mixed = (entries >> TRAIT_SHIFT << 32 | entries & LOW) * MIX
        signatures = np.zeros(len(entities), np.int64)
        np.add.at(signatures, owners, (mixed ^ mixed >> 32) * MIX)
        traits = np.bincount(distinct(pack(owners, entries >> TRAIT_SHIFT)) >> 32, minlength=len(entities))
        full, found = np.flatnonzero(traits >= _TRAITS_OF_A_FULL_PROFILE), things.copy()
        _, firsts, groups = np.unique(signatures[full], return_index=True, return_inverse=True)
        found[full] = things[full[firsts]][groups]
        return found

    def respects(self, entities: Array) -> Array:
        """Return a row for each entity, with its token in each respect in which things are distinct."""
        owners, entries = self.entries(entities)
        is_meant = entries >> TRAIT_SHIFT == Trait.DISTINCT
        owners, tokens = owners[is_meant], entries[is_meant] & LOW
        respects, columns = np.unique(self.tokens.data[self.tokens.start[tokens]], return_inverse=True)
        found, counts = np.zeros((2, len(entities), len(respects)), np.int64)
        np.add.at(counts, (owners, columns), 1)
        found[owners, columns] = tokens
        return found * (counts == 1)
