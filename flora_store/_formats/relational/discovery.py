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
from flora_store._formats.tabular.grid import QUANTITY
from flora_store._formats.tabular.headings import words_of
from flora_store._formats.tabular.layout import plain_name

_HALF, _MOST, _NEARLY_ALL = 0.5, 0.8, 0.95
"""Shares of a column's values that are keys of the target. The less its name says, the more it takes."""
_FEWEST_UNNAMED = 8
"""Fewer values than this fit some table by chance."""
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
        is_plain = all(map(str.isdecimal, self.keys)) and serials.are_small(self.keys)
        return serials.numbers_in(self.keys) if is_plain else []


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
    """Return the keys among the columns that are not `settled`. Those of the last sync stay while they fit."""
    targets = [_Target(table, place, words[table]) for table in words for place in _referable(table)]
    kept = [
        key
        for key in earlier
        if not any((key.table, place) in settled for place in key.places)
        and _share(key.table.distinct(key.places), key.target.distinct(key.target_places))[1] >= _HALF
    ]
    found = []
    for table in filter(len, words):
        before = {key.places: key for key in kept if key.table is table}
        open_places = [place for place in range(len(table.columns)) if (table, place) not in settled]
        own = [key for key in known if key.table is table]
        # `driver_number` is no second reference beside `driver_id`, so the surer names go first.
        for place in sorted(
            open_places, key=lambda place: -wording.read_column(table.table.header[place]).mark
        ):
            key = _Column(table, place, words[table]).key_among(targets, own)
            if key := key if key and key.origin == "found" else before.get((place,), key):
                own.append(key)
        own += [key for places, key in before.items() if len(places) > 1]
        own += [key for other in words if (key := _composite(table, other, words[other], own, open_places))]
        found += [key for key in own if key not in known]
    return found


