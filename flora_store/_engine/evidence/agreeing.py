"""Compares two profiles trait by trait: how far they agree, and how seldom two strangers do."""

import math
from typing import NamedTuple

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._arrays.rows import LOW, RowsView
from flora_store._engine.evidence.slips import count_slips, is_one_slip
from flora_store._engine.evidence.spellings import ZERO, respell
from flora_store._engine.evidence.traits import TRAIT_SHIFT, Profiles, Trait
from flora_store._engine.evidence.words import is_variant

UNKNOWN, ALL_OTHER, OTHER, NEAR, SAME = LEVELS = range(5)
"""How far two entities agree in something. `ALL_OTHER` is for what has several parts."""

STEPS = 8
"""A surprise, which is minus the log of a chance, is a whole number of these to the nat."""

LONGEST_TOKEN = 60

_BY_CHANCE = {
    Trait.GIVEN: (3e-3, 0.02),
    Trait.FAMILY: (1e-3, 4e-3),
    Trait.BIRTH: (1e-4, 3e-3),
    Trait.AGE: (0.015, 0.1),
    Trait.SEX: (0.2, 1),
    Trait.CODE: (1e-6, 1e-4),
    Trait.NUMBER: (3e-3, 1),
    Trait.STREET: (2e-3, 4e-3),
    Trait.PHONE: (1e-6, 1e-4),
    Trait.MAILBOX: (1e-6, 1),
    Trait.PLACE: (1e-3, 0.02),
    Trait.CIRCUMSTANCE: (0.01, 1),
}
"""How often two strangers share a token that no third entity has, and how often theirs are near. A short list
cannot show how rare a value is, so these are what a small town's register would give."""

_CHANCES = np.array([_BY_CHANCE.get(trait, (1, 1)) for trait in Trait], np.float64)

_GIVEN, _FAMILY, _MIDDLE, _NICKNAMED, _BIRTH, _AGE, _SEX, _CODE = range(8)
_NUMBER, _STREET, _PHONE, _MAILBOX, _PLACE, _CIRCUMSTANCE, _DEATH, _DISTINCT = range(8, _TRAITS := len(Trait))

_AN_INITIAL, _A_YEAR, _A_YEAR_BUT_FOR_A_DIGIT = 0.07, 0.015, 0.2
"""How often a stranger's given name starts alike, and a stranger was born in the same year."""

_YEARS_BETWEEN_RECORDS = 3
_LETTERS_A_SLIP, _LONG_NAME = 3.5, 6
"""A longer name is as seldom near another as it is the same."""
_VOWELS = tuple(b"aeiouy")


class _Desk(NamedTuple):
    """Only what the kernels read, since each call copies it."""

    entries: Array
    tokens: Texts
    shares: Array
    bounds: Array
    """By end and trait, where its entries start."""
    letters: Array
    distances: Array


def agreements(profiles: Profiles, shares: Array, pairs: Array) -> tuple[Array, Array]:
    """Return the levels and the surprises, each with a row for a trait and a column for a pair."""
    found = np.zeros((len(pairs), len(Trait)), np.uint16)
    bounds, letters = np.zeros((2, len(Trait) + 1), np.int64), np.zeros(4 * LONGEST_TOKEN, np.uint8)
    distances = np.zeros((3, len(letters)), np.int64)
    desk = _Desk(profiles.rows.values, profiles.tokens, shares, bounds, letters, distances)
    _agree(desk, profiles.rows, pairs, found)
    return (found.T >> 8).astype(np.uint8), found.T.astype(np.uint8)


@kernel
def _agree(desk: _Desk, rows: RowsView, pairs: Array, found: Array) -> None:
    """An outcome is `level << 8 | surprise`, so the greater of two is the better."""
    for index in range(len(pairs)):
        _find_traits(desk, rows, 0, pairs[index] >> 32)
        _find_traits(desk, rows, 1, pairs[index] & LOW)
        found[index, _GIVEN], found[index, _FAMILY] = _names(desk)
        found[index, _MIDDLE] = _best(desk, _MIDDLE, _MIDDLE, _GIVEN)
        for trait in range(_BIRTH, _DISTINCT):
            if desk.bounds[0, trait] == desk.bounds[0, trait + 1]:
                continue
            if trait in (_NUMBER, _STREET, _PLACE):
                found[index, trait] = _part_by_part(desk, trait)
            else:
                found[index, trait] = _best(desk, trait, trait, _BIRTH if trait == _DEATH else trait)
        found[index, _DISTINCT] = _in_each_respect(desk)


