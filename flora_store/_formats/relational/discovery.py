"""Finds the foreign keys that nobody declared, from names and values together.

Every table may count its ids from 1, so small numbers fit many. They make a key only where the column's name
says so too. Codes that would not fit by chance need no name.
"""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from flora_store._formats.relational import serials, wording
from flora_store._formats.relational.model import NO_REFERENCE, ForeignKey, NamedTable, Origin
from flora_store._formats.relational.wording import Mark, Match, Words
from flora_store._formats.tabular.grid import QUANTITY, ROWS_LOOKED_AT
from flora_store._formats.tabular.headings import is_usual_heading, words_of
from flora_store._formats.tabular.identity import PLAIN_IDS
from flora_store._formats.tabular.layout import plain_name

_HALF, _MOST, _NEARLY_ALL = 0.5, 0.8, 0.95
"""Shares of a column's values that are keys of the target. The less its name says, the more it takes."""
_FEWEST_UNDER_A_VAGUE_NAME, _FEWEST_UNDER_ANOTHER_NAME = 3, 8
"""Fewer values fit some table by chance. `ref` is vague, and `store_id` is the name of another table."""
_JUST_ID = wording.read_column("id")
_BY_CHANCE = 0.05
_LEADING = 4
"""A key of several columns is among the first so many."""


class _Target:
    """A column whose values tell a table's rows apart."""

    def __init__(self, table: NamedTable, place: int, words: Words) -> None:
        self.table, self.place, self.words = table, place, words
        self.heading = table.table.header[place]
        self.name = wording.read_column(self.heading)
        self.is_id = table.key == (place,)
        self.keys = table.distinct((place,))

    @cached_property
    def numbers(self) -> list[int]:
        """Its keys, if they are numbers of the kind that any column might hold."""
        numbers = serials.numbers_in(self.keys) if all(map(str.isdecimal, self.keys)) else []
        return numbers if serials.are_common(numbers) else []

    @cached_property
    def holds_codes(self) -> bool:
        """Whether its keys are neither such numbers, nor dates or amounts, nor the names of things."""
        if self.numbers or (is_usual_heading(self.heading) and not self.name.mark):
            return False
        sample = sorted(self.keys)[:ROWS_LOOKED_AT]
        return (
            all(each.isdecimal() or not QUANTITY.fullmatch(each) for each in sample)
            or self.name.mark == Mark.ID
        )


class _Claim(NamedTuple):
    """A column, as a reference to one target."""

    target: _Target
    match: Match
    matched_words: int
    fitting: set[str]
    share: float

    @property
    def rank(self) -> tuple[object, ...]:
        return self.match, self.matched_words, round(self.share, 1), self.target.is_id, len(self.target.keys)

    def reaches(self, part: float) -> bool:
        """Whether its numbers reach so far up the target's ids, or could fall short by chance."""
        if not (numbers := self.target.numbers):
            return True
        reached = bisect_right(numbers, max(map(int, self.fitting))) / len(numbers)
        return reached >= part or reached ** len(self.fitting) >= _BY_CHANCE

    def covers(self, fewest: int) -> bool:
        return len(self.fitting) >= fewest and self.reaches(_NEARLY_ALL)

    @property
    def surprise(self) -> float:
        """The logarithm of the number of ways to pick so many of the target's keys."""
        keys, picked = len(self.target.keys), len(self.fitting)
        return math.lgamma(keys + 1) - math.lgamma(picked + 1) - math.lgamma(keys - picked + 1)


def find_keys(
    words: dict[NamedTable, Words],
    known: Sequence[ForeignKey],
    settled: Collection[tuple[NamedTable, int]],
    earlier: Sequence[ForeignKey],
) -> list[ForeignKey]:
    """Return the keys among the columns that are not `settled`. The last sync's stay while they fit."""
    targets = [_Target(table, place, words[table]) for table in words for place in _referable(table)]
    found = []
    for table in filter(len, words):
        places = [place for place in range(len(table.columns)) if (table, place) not in settled]
        before = {
            key.places: key
            for key in earlier
            if key.table is table
            and {*key.places} <= {*places}
            and _share(table.distinct(key.places), key.target.distinct(key.target_places))[1] >= _HALF
        }
        own = [key for key in known if key.table is table]
        columns = (_Column(table, place, words[table], targets) for place in places)
        # `driver_number` is no second reference beside `driver_id`, so the surer names go first.
        for column in sorted(columns, key=lambda column: -column.name.mark):
            if key := column.by_name(own) or before.get((column.place,)) or column.by_values(own):
                own.append(key)
        own += [key for key in before.values() if key.places[1:]]
        for other in sorted(words, key=len):
            if key := _composite(table, other, words[other], own, places):
                own.append(key)
        found += [key for key in own if key not in known]
    return found


