"""Compares what two entities have under a pair of relations, by degree. A missing value says nothing."""

from typing import Literal, NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, RowsView, find_runs, numbered, pack, run_starts, spans
from flora_store._arrays.sorting import order_of
from flora_store._engine.core.context import Heads
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence import magnitudes, words
from flora_store._engine.evidence.curves import LEAST, MISSING, MOST, degrees_of
from flora_store._engine.evidence.equivalents import equivalence
from flora_store._engine.evidence.text import Lexicon, likeness_of
from flora_store._engine.evidence.tokens import LONG_GRAMS, SHORT_GRAMS
from flora_store._engine.evidence.traits import Profiles
from flora_store._engine.evidence.values import Readings

Mode = Literal["text", "number", "date", "place", "link", "name", "table"]
Role = Literal["value", "name", "made up"]

TEXT_KNOTS = (0, 0.2, 0.4, 0.6, 0.8, 0.95, 1)

_OF_AN_ACRONYM = 0.7
"""As a likeness. Other names have the same initials, so it takes more to make a link."""

_MOST_VALUES = 32
"""An entity with more values under a relation is not compared by it."""


class Comparison(NamedTuple):
    """A relation of the left graph, one of the right, and how their values are compared."""

    left: int
    right: int
    mode: Mode
    scale: magnitudes.Scale = magnitudes.Scale()
    by_chance: float = 0
    """How often the values of two entities agree that have nothing to do with each other."""
    uniqueness: float = 1
    """The paper's inverse functionality: 1 where no two entities have the same value."""
    role: Role = "value"
    """A name that was made up from an IRI may be no name at all, so it never counts against a pair."""
    equivalents: tuple[int, ...] = ()
    """For a table, the values that go together."""

    @property
    def has_wording(self) -> bool:
        return self.mode == "text" and self.role != "made up"


class Material(NamedTuple):
    """All that comparisons read."""

    lexicon: Lexicon
    readings: Readings
    heads: Heads
    made_up: Array
    """By side, the relation of the names that were read from IRIs."""
    naming: Array
    """By side, the relation that gives most entities their name."""
    by_spelling: bool
    by_matcher: bool
    """Whether texts are as alike as their grams are, as the string matcher says, or the greater of both."""
    profiles: Profiles
    shares: Array
    """By token of the profiles, the share of the things that have it."""

    @property
    def facts(self) -> RowsView:
        return self.lexicon.corpus.facts


class Outcomes(NamedTuple):
    """By pair of entities, for the two values that are most alike."""

    degree: Array
    wording: Array
    """How two texts differ, as `words` has it."""
    left: Array
    right: Array


class Held(NamedTuple):
    """The values of each of some entities: `sizes[i]` of them from `values[starts[i]]` on."""

    starts: Array
    sizes: Array
    values: Array

    def pick(self, which: Array) -> "Held":
        return Held(self.starts[which], self.sizes[which], self.values)

    def listed(self) -> Array:
        return self.values[spans(self.starts, self.sizes)] & LOW


def held_by(facts: RowsView, entities: Array, relation: int) -> Held:
    starts, sizes = find_runs(facts, entities, relation)
    return Held(starts, sizes * (sizes <= _MOST_VALUES), facts.values)