@inlined
def _find_traits(desk: _Desk, rows: RowsView, end: int, entity: int) -> None:
    position, last = np.int64(rows.start[entity]), rows.start[entity] + rows.size[entity]
    for trait in range(_TRAITS + 1):
        while position < last and rows.values[position] >> TRAIT_SHIFT < trait:
            position += 1
        desk.bounds[end, trait] = position


@subkernel
def _names(desk: _Desk) -> tuple[int, int]:
    """Return the outcomes of the given and the family name, exchanged on one end if more agrees that way."""
    given = _best(desk, _GIVEN, _GIVEN, _GIVEN)
    if given >> 8 == OTHER:
        for form in range(_MIDDLE, _NICKNAMED + 1):
            if max(_best(desk, _GIVEN, form, _GIVEN), _best(desk, form, _GIVEN, _GIVEN)) >> 8 == SAME:
                given = _outcome(NEAR, _CHANCES[_GIVEN, 1])
    family = _best(desk, _FAMILY, _FAMILY, _FAMILY)
    if family >> 8 != SAME:
        family = max(family, _best(desk, _FAMILY, _MIDDLE, _FAMILY), _best(desk, _MIDDLE, _FAMILY, _FAMILY))
    straight = (given >> 8 >= NEAR) + (family >> 8 >= NEAR)
    if straight == 2:
        return given, family
    one = max(_best(desk, _GIVEN, _FAMILY, _FAMILY), _best(desk, _GIVEN, _MIDDLE, _FAMILY))
    other = max(_best(desk, _FAMILY, _GIVEN, _FAMILY), _best(desk, _MIDDLE, _GIVEN, _FAMILY))
    if (one >> 8 >= NEAR) + (other >> 8 >= NEAR) > straight:
        return min(one, other), max(one, other)
    return given, family


@inlined
def _best(desk: _Desk, trait: int, trait2: int, compared_as: int) -> int:
    """Return the outcome of the two tokens that agree best."""
    values, best = desk.entries, 0
    for position in range(desk.bounds[0, trait], desk.bounds[0, trait + 1]):
        for position2 in range(desk.bounds[1, trait2], desk.bounds[1, trait2 + 1]):
            best = max(best, _compared(desk, compared_as, values[position] & LOW, values[position2] & LOW))
    return best


@subkernel
def _part_by_part(desk: _Desk, trait: int) -> int:
    """Pair off the parts of two addresses. They differ where each has a part that the other lacks."""
    values, (first, last), (first2, last2) = (
        desk.entries,
        (desk.bounds[0, trait], min(desk.bounds[0, trait + 1], desk.bounds[0, trait] + 32)),
        (desk.bounds[1, trait], min(desk.bounds[1, trait + 1], desk.bounds[1, trait] + 32)),
    )
    if first == last or first2 == last2:
        return UNKNOWN
    taken = taken2 = paired = surprise = 0
    for least in (SAME, NEAR):
        for place in range(last - first):
            for place2 in range(last2 - first2):
                if not (taken >> place & 1 or taken2 >> place2 & 1):
                    one, other = values[first + place] & LOW, values[first2 + place2] & LOW
                    outcome = _compared(desk, trait, one, other) if least == NEAR or one == other else 0
                    if outcome >> 8 >= least:
                        taken, taken2, paired = taken | 1 << place, taken2 | 1 << place2, paired + 1
                        # Words go together, but a flat's number adds to that of its house.
                        both = min(surprise + (outcome & 255), 255)
                        surprise = both if trait == _NUMBER else max(surprise, outcome & 255)
    if paired == min(last - first, last2 - first2):
        is_whole = trait != _NUMBER or last - first == last2 - first2
        return (SAME if is_whole else NEAR) << 8 | surprise
    return NEAR << 8 | surprise if paired and trait == _PLACE else OTHER << 8


@subkernel
def _in_each_respect(desk: _Desk) -> int:
    values, tokens, found = desk.entries, desk.tokens, UNKNOWN
    for position in range(desk.bounds[0, _DISTINCT], desk.bounds[0, _DISTINCT + 1]):
        respect, level = tokens.data[tokens.start[values[position] & LOW]], UNKNOWN
        for position2 in range(desk.bounds[1, _DISTINCT], desk.bounds[1, _DISTINCT + 1]):
            if tokens.data[tokens.start[values[position2] & LOW]] == respect:
                level = max(level, OTHER)
                for own in range(desk.bounds[0, _DISTINCT], desk.bounds[0, _DISTINCT + 1]):
                    level = SAME if values[own] & LOW == values[position2] & LOW else level
        if level == OTHER:
            return OTHER << 8
        found = max(found, level)
    return found << 8


