"""Finds the things whose records have different values where one is expected, and how grave that is."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from flora_store._merged.columns import Column, Entry, Sheet
from flora_store._merged.likeness import Likeness
from flora_store._merged.settling import Settlements, texts_of
from flora_store._merged.sorts import by_sort
from flora_store._merged.things import BACKWARDS, Thing, Things, Value
from flora_store._merged.voting import Tally, Vote
from flora_store._results.clusters import Disagreement, DisagreementKind, Statement
from flora_store._roles import catalogue as roles
from flora_store._store.names import short_name

_KINDS: tuple[DisagreementKind, ...] = ("conflict", "wording", "placeholder", "settled")
_DETAILS, _OF_DETAILS = (roles.OTHER, roles.PLACE, roles.ADDRESS, roles.BOOKKEEPING), 0.5
"""Any two words are far apart, so those that do not say what a thing is count for less."""
_WHERE_USUAL = 0.8
"""The share of its gravity that a conflict loses, in a column that always has one."""
_WORDY, _OFTEN = 3.5, 0.5
"""Each source words a column in its own way where it has so many words, and differs so often."""


class _Case(NamedTuple):
    thing: Thing
    column: Column
    votes: list[Vote]
    kind: DisagreementKind
    size: float = 0.0


def disagreements(things: Things, *, all: bool = False) -> list[Disagreement]:
    """Return the conflicts, the gravest first. With `all`, the other kinds follow."""
    settlements = Settlements(things)
    found = [
        _described(things, case)
        for sort in by_sort(things)
        for case in _cases(Sheet(things, sort), settlements)
        if all or case.kind == "conflict"
    ]
    return sorted(found, key=lambda each: (_KINDS.index(each.kind), -each.gravity))


def _cases(sheet: Sheet, settlements: Settlements) -> Iterator[_Case]:
    compared, found = Counter[Column](), []
    for thing in (each for each in sheet.things if len(each.records) > 1):
        settled = settlements.in_force(sheet, thing)
        entries = sheet.entries(thing)
        for column in (each for each in sheet.columns if each.is_single and each in entries):
            votes = list(_single_values(entries[column]))
            real = [each for each in votes if not column.spellings.is_placeholder(each.value)]
            compared[column] += _are_of_several(real)
            if _are_of_several(real) and (difference := _difference(column, real)):
                is_settled = column in settled and texts_of(entries[column]) <= {
                    settled[column].value,
                    *settled[column].seen,
                }
                case = _Case(thing, column, real, *difference)
                found.append(case._replace(kind="settled") if is_settled else case)
            elif 0 < len(real) < len(votes) and _are_of_several(votes):
                yield _Case(thing, column, votes, "placeholder")
    for column in sheet.columns:
        own = [each for each in found if each.column is column]
        conflicts = sum(each.kind != "wording" for each in own) / (compared[column] + 1)
        is_worded = own and _is_worded(column, own, len(own) / (compared[column] + 1))
        for case in own:
            if case.kind == "conflict" and is_worded:
                yield case._replace(kind="wording")
            else:  # A conflict is graver in a column that seldom has one.
                yield case._replace(size=case.size * (1 - _WHERE_USUAL * conflicts))


def _single_values(entries: list[Entry]) -> Iterator[Vote]:
    """Yield each record's values, where it has just one in that language."""
    for entry in entries:
        languages = Counter(each.language for each in entry.cell)
        yield from (Vote(entry, each) for each in entry.cell if languages[each.language] == 1)


def _are_of_several(votes: list[Vote]) -> bool:
    return len({each.entry.record.iri for each in votes}) > 1


def _difference(column: Column, votes: list[Vote]) -> tuple[DisagreementKind, float] | None:
    """Return the kind and the size of the largest difference. One that is outvoted counts for less."""
    if len({each.value for each in votes}) == 1:
        return None
    spellings, tally = column.spellings, Tally(column, votes)
    most, sizes = max(map(tally.support, tally.near)), dict[DisagreementKind, float]()
    for one, other in combinations(tally.near, 2):
        likeness = tally.near[one].get(other) or spellings.likeness(one, other)
        are_texts = spellings.is_text(one) and spellings.is_text(other)
        is_shortened = likeness in (Likeness.SHORTER, Likeness.FULLER)
        if likeness in (Likeness.SAME, Likeness.UNKNOWN) or (is_shortened and not are_texts):
            continue
        kind: DisagreementKind = "wording" if are_texts and likeness is not Likeness.DIFFERENT else "conflict"
        size = spellings.distance(one, other) * (1 + 2 * min(map(tally.support, (one, other))) / most) / 3
        size *= _OF_DETAILS if are_texts and column.role in _DETAILS else 1
        sizes[kind] = max(size, sizes.get(kind, 0))
    return next(((kind, sizes[kind]) for kind in _KINDS if kind in sizes), None)


def _is_worded(column: Column, cases: list[_Case], share: float) -> bool:
    """Whether it is free text, such as an offer's title, in which a difference says nothing."""
    words = fmean(len(column.spellings.words(vote.value)) for case in cases for vote in case.votes)
    return column.role is roles.DESCRIPTION or (
        column.role is not roles.ADDRESS and words >= _WORDY and share > _OFTEN
    )


def _described(things: Things, case: _Case) -> Disagreement:
    def statement(vote: Vote) -> Statement:
        record, predicate, _ = vote.entry
        return Statement(
            source=short_name(record.graph),
            entity=things.term(record.graph, Value(record.iri, "iri")),
            relation=things.term(record.graph, Value(predicate.removeprefix(BACKWARDS), "iri")),
            value=things.term(record.graph, vote.value),
            incoming=predicate.startswith(BACKWARDS),
        )

    return Disagreement(
        cluster=case.thing.cluster,
        statements=tuple(map(statement, case.votes)),
        kind=case.kind,
        gravity=round(case.size, 3),
    )