def compare(material: Material, comparison: Comparison, lefts: Array, rights: Array) -> Outcomes:
    ones, others = (
        held_by(material.facts, lefts, comparison.left),
        held_by(material.facts, rights, comparison.right),
    )
    counts = ones.sizes * others.sizes
    pair, place = np.repeat(np.arange(len(lefts)), counts), spans(np.zeros_like(counts), counts)
    row, column = np.divmod(place, others.sizes[pair])
    one, other = ones.values[ones.starts[pair] + row] & LOW, others.values[others.starts[pair] + column] & LOW
    if comparison.mode == "text":
        kept, one = _named(material, 0, one)
        pair, other = pair[kept], other[kept]
        kept, other = _named(material, 1, other)
        pair, one = pair[kept], one[kept]
        degree, wording = _by_text(material, one, other)
    elif comparison.mode == "name":
        is_same = find_runs(material.heads.literals, one, other)[1] > 0
        degree, wording = np.where(is_same, MOST, MISSING), np.zeros(len(one), np.uint8)
    elif comparison.mode == "table":
        degree = equivalence(np.array(comparison.equivalents), one, other)
        wording = np.zeros(len(one), np.uint8)
    elif comparison.mode == "link":
        degree, wording = by_link(material.heads, one, other), np.zeros(len(one), np.uint8)
    else:
        degree = magnitudes.closeness(material.readings, comparison.mode, comparison.scale, one, other)
        wording = np.zeros(len(one), np.uint8)

    outcomes = Outcomes(*np.zeros((2, len(lefts)), np.uint8), *np.zeros((2, len(lefts)), np.int64))
    if len(pair) and not (pair[1:] > pair[:-1]).all():
        # An unlinked neighbour may still match, so it ranks above one that is known to differ.
        merit = 2 * degree.astype(np.int64) + (2 * LEAST + 1) * (degree == MISSING) * (
            comparison.mode == "link"
        )
        best = order_of(pair << 16 | (1023 - merit) << 4 | (15 - wording))
        best = best[run_starts(pair[best])]
        # The pair differs in a word only if all its pairs of values do.
        np.maximum.at(outcomes.wording, pair, wording)
        pair, degree, wording, one, other = (
            pair[best],
            degree[best],
            outcomes.wording[pair[best]],
            one[best],
            other[best],
        )
    for found, values in zip(outcomes, (degree, wording, one, other), strict=True):
        found[pair] = values
    return outcomes


def _named(material: Material, side: int, values: Array) -> tuple[Array | slice, Array]:
    """Put its names in each entity's place. Also return where each value came from."""
    is_entity = material.heads.slot[values] > 0
    if not is_entity.any():
        return slice(None), values
    names = held_by(material.facts, values[is_entity], int(material.naming[side]))
    counts = np.ones(len(values), np.int64)
    counts[is_entity] = names.sizes
    origins = np.repeat(np.arange(len(values)), counts)
    values = values[origins]
    values[is_entity[origins]] = names.listed()
    is_literal = material.heads.slot[values] == 0
    return origins[is_literal], values[is_literal]


def _by_text(material: Material, ones: Array, others: Array) -> tuple[Array, Array]:
    pairs, inverse = numbered(pack(ones, others))
    ones, others = pairs >> 32, pairs & LOW
    starts, sizes = find_runs(material.heads.literals, ones, others)
    matched = np.zeros(len(pairs))
    matched[sizes > 0] = (material.heads.literals.values[starts[sizes > 0]] & LOW) / FULL
    likeness = matched if material.by_matcher else matched * (matched == 1)
    if material.by_spelling:
        likeness = np.fmax(
            likeness, likeness_of(material.lexicon, ones, others, LONG_GRAMS | SHORT_GRAMS).grams
        )
    wording = words.differences(material.readings.spelling, ones, others)
    # Grams are taken by sound, so texts that share few of them are no respellings.
    near = np.flatnonzero((wording == words.OTHER_WORD) & (likeness > 0.5))
    respelled = words.differences(material.readings.spelling, ones[near], others[near], by_sound=True)
    wording[near] = np.maximum(wording[near], respelled)
    likeness = np.where(wording == words.ACRONYM, _OF_AN_ACRONYM, likeness)
    wording[matched == 1] = words.SAME_WORDS
    if material.by_matcher:
        wording[(matched > 0) & (wording == words.OTHER_WORD)] = words.MORE_WORDS
    return degrees_of(likeness, TEXT_KNOTS)[inverse], wording[inverse]


def by_link(heads: Heads, ones: Array, others: Array) -> Array:
    """Two neighbours differ where each is linked to another."""
    partner, score = heads.links.partner, heads.links.score
    degree = np.where(np.minimum(score[ones], score[others]) >= FULL // 2, LEAST, MISSING)
    degree[find_runs(heads.literals, ones, others)[1] > 0] = MOST
    is_linked = partner[ones] == others
    degree[is_linked] = LEAST + (MOST - LEAST) * (FULL + score[ones[is_linked]].astype(np.int64)) // (
        2 * FULL
    )
    return degree.astype(np.uint8)