class _Column:
    """A column that may refer to one of some targets."""

    def __init__(self, table: NamedTable, place: int, table_words: Words, targets: Sequence[_Target]) -> None:
        heading = table.table.header[place]
        self.place, self.name = place, wording.read_column(heading)
        self._table, self._table_words, self._words = table, table_words, tuple(words_of(heading))
        self._values, self._is_own_id = table.distinct((place,)), table.key == (place,)
        self._is_named_id = wording.sure_mark(heading) == Mark.ID
        self._names_a_part = self._has_any(wording.PARTS_PLAYED) and (
            self._is_named_id
            or {*self._words} <= wording.PARTS_PLAYED
            or self._words[-1] in wording.PREPOSITIONS
        )
        is_used = bool(self._values - NO_REFERENCE)
        self._targets = [each for each in targets if is_used and (each.table, each.place) != (table, place)]

    def by_name(self, others: Sequence[ForeignKey]) -> ForeignKey | None:
        """Return the key to the table that its name fits best, of those that its values fit."""
        if self._repeats(others):
            return None
        claims = filter(self._is_borne_out, filter(None, map(self._named, self._targets)))
        return self._key(max(claims, key=lambda claim: claim.rank, default=None), "found")

    def by_values(self, others: Sequence[ForeignKey]) -> ForeignKey | None:
        """Return the key of a column whose name fits no table."""
        is_named_for_its_rows = plain_name(self._table.heading((self.place,))) in PLAIN_IDS
        if self._is_own_id or (is_named_for_its_rows and self._is_unique) or self._repeats(others):
            return None
        claims = [
            claim
            for claim in map(self._claim, self._targets)
            if claim.share >= _NEARLY_ALL and self._may_lead_to(claim.target)
        ]
        own = [each for each in claims if each.target.table is self._table and each.target.is_id]
        is_among_people = _are_people(self._table_words) and self._has_any(wording.BETWEEN_PEOPLE)
        if own and self._names_a_part and (is_among_people or self._has_any(wording.TO_ITS_OWN_KIND)):
            return self._key(own[0], "found")
        if codes := list(filter(self._are_codes, claims)):
            return self._key(min(codes, key=lambda claim: (-claim.share, claim.surprise)), "found")
        return self._key(self._guess([each for each in claims if each.target.is_id], others), "guessed")

    def _guess(self, claims: list[_Claim], others: Sequence[ForeignKey]) -> _Claim | None:
        """Of tables that small numbers fit, return the one that explains them far better than any other."""
        people = [each for each in claims if _are_people(each.target.words)]
        if self._names_a_part and self._has_any(wording.TO_PEOPLE) and people:
            claims = people
        elif self._names_a_part or (self._is_named_id and not self.name.stem):
            claims = [each for each in claims if each.covers(_FEWEST_UNDER_A_VAGUE_NAME)]
        elif self._is_named_id and not (self._is_unique or self._has_any(wording.OF_OTHER_SYSTEMS)):
            # Beside `team_id`, `venue_id` is not another name for the teams.
            free = [each for each in claims if not any(key.target is each.target.table for key in others)]
            claims = [each for each in free if each.covers(_FEWEST_UNDER_ANOTHER_NAME)]
        else:
            return None
        ranked = sorted(claims, key=lambda claim: claim.surprise)
        is_tied = ranked[1:] and ranked[0].surprise - ranked[1].surprise > math.log(_BY_CHANCE)
        return ranked[0] if ranked and not is_tied else None

    def _named(self, target: _Target) -> _Claim | None:
        """Return the claim that the column's name makes on a target, if any."""
        key_words = tuple(words_of(target.heading))
        stems = [self.name.stem, self._words]
        if key_words and self._words[-len(key_words) :] == key_words:  # `country_name` for `countries.name`
            stems.append(self._words[: -len(key_words)])
        key_stem = target.name.stem if target.name.mark else ()
        match, matched_words = max(wording.match(stem, target.words, key_stem) for stem in stems)
        if self._words == key_words and target.holds_codes and self.name != _JUST_ID:
            match = max(match, Match.ABBREVIATED)
        if not match or (self._is_own_id and not self._extends(target, match)):
            return None
        is_possible = (match == Match.EXACT and target.table is not self._table) or self._may_lead_to(target)
        return self._claim(target, match, matched_words) if is_possible else None

    def _is_borne_out(self, claim: _Claim) -> bool:
        target, name, is_plain_name = claim.target, self.name, claim.match >= Match.BY_ITS_KEY
        if name.mark == Mark.ID and is_plain_name and target.is_id:
            return bool(claim.fitting) or not len(target.table)
        if not is_plain_name and self._has_any(wording.OF_OTHER_SYSTEMS):
            return False
        if not target.numbers:
            return claim.share >= (_HALF if name.mark and is_plain_name else _MOST)
        if name.mark == Mark.ID and (is_plain_name or self._is_named_id):
            return claim.share >= _MOST and (claim.match >= Match.QUALIFIED or claim.reaches(_HALF))
        # `laps` and `total_orders` count the rows of a table, and refer to none.
        is_count = not name.mark and (wording.is_plural(self._words) or self._has_any(wording.QUANTITIES))
        is_meant = claim.match >= Match.QUALIFIED or (name.mark > Mark.NONE and not name.is_glued)
        return is_meant and not is_count and claim.share >= _NEARLY_ALL and claim.reaches(_HALF)

    def _are_codes(self, claim: _Claim) -> bool:
        """Whether the values would not fit by chance, as small numbers, letters and dates might."""
        fewest = 1 if self._is_named_id or self._names_a_part else _FEWEST_UNDER_A_VAGUE_NAME
        return claim.target.holds_codes and len(claim.fitting) >= fewest and min(map(len, claim.fitting)) > 1

    def _extends(self, target: _Target, match: Match) -> bool:
        """Whether the table's own ids are those of the target, as a table of further details has them."""
        is_its_own = wording.match(self.name.stem, self._table_words, ())[0] == Match.EXACT
        return match >= Match.BY_ITS_KEY and target.is_id and not is_its_own

    def _may_lead_to(self, target: _Target) -> bool:
        """Of two unique columns, only one refers to the other. A copy of a row's id refers to nothing."""
        if target.table is self._table:
            own, ids = (self._table.cells((each,), is_loose=True) for each in (self.place, target.place))
            return 2 * sum(map(str.__eq__, own, ids)) < len(own) and (
                self._names_a_part or not self._is_unique
            )
        is_smaller = (len(self._table), target.table.name) < (len(target.table), self._table.name)
        return is_smaller or (target.is_id and not self._is_own_id) or not self._is_unique

    def _repeats(self, others: Sequence[ForeignKey]) -> bool:
        """Whether it only says more about a row that another column refers to."""
        stems = {wording.read_column(self._table.heading(key.places)).stem for key in others} - {()}
        return self.name.mark < Mark.ID and not stems.isdisjoint((self.name.stem, self._words[:-1]))

    @cached_property
    def _is_unique(self) -> bool:
        return self._table.is_unique((self.place,))

    def _has_any(self, words: Collection[str]) -> bool:
        return any(each in words for each in (*self._words, *self.name.stem))

    def _claim(self, target: _Target, match: Match = Match.NONE, matched_words: int = 0) -> _Claim:
        return _Claim(target, match, matched_words, *_share(self._values, target.keys))

    def _key(self, claim: _Claim | None, origin: Origin) -> ForeignKey | None:
        if claim is None:
            return None
        return ForeignKey(self._table, (self.place,), claim.target.table, (claim.target.place,), origin)