@subkernel
def _compared(desk: _Desk, trait: int, one: int, other: int) -> int:
    tokens = desk.tokens
    if tokens.end[one] - tokens.start[one] > tokens.end[other] - tokens.start[other]:
        one, other = other, one
    start, start2, data = tokens.start[one], tokens.start[other], tokens.data
    size, size2 = tokens.end[one] - start, tokens.end[other] - start2
    share = max(_share(desk.shares, one), _share(desk.shares, other))
    known = min(_known(data, start, size), _known(data, start2, size2)) if trait == _BIRTH else size
    is_prefix = True
    for offset in range(known * (one != other)):
        is_prefix = is_prefix and data[start + offset] == data[start2 + offset]
    least = _CHANCES[trait, np.int64(one != other)]
    if trait == _BIRTH and known <= 4:
        least = _A_YEAR if is_prefix else _A_YEAR_BUT_FOR_A_DIGIT
    elif trait == _FAMILY and size > _LONG_NAME:
        least = _CHANCES[trait, 0]
    elif trait == _GIVEN and size == 1:
        least = _AN_INITIAL
    elif trait in (_CODE, _NUMBER) or (trait == _STREET and size < 3):
        least = max(least, 0.1**size)
    if one == other:
        return _outcome(SAME, share + least)

    if trait in (_GIVEN, _FAMILY):
        is_near = (is_prefix and (trait == _GIVEN or size > 3)) or _sound_alike(desk, one, other)
    elif trait in (_STREET, _PLACE):
        is_word = data[start] > ZERO + 9 and data[start + size - 1] > ZERO + 9
        is_near = is_word and (trait == _STREET or size > 3)
        is_near = is_near and is_variant(data, start, start + size, start2, start2 + size2)
        is_near |= trait == _PLACE and size > 4 and is_one_slip(data, start, size, start2, size2)
    elif trait == _AGE:
        is_near = abs(_whole(data, start, size) - _whole(data, start2, size2)) <= _YEARS_BETWEEN_RECORDS
    elif trait in (_BIRTH, _CODE, _PHONE):
        is_near = (is_prefix and trait == _BIRTH) or (
            size > 4 and is_one_slip(data, start, size, start2, size2)
        )
    else:
        is_near = False
    return _outcome(NEAR, share + least) if is_near else OTHER << 8


@inlined
def _known(data: Array, start: int, size: int) -> int:
    """Return the digits of a date that count. Large dumps pad a bare year to the first of January."""
    return 4 if size == 8 and _whole(data, start + 4, 4) == 101 else size


@inlined
def _share(shares: Array, token: int) -> float:
    """A token that came after they were counted is rare."""
    return float(shares[token]) if token < len(shares) else 0.0


@inlined
def _outcome(level: int, chance: float) -> int:
    return level << 8 | min(max(int(0.5 - STEPS * math.log(chance)), 0), 255)


@inlined
def _whole(data: Array, start: int, size: int) -> int:
    value = 0
    for offset in range(size):
        value = 10 * value + data[start + offset] - ZERO
    return value


@subkernel
def _sound_alike(desk: _Desk, one: int, other: int) -> bool:
    tokens, letters = desk.tokens, desk.letters
    start, start2 = tokens.start[one], tokens.start[other]
    size, size2 = tokens.end[one] - start, tokens.end[other] - start2
    most = int(size2 / _LETTERS_A_SLIP)
    if count_slips(tokens.data, start, size, start2, size2, most, desk.distances) <= most:
        return True
    middle = respell(tokens.data, start, start + size, letters, 0)
    end = respell(tokens.data, start2, start2 + size2, letters, middle)
    if count_slips(letters, 0, middle, middle, end - middle, most, desk.distances) <= most:
        return True
    # Romanisations differ most in their vowels: Petr, Pjotr and Pyotr.
    size, size2 = _drop_vowels(letters, 0, middle), _drop_vowels(letters, middle, end)
    return size > 2 and count_slips(letters, 0, size, middle, size2, 0, desk.distances) == 0


@inlined
def _drop_vowels(letters: Array, start: int, end: int) -> int:
    """Return how many letters are left. The first always is."""
    size = 1
    for position in range(start + 1, end):
        if letters[position] not in _VOWELS:
            letters[start + size], size = letters[position], size + 1
    return size
