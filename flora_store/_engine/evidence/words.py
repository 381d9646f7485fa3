"""Whether two names differ in a word that matters, as flat A and flat C do, or only in their spelling."""

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._arrays.dictionary import Texts
from flora_store._arrays.hardware import prefetch
from flora_store._arrays.kernels import inlined, kernel, subkernel
from flora_store._engine.evidence.slips import is_one_slip
from flora_store._engine.evidence.spellings import NINE, SPACE, ZERO, respell
from flora_store._engine.evidence.tokens import LONGEST_TEXT

OTHER_MARK, OTHER_WORD, MORE_WORDS, ACRONYM, SAME_WORDS, SAME_PHRASE = range(1, 7)
"""How two texts differ. A mark is a numeral or a single letter, and a phrase has several words.
0 where they are too long to tell."""

_MOST_WORDS = 24
_STEM = 5
"""Words that start with so many letters alike may differ in their endings."""

_START, _END, _NUMBER, _INITIAL = range(4)
_I, _V, _X = b"ivx"


def differences(spelling: Texts, ones: Array, others: Array, *, by_sound: bool = False) -> Array:
    """`by_sound` takes Alexei for Aleksey, but no longer W. for William."""
    found = np.zeros(len(ones), np.uint8)
    words = np.zeros((2, _MOST_WORDS + 1, 4), np.int64)
    _differ(spelling, ones, others, by_sound, np.empty(4 * LONGEST_TEXT, np.uint8), words, found)
    return found


@kernel
def _differ(
    spelling: Texts, ones: Array, others: Array, by_sound: bool, data: Array, words: Array, found: Array
) -> None:
    size = count = 0
    for index in range(len(ones)):
        if index == 0 or ones[index] != ones[index - 1]:
            size = _append(spelling, ones[index], by_sound, data, 0)
            count = _split(data, 0, size, words, 0)
        if count > _MOST_WORDS:
            continue
        prefetch(spelling.data, spelling.start[others[min(index + 2, len(ones) - 1)]])
        end = _append(spelling, others[index], by_sound, data, size)
        count2 = _split(data, size, end, words, 1)
        if min(count, count2) == 0 or max(count, count2) > _MOST_WORDS:
            continue
        if min(count, count2) == 1 and _is_acronym(data, words, int(count > 1), max(count, count2)):
            found[index] = ACRONYM
            continue
        left, marks = _left_over(data, words, 0, count, count2, 2, True)
        left2, marks2 = _left_over(data, words, 1, count2, count, 1 if left else 2, marks > 0)
        if left + left2 == 0:
            found[index] = SAME_PHRASE if min(count, count2) > 1 else SAME_WORDS
        elif (marks and marks2) or (
            left + left2 == 1 and _has_lone_number(words, count, count2, marks + marks2)
        ):
            found[index] = OTHER_MARK
        else:
            found[index] = OTHER_WORD if left and left2 else MORE_WORDS


@subkernel
def _append(spelling: Texts, literal: int, by_sound: bool, data: Array, size: int) -> int:
    start = spelling.start[literal]
    end = min(spelling.end[literal], start + LONGEST_TEXT)
    if by_sound:
        return respell(spelling.data, start, end, data, size)
    for position in range(start, end):
        data[size + position - start] = spelling.data[position]
    return size + end - start


@subkernel
def _is_acronym(data: Array, words: Array, side: int, count2: int) -> bool:
    """One side's only word is made of the other's initials. Short words, such as `of`, may be passed over."""
    position, end = words[side, 0, _START], words[side, 0, _END]
    if not 3 <= end - position <= count2:
        return False
    for other in range(count2):
        if position < end and data[position] == words[1 - side, other, _INITIAL]:
            position += 1
        elif words[1 - side, other, _END] - words[1 - side, other, _START] > 3:
            return False
    return position == end


@inlined
def _has_lone_number(words: Array, count: int, count2: int, marks: int) -> bool:
    """The longer name ends in a small number that the other lacks, as a sequel's does."""
    last = words[0, count - 1, _NUMBER] if count > count2 else words[1, count2 - 1, _NUMBER]
    return marks == 1 and abs(count - count2) == 1 and 1 < last < 40


@inlined
def _split(data: Array, start: int, end: int, words: Array, side: int) -> int:
    count = 0
    while start < end and count <= _MOST_WORDS:
        stop = start
        while stop < end and data[stop] != SPACE:
            stop += 1
        words[side, count, _START], words[side, count, _END] = start, stop
        words[side, count, _NUMBER], words[side, count, _INITIAL] = _number(data, start, stop), data[start]
        start, count = stop + 1, count + 1
    return count


