"""Chooses the best of the values that a thing's records have in each column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from flora_store._merged.columns import Column, Entry, Sheet
from flora_store._merged.likeness import Likeness
from flora_store._merged.things import Record, Thing, Value
from flora_store._roles import catalogue
from flora_store._roles.columns import title_of

_MOST_CANDIDATES = 16
"""Of the different values of one thing, only the commonest are compared with each other."""

_OUTVOTED = 3
"""Further words are an aside, and make a value no fuller, where so many times more records lack them."""

_NEAR = (Likeness.SAME, Likeness.SHORTER, Likeness.FULLER, Likeness.SLIP)
_TURNED = {Likeness.SHORTER: Likeness.FULLER, Likeness.FULLER: Likeness.SHORTER}
_OF_ADDRESSES = (catalogue.HOUSE_NUMBER, catalogue.PLACE, catalogue.ADDRESS)
_WHOSE = re.compile(
    r"birth|born|death|bill|ship|deliver|home|work|office|mailing|previous|origin|destination"
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Vote(NamedTuple):
    """One value of one record."""

    entry: Entry
    value: Value


class _Bundle(NamedTuple):
    """Columns that go together."""

    columns: list[Column]
    streets: list[Column]
    is_address: bool


def votes_of(column: Column, entries: list[Entry]) -> list[Vote]:
    """Placeholders have no vote. Nor have other languages, where there is English or plain text."""
    found = [
        Vote(entry, value)
        for entry in entries
        for value in entry.cell
        if not column.spellings.is_placeholder(value)
    ]
    return [each for each in found if each.value.language in ("", "en")] or found


class Election:
    def __init__(self, sheet: Sheet, prefer: str | None) -> None:
        self._sheet, self._prefer, self._graphs = sheet, prefer, sheet.source.alignment.graphs
        self._bundles = list(_bundles(sheet.columns))

    def winners(self, thing: Thing, settled: Mapping[Column, str]) -> dict[Column, list[Vote]]:
        """Return each column's best value, or all its different ones where a thing may have several."""
        votes = {column: votes_of(column, entries) for column, entries in self._sheet.entries(thing).items()}
        if len(thing.records) == 1:
            return votes
        anchors: dict[Column, Record] = {}
        for bundle in self._bundles:
            own = {column: votes[column] for column in bundle.columns if votes.get(column)}
            if len(own) > 1:
                anchor, agreeing = self._agreeing(bundle, own, settled)
                for column in own:
                    votes[column] = [each for each in own[column] if each.entry.record in agreeing]
                    anchors[column] = anchor
        return {column: self._chosen(column, cast, anchors.get(column)) for column, cast in votes.items()}

    def _chosen(self, column: Column, votes: list[Vote], anchor: Record | None) -> list[Vote]:
        if len({each.entry.record for each in votes}) < 2:
            return votes
        if column.is_single:
            best = self._best(column, votes, anchor)
            return [each for each in votes if each.entry is best.entry]
        by_key = defaultdict(list)
        for each in votes:
            by_key[column.spellings.key(each.value)].append(each)
        return [self._best(column, same, None) for same in by_key.values()]

    def _best(self, column: Column, votes: list[Vote], anchor: Record | None) -> Vote:
        """First choose what is meant, and then how it is spelled."""
        if len({each.value for each in votes}) == 1:
            return votes[0]
        spellings, tally = column.spellings, Tally(column, votes)
        votes = [each for each in votes if each.value in tally.near]

        most_words = max(len(spellings.words(each)) for each in tally.near)
        by_key = Counter(spellings.key(each.value) for each in votes)
        support = {value: tally.support(value) for value in tally.near}

        def meaning(vote: Vote) -> tuple[object, ...]:
            record, value = vote.entry.record, vote.value
            return (
                tally.votes(value),
                support[value],
                record is anchor,
                record.graph == self._prefer,
                2 * len(spellings.words(value)) > most_words,
                -self._graphs.index(record.graph),
                spellings.usualness(value),
                len(record.cells),
            )

        def spelling(vote: Vote) -> tuple[object, ...]:
            record, value = vote.entry.record, vote.value
            return (
                support[value],
                by_key[spellings.key(value)],
                record.graph == self._prefer,
                spellings.usualness(value) if spellings.is_text(value) else 0,
                spellings.neatness(value),
                tally.counts[value],
                _ISO_DATE.match(value.text) is not None,
                -self._graphs.index(record.graph),
                "," not in value.text,
                len(" ".join(value.text.split())),
            )

        near = tally.near[max(votes, key=meaning).value]
        return max((each for each in votes if each.value in near), key=spelling)

    def _agreeing(
        self, bundle: _Bundle, votes: dict[Column, list[Vote]], settled: Mapping[Column, str]
    ) -> tuple[Record, set[Record]]:
        """Return the record that the others bear out best, and all that say the same, such as one address."""
        rows: dict[Record, dict[Column, Value]] = defaultdict(dict)
        for column, cast in votes.items():
            for each in cast:
                rows[each.entry.record][column] = each.value
        tallies = {column: Tally(column, cast) for column, cast in votes.items()}

        def merit(record: Record) -> tuple[object, ...]:
            row = rows[record]
            return (
                sum(settled.get(column) == value.text for column, value in row.items()),
                max((tallies[each].votes(row[each]) for each in bundle.streets if each in row), default=0),
                sum(tallies[column].votes(value) for column, value in row.items()),
                record.graph == self._prefer,
                sum(tallies[column].support(value) for column, value in row.items()),
                -self._graphs.index(record.graph),
                sum(column.spellings.usualness(value) > 1 for column, value in row.items()),
                len(record.cells),
            )

        anchor = max(rows, key=merit)

        def agrees(row: dict[Column, Value]) -> bool:
            shared = row.keys() & rows[anchor].keys()
            same = {
                each for each in shared if each.spellings.likeness(row[each], rows[anchor][each]) in _NEAR
            }
            if same.isdisjoint(bundle.streets) and not rows[anchor].keys().isdisjoint(bundle.streets):
                return False
            return 2 * len(same) > len(shared) or not (shared or bundle.is_address)

        return anchor, {anchor, *(record for record, row in rows.items() if agrees(row))}


