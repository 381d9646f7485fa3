"""Chooses the columns that hold the ids of each table's rows."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flora_store._formats.relational import serials, wording
from flora_store._formats.relational.model import ForeignKey, NamedTable, Places
from flora_store._formats.relational.wording import Mark, Match, Words
from flora_store._formats.tabular import identity


def own_key(table: NamedTable, words: dict[NamedTable, Words], earlier: str | None) -> Places:
    """Return the declared key, or the one found at the last sync, or a column that plainly holds ids."""
    if table.declared_key and (declared := table.places(table.declared_key)):
        return declared
    plain = next(filter(None, (_filled(table, name) for name in identity.PLAIN_IDS)), ())
    before = _filled(table, earlier) if earlier else ()
    if before and (before == plain or table.is_unique(before)):
        return before
    return plain or next((each for each in _likely(table, words) if table.is_unique(each)), ())


def key_by_references(table: NamedTable, keys: Sequence[ForeignKey]) -> Places:
    """Return, for a table with no id, the columns that others refer to, or else its own references."""
    wanted = Counter(key.target_places for key in keys if key.target is table)
    own = tuple(sorted({place for key in keys if key.table is table for place in key.places}))
    choices = (*(places for places, _ in wanted.most_common()), own)
    return next((places for places in choices if places and table.is_unique(places)), ())


def is_surrogate(table: NamedTable, place: int) -> bool:
    """Whether a column of the key only numbers the rows. An ISBN or a country's code says more."""
    is_named_id, keys = wording.sure_mark(table.table.header[place]) == Mark.ID, table.distinct((place,))
    if table.key == (place,):
        return is_named_id or serials.are_serial(keys)
    return is_named_id and serials.may_be_serial(keys)


def _filled(table: NamedTable, name: str) -> Places:
    places = table.places([name]) or ()
    return places if places and (any(table.columns[places[0]]) or not len(table)) else ()


def _likely(table: NamedTable, words: dict[NamedTable, Words]) -> Iterator[Places]:
    """Yield the columns that are named for the table, and then the first if it is named for no other."""
    header = table.table.header
    used = [
        place for place, name in enumerate(header) if not identity.is_row_number(name, table.columns[place])
    ]
    read = {place: wording.read_column(header[place]) for place in used}

    def fit(place: int, other: NamedTable) -> Match:
        return wording.match(read[place].stem, words[other], ())[0] if read[place].mark else Match.NONE

    own = (place for place in used if fit(place, table) == Match.EXACT and read[place].mark == Mark.ID)
    yield from ((place,) for place in own)
    for first in used[:1]:
        is_of_another = any(fit(first, other) > fit(first, table) for other in words)
        is_marked = wording.sure_mark(header[first]) or fit(first, table)
        if is_marked and not is_of_another:
            yield (first,)
