"""Texts, by their spelling and their words. A neighbour stands for its name."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import LOW, find_runs, numbered, pack
from flora_store._engine.core.parameters import FULL
from flora_store._engine.evidence import words
from flora_store._engine.evidence.curves import degrees_of, knot_of
from flora_store._engine.evidence.material import Comparison, Field, Material, Outcomes, held_by
from flora_store._engine.evidence.modes.mode import Mode, Values
from flora_store._engine.evidence.text import likeness_of
from flora_store._engine.evidence.tokens import LONG_GRAMS, SHORT_GRAMS
from flora_store._engine.evidence.values import DATE, ENTITY, NUMBER, PLACE

TEXT_KNOTS = (0, 0.2, 0.4, 0.6, 0.8, 0.95, 1)

_OF_AN_ACRONYM = 0.7
"""As a likeness. Other names have the same initials, so it takes more to make a link."""


class ByText(Mode):
    title, shows_slips = "as text", True

    def suits(self, one: Field, other: Field) -> bool:
        kinds = {one.kind, other.kind}
        is_amount = any(field.kind == NUMBER and not field.is_code for field in (one, other))
        return not (kinds & {PLACE, DATE} or kinds == {ENTITY} or is_amount)

    def degrees(self, material: Material, comparison: Comparison, ones: Array, others: Array) -> Array:
        return _likeness(material, ones, others)[0]

    def measured(self, material: Material, comparison: Comparison, values: Values) -> tuple[Array, Outcomes]:
        kept, ones = _named(material, 0, values.ones)
        owners, others = values.owners[kept], values.others[kept]
        kept, others = _named(material, 1, others)
        ones = ones[kept]
        return owners[kept], Outcomes(*_likeness(material, ones, others), ones, others)

    def difference(self, material: Material, comparison: Comparison, outcome: Outcomes, weight: float) -> str:
        degree, wording = outcome.degree[0], outcome.wording[0]
        if wording == words.ACRONYM:
            return "are a name and its acronym"
        if wording in (words.OTHER_MARK, words.OTHER_WORD) and knot_of(degree) >= 2:
            part = "word" if wording == words.OTHER_WORD else "number or letter"
            return f"are {percent(degree)} alike, {'but' if weight < 0 else 'though they'} differ in a {part}"
        return "differ" if knot_of(degree) < 1 else f"are {'only ' * (weight < 0)}{percent(degree)} alike"


def percent(degree: Array) -> str:
    return f"{np.interp(knot_of(degree), range(len(TEXT_KNOTS)), TEXT_KNOTS):.0%}"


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


def _likeness(material: Material, ones: Array, others: Array) -> tuple[Array, Array]:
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