class Tally:
    """The votes for one thing's values in one column."""

    def __init__(self, column: Column, votes: list[Vote]) -> None:
        self._spellings, self.counts = column.spellings, Counter(each.value for each in votes)
        values = [value for value, _ in self.counts.most_common(_MOST_CANDIDATES)]
        self.near: dict[Value, dict[Value, Likeness]] = {value: {value: Likeness.SAME} for value in values}
        for one, other in combinations(values, 2):
            if (likeness := column.spellings.likeness(one, other)) in _NEAR:
                self.near[one][other], self.near[other][one] = likeness, _TURNED.get(likeness, likeness)

    def votes(self, value: Value) -> int:
        """Count the records that have it, in any spelling."""
        return sum(map(self.counts.__getitem__, self.near.get(value, [value])))

    def support(self, value: Value) -> int:
        """Count those that have just this value, or a shortening of it."""
        near, words = self.near.get(value, {}), self._spellings.words
        own = sum(self.counts[each] for each, likeness in near.items() if likeness is Likeness.SAME)
        return own + sum(
            self.counts[each]
            for each, likeness in near.items()
            if likeness is Likeness.FULLER
            and (len(words(each)) == len(words(value)) or self.counts[each] < _OUTVOTED * own)
        )


def _bundles(columns: list[Column]) -> Iterator[_Bundle]:
    """Yield the parts of each address, those of a person's name, and the two coordinates."""
    found: dict[tuple[str, ...], list[Column]] = defaultdict(list)
    streets = []
    for column in (each for each in columns if each.is_single):
        title = title_of(column.heading)
        whose = _WHOSE.findall(title)[:1]
        suggested = (role for role in _OF_ADDRESSES if role.is_named_in(title))
        role = next(suggested, catalogue.OTHER) if column.role is catalogue.OTHER else column.role
        if role in _OF_ADDRESSES:
            found["address", *whose].append(column)
            streets += [column] * (role is catalogue.ADDRESS)
        elif role in (catalogue.GIVEN_NAME, catalogue.MIDDLE_NAME, catalogue.FAMILY_NAME):
            found["name",].append(column)
        elif column.spellings.are_coordinates:
            found["position",].append(column)
    for (what, *_), group in found.items():
        yield _Bundle(group, [each for each in group if each in streets], what == "address")