def _referable(table: NamedTable) -> Iterator[int]:
    """Yield its column of ids, its unique codes, and the first column of a table with no ids."""
    for place, heading in enumerate(table.table.header):
        is_likely = wording.sure_mark(heading) or (place == 0 and not table.key)
        if table.key == (place,) or (is_likely and len(table) and table.is_unique((place,))):
            yield place


def _composite(
    table: NamedTable,
    target: NamedTable,
    target_words: Words,
    keys: Sequence[ForeignKey],
    open_places: Sequence[int],
) -> ForeignKey | None:
    """Return the reference by several columns, such as `year` and `round`, that both tables name alike."""
    if target is table or any(key.target is target for key in keys):
        return None
    by_name = {plain_name(table.table.header[place]): place for place in open_places}
    prefixes = ["", *sorted(wording.singulars(target_words))]
    leading = target.key if len(target.key) > 1 else range(min(_LEADING, len(target.columns)))
    shared = {
        place: by_name[name]
        for place in leading
        for prefix in prefixes
        if (name := prefix + plain_name(target.table.header[place])) in by_name and target.key != (place,)
    }
    taken = {place for key in keys for place in key.places}
    for size in [len(target.key)] if len(target.key) > 1 else (2, 3):
        for there in combinations(shared, size):
            here = tuple(shared[place] for place in there)
            if taken.issuperset(here) or not target.is_unique(there):
                continue
            if any(target.is_unique(fewer) for fewer in combinations(there, size - 1)):
                continue
            is_dependent = not table.is_unique(here) or (len(table) < len(target) and len(target.key) != 1)
            if is_dependent and _share(table.distinct(here), target.distinct(there))[1] >= _NEARLY_ALL:
                return ForeignKey(table, here, target, there, "found")
    return None


def _share(values: set[str], keys: set[str]) -> tuple[set[str], float]:
    """Return the values that are keys, and their share of those that are meant as one."""
    fitting = values & keys
    meant = len(values) - len((values & NO_REFERENCE) - fitting)
    return fitting, len(fitting) / max(meant, 1)


def _are_people(table: Words) -> bool:
    return bool(wording.singulars(table[-1:]) & wording.PEOPLE)