@inlined
def _number(data: Array, start: int, end: int) -> int:
    """Return the value of `2`, `2nd` or `II`, -1 for any other word with a digit, and -2 for the rest."""
    value = digits = leading = roman = last = 0
    for position in range(start, end):
        character = data[position]
        if ZERO <= character <= NINE:
            leading += digits == leading == position - start
            value, digits = (value * 10 + character - ZERO) & ((1 << 58) - 1), digits + 1
        letter = 1 if character == _I else 5 if character == _V else 10 if character == _X else -1000
        roman, last = roman + letter - 2 * last * (0 < last < letter), letter
    if digits == 0:
        return roman if roman > 0 and end - start <= 6 else -2
    ending = np.int64(data[end - 2]) << 8 | data[end - 1] if end - start == digits + 2 else 0
    is_ordinal = ending == 0x7374 or ending == 0x6E64 or ending == 0x7264 or ending == 0x7468  # st nd rd th
    return value if leading == digits and (digits == end - start or is_ordinal) else -1


@subkernel
def _left_over(
    data: Array, words: Array, side: int, count: int, count2: int, enough: int, wants_mark: bool
) -> tuple[int, int]:
    """Return how many of one text's words the other has in no form, and how many of those are marks.

    Once there are `enough` of them, it only goes on to find a first mark, if that is wanted.
    """
    left = marks = 0
    for index in range(count):
        start, end, number = words[side, index, _START], words[side, index, _END], words[side, index, _NUMBER]
        is_mark = number > -2 or end - start == 1
        if left >= enough and not (is_mark and wants_mark and marks == 0):
            continue
        is_found, initials = False, 0
        for near in range(max(index - 2, 0), index + 1):
            initials |= 1 << (words[side, near, _INITIAL] & 63)
        for other in range(count2):
            start2, end2 = words[1 - side, other, _START], words[1 - side, other, _END]
            number2 = words[1 - side, other, _NUMBER]
            # Most pairs of words are told apart at a glance, by their first and last letters.
            if (
                not initials >> (words[1 - side, other, _INITIAL] & 63) & 1
                and data[end - 1] != data[end2 - 1]
                and min(number, number2) < 0
            ):
                continue
            if number >= 0 and number2 >= 0 and number == number2:
                is_found = True
            elif (number == -2 or end - start == 1) and (number2 == -2 or end2 - start2 == 1):
                is_found = is_variant(data, start, end, start2, end2)
                # Nothing is short for a word that its own text spells out, as in `class C`.
                if is_found and (end - start == 1 < end2 - start2 or end - start + 2 < end2 - start2):
                    is_found = not _has_word(data, words, side, count, start2, end2)
            is_found = is_found or _runs_on(data, start, end, start2, words[1 - side, count2 - 1, _END])
            is_found = is_found or _is_piece(data, words, side, index, count, start2, end2)
            if is_found:
                break
        left += not is_found
        marks += not is_found and is_mark
    return left, marks


@subkernel
def _has_word(data: Array, words: Array, side: int, count: int, start2: int, end2: int) -> bool:
    is_found = False
    for index in range(count):
        start, end = words[side, index, _START], words[side, index, _END]
        is_found = is_found or (end - start == end2 - start2 and _runs_on(data, start, end, start2, end2))
    return is_found


@inlined
def _runs_on(data: Array, start: int, end: int, start2: int, end2: int) -> bool:
    """The word is spelled from `start2` on by whole words: `boardgame` by `board game`."""
    while start < end and start2 < end2:
        if data[start2] == data[start]:
            start += 1
        elif data[start2] != SPACE:
            return False
        start2 += 1
    return start == end and (start2 == end2 or data[start2] == SPACE)


@subkernel
def _is_piece(data: Array, words: Array, side: int, index: int, count: int, start2: int, end2: int) -> bool:
    """The word is one of several that together spell the other."""
    before = 0
    for first in range(index, max(index - 3, -1), -1):
        if before >= end2 - start2:
            break
        if _runs_on(data, start2, end2, words[side, first, _START], words[side, count - 1, _END]):
            return True
        before += words[side, first - 1, _END] - words[side, first - 1, _START] if first else 0
    return False


@subkernel
def is_variant(data: Array, start: int, end: int, start2: int, end2: int) -> bool:
    """One word is the other's initial, abbreviation or inflection, or a slip of the pen away from it."""
    if end - start > end2 - start2:
        start, end, start2, end2 = start2, end2, start, end
    size, size2 = end - start, end2 - start2
    if data[start] == data[start2]:
        spelled = prefix = 0
        for offset in range(size2):
            if spelled < size and data[start + spelled] == data[start2 + offset]:
                prefix += spelled == offset
                spelled += 1
        if prefix >= min(size, max(size - 2, min(size - 1, _STEM), _STEM - 1)) or (
            spelled == size and size <= 5 and size2 >= size + 2
        ):
            return True
    return size2 - size <= 1 and size2 >= 4 and is_one_slip(data, start, size, start2, size2)