class _Column:
    def __init__(self, table: NamedTable, place: int, table_words: Words) -> None:
        self._table, self._place, self._heading = table, place, table.table.header[place]
        self._name, self._words = wording.read_column(self._heading), tuple(words_of(self._heading))
        self._values, self._is_id = table.distinct((place,)), table.key == (place,)
        self._table_words = table_words

    def key_among(self, targets: Sequence[_Target], others: Sequence[ForeignKey]) -> ForeignKey | None:
        if not self._values - NO_REFERENCE:
            return None
        targets = [each for each in targets if (each.table, each.place) != (self._table, self._place)]
        named = [claim for each in targets if (claim := self._named(each)) and self._bears_out(claim)]
        if best := max(named, key=lambda claim: claim.rank, default=None):
            stems = {wording.read_column(self._table.heading(key.places)).stem for key in others} - {()}
            is_second = self._name.mark < Mark.ID and (self._name.stem in stems or self._words[:-1] in stems)
            return None if is_second else self._key(best, "found")
        return (
            None
            if self._is_id
            else self._by_values([each for each in targets if each.is_id or not each.table.key])
        )

    def _key(self, claim: _Claim, origin: Origin) -> ForeignKey:
        return ForeignKey(self._table, (self._place,), claim.target.table, (claim.target.place,), origin)

    def _claim(self, target: _Target, match: Match = Match.NONE, matched_words: int = 0) -> _Claim:
        return _Claim(target, match, matched_words, *_share(self._values, target.keys))

    def _named(self, target: _Target) -> _Claim | None:
        """Return the claim that the column's name makes on a target, if any."""
        key_words = tuple(words_of(target.heading))
        key_stem = target.name.stem if target.name.mark else ()
        stems = [self._name.stem, self._words]
        if key_words and self._words[-len(key_words) :] == key_words:  # `country_name` for `countries.name`
            stems.append(self._words[: -len(key_words)])
        match, matched_words = max(wording.match(stem, target.words, key_stem) for stem in stems)
        is_same_code = self._words == key_words and target.name.mark == Mark.CODE and not target.numbers
        if is_same_code and match < Match.BY_ITS_KEY:
            match = Match.ABBREVIATED
        if self._is_id and not self._extends(target, match):
            return None
        return self._claim(target, match, matched_words) if match else None

    def _extends(self, target: _Target, match: Match) -> bool:
        """Whether the table's own ids are those of the target, as a table of further details has them."""
        is_smaller = (len(self._table), target.table.name) < (len(target.table), self._table.name)
        is_own = wording.match(self._name.stem, self._table_words, ())[0] == Match.EXACT
        return not is_own and (match == Match.EXACT or (match == Match.BY_ITS_KEY and is_smaller))

    def _bears_out(self, claim: _Claim) -> bool:
        target, name = claim.target, self._name
        if target.table is self._table and not self._leads_elsewhere(target):
            return False
        is_plain_name = claim.match >= Match.BY_ITS_KEY
        if name.mark == Mark.ID and is_plain_name and target.is_id:
            return bool(claim.fitting) or not len(target.table)
        if not claim.fitting or (not is_plain_name and self._has_any(wording.OF_OTHER_SYSTEMS)):
            return False
        if not target.numbers:
            return claim.share >= (_HALF if name.mark and is_plain_name else _MOST)
        if name.mark == Mark.ID and (is_plain_name or wording.sure_mark(self._heading)):
            return claim.share >= _MOST and (claim.match >= Match.QUALIFIED or claim.reaches(_HALF))
        # `laps` and `total_orders` count the rows of a table, and refer to none.
        is_count = not name.mark and (wording.is_plural(self._words) or self._has_any(wording.QUANTITIES))
        is_meant = claim.match >= Match.QUALIFIED or (name.mark and not name.is_glued)
        return bool(is_meant) and not is_count and claim.share >= _NEARLY_ALL and claim.reaches(_HALF)

    def _by_values(self, targets: Sequence[_Target]) -> ForeignKey | None:
        """For a column whose name fits no table."""
        is_id = wording.sure_mark(self._heading) == Mark.ID
        is_role = self._has_any(wording.ROLES) and (
            is_id or {*self._words} <= wording.ROLES or self._words[-1] in ("by", "to", "of", "via")
        )
        claims = [
            claim for each in targets if (claim := self._claim(each)).share >= _NEARLY_ALL and claim.fitting
        ]
        own = [
            each for each in claims if each.target.table is self._table and self._leads_elsewhere(each.target)
        ]
        to_own_kind = wording.TO_ITS_OWN_KIND | (
            wording.BETWEEN_PEOPLE if _are_people(self._table_words) else set()
        )
        if own and is_role and self._has_any(to_own_kind):
            return self._key(own[0], "found")
        claims = [each for each in claims if each.target.table is not self._table] + own
        if codes := [
            each for each in claims if not each.target.numbers and self._are_codes(each, is_id or is_role)
        ]:
            return self._key(min(codes, key=lambda claim: (-claim.share, claim.surprise)), "found")
        if not (is_id or is_role) or (not is_role and self._has_any(wording.OF_OTHER_SYSTEMS)):
            return None
        people = [each for each in claims if _are_people(each.target.words)]
        if people and self._has_any(wording.TO_PEOPLE):
            return self._guess(people) if len(people) > 1 else self._key(people[0], "guessed")
        if own and self._has_any(wording.BETWEEN_PEOPLE) and not (self._guess(claims)):
            return self._key(own[0], "guessed")
        is_vague = is_role or not self._name.stem
        enough = 3 if is_vague else _FEWEST_UNNAMED
        if not is_vague and self._table.is_unique((self._place,)):
            return None
        return self._guess(
            [each for each in claims if len(each.fitting) >= enough and each.reaches(_NEARLY_ALL)]
        )

    def _guess(self, claims: Sequence[_Claim]) -> ForeignKey | None:
        """Return the key to the table that explains the values far better than any other does."""
        ranked = sorted(claims, key=lambda claim: claim.surprise)
        is_clear = len(ranked) == 1 or (
            ranked and ranked[0].surprise - ranked[1].surprise < math.log(_BY_CHANCE)
        )
        return self._key(ranked[0], "guessed") if is_clear else None

    def _are_codes(self, claim: _Claim, is_marked: bool) -> bool:
        """Whether the values would not be the target's keys by chance, as letters, dates and amounts might."""
        target = claim.target
        if not (target.name.mark or is_marked) or len(claim.fitting) < (1 if is_marked else 3):
            return False
        return all(
            len(each) > 1 and (each.isdecimal() or not QUANTITY.fullmatch(each)) for each in claim.fitting
        )

    def _leads_elsewhere(self, target: _Target) -> bool:
        """A second column of the rows' own ids is no reference."""
        own, ids = (self._table.cells((each,), is_loose=True) for each in (self._place, target.place))
        is_a_copy = 2 * sum(map(str.__eq__, own, ids)) > len(own)
        return not is_a_copy and (self._has_any(wording.ROLES) or not self._table.is_unique((self._place,)))

    def _has_any(self, words: Collection[str]) -> bool:
        return any(each in words for each in (*self._words, *self._name.stem))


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
