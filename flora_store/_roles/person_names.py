"""Finds the columns that hold people's names, by lists of names and by what else the rows have."""

from statistics import fmean

from flora_store._roles import tokens
from flora_store._roles.columns import Column
from flora_store._roles.lexicons import TITLES, family_names, given_names

_KNOWN = 0.45
"""Lists have so many of a column's given names. They have fewer of its family names."""


def could_be_names(column: Column) -> bool:
    """Few words and no digits, and too many values for a category."""
    return (
        column.is_text
        and column.share_like(r"s(?:[^\d ]+ ?){1,5}") > 0.8
        and column.variety >= min(15, 0.3 * len(column.keys))
    )


def given_share(column: Column, place: int = tokens.FIRST) -> float:
    """Return how many values have a known given name there, or an initial."""
    found = (words[place] if len(words) > max(place, 0) else "" for words in _words(column))
    return fmean(word in given_names() or len(word) == 1 for word in found)


def family_share(column: Column, place: int = tokens.FIRST) -> float:
    return fmean(words[place] in family_names() for words in _words(column))


def name_share(column: Column) -> float:
    """Return how many of all the words are known names, or initials."""
    return fmean(
        word in given_names() or word in family_names() or len(word) == 1
        for words in _words(column)
        for word in words
    )


def are_full(column: Column) -> bool:
    return fmean(len(words) > 1 for words in _words(column)) > 0.7


def are_full_names(column: Column) -> bool:
    """Titles and firms have a word here and there that is a name too."""
    if column.share_like(tokens.UNSPACED.pattern) > 0.8 and family_share(column) > 0.8:
        return True
    return (
        are_full(column)
        and (share := given_share(column, given_place(column))) > _KNOWN
        and max(name_share(column), share - 0.2) > 0.6
    )


def are_given_names(column: Column) -> bool:
    return not are_full(column) and given_share(column) > max(_KNOWN, family_share(column))


def are_family_names(column: Column) -> bool:
    return column.length < 2.5 and family_share(column) > max(_KNOWN / 2, given_share(column))


def given_place(column: Column) -> int:
    """Return where the given name stands in most values. In doubt it is first."""

    if column.share_like(tokens.UNSPACED.pattern) > 0.8:
        return tokens.LAST

    def fit(place: int) -> float:
        return (
            given_share(column, place)
            + family_share(column, -(place == tokens.FIRST))
            + 0.15 * (place == tokens.FIRST)
        )

    return max((tokens.FIRST, tokens.LAST, tokens.SECOND), key=fit)


def repeats(column: Column, names: list[Column]) -> bool:
    """Its values are made of the row's own name, as a display name or a login is."""
    found = []
    for row, words in zip(column.keys, column.words, strict=True):
        own = (word for each in names for word in tokens.name_words(each.keys.get(row, "")))
        found.append(any(len(word) > 2 and word in "".join(words) for word in own))
    return fmean(found) > 0.5


def _words(column: Column) -> list[list[str]]:
    found = (tokens.name_words(key) for key in column.keys.values())
    return [[word for word in words if word not in TITLES] or [""] for words in found]
