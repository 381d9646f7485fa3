"""A person's choice of a value: storing it, and finding the thing and the column that it is about."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

from flora_store._formats.tabular.layout import plain_name
from flora_store._formats.tabular.names import COLUMN_PREFIX, own_id, own_name
from flora_store._merged.columns import Column, Entry, Sheet
from flora_store._merged.sorts import by_sort
from flora_store._merged.things import Thing, Things
from flora_store._results.clusters import Settlement
from flora_store._store import settlements
from flora_store._store.names import short_name
from flora_store._store.settlements import Settled
from flora_store._store.transaction import Transaction
from flora_store._sync.terms.terms import local_name
from flora_store.errors import NotFoundError, SettingsError


class Settlements:
    """Those of one alignment."""

    def __init__(self, things: Things) -> None:
        self.all = settlements.read(things.db, things.alignment.name)
        self._by_cluster = defaultdict(list)
        for each in self.all:
            # It goes with the row that was named, or with its copies if that has gone.
            self._by_cluster[next(filter(None, map(things.cluster_of.get, each.members)), "")].append(each)

    def concerning(self, thing: Thing, column: Column) -> list[Settled]:
        made = self._by_cluster.get(thing.cluster, ())
        return [each for each in made if any(field.predicate in each.predicates for field in column.fields)]

    def in_force(self, sheet: Sheet, thing: Thing) -> dict[Column, Settled]:
        """A choice lapses when all the values have changed, since the row may be another's by now."""
        if thing.cluster not in self._by_cluster:
            return {}
        entries = sheet.entries(thing)
        return {
            column: each
            for column in sheet.columns
            for each in self.concerning(thing, column)
            if not each.seen or {each.value, *each.seen} & texts_of(entries[column])
        }


def texts_of(entries: list[Entry]) -> set[str]:
    return {value.text for entry in entries for value in entry.cell}


def settle(
    things: Things, member: str, heading: str, value: str | None, author: str | None, comment: str | None
) -> Settlement:
    """Without a value, the member's own is chosen. Raises `NotFoundError` and `SettingsError`."""
    sheet, thing, column = _find(things, member, heading)
    entries = sheet.entries(thing)[column]
    if value is None:
        own = texts_of([each for each in entries if each.record.iri == member])
        if len(own) != 1:
            raise SettingsError(
                f"{own_id(member)} has {len(own) or 'no'} values of {column.heading}. Give the right one."
            )
        [value] = own
    made = Settled(
        list(dict.fromkeys([member, *(each.iri for each in thing.records)])),
        [field.predicate for field in column.fields],
        *(value, sorted(texts_of(entries)), datetime.now(UTC).isoformat(), author, comment),
    )
    _replace(things, thing, column, [made])
    return _shown(made, column.heading, in_force=True)


def unsettle(things: Things, member: str, heading: str) -> Settlement:
    """Take a choice back. Raises `NotFoundError`."""
    _, thing, column = _find(things, member, heading)
    if not (gone := _replace(things, thing, column, [])):
        raise NotFoundError(f"Nobody has settled the {column.heading} of {own_id(member)}.")
    return _shown(gone[-1], column.heading, in_force=False)


def listed(things: Things) -> Iterator[Settlement]:
    made = Settlements(things)
    headings = {
        each.time: column.heading
        for sheet in (Sheet(things, sort) for sort in by_sort(things))
        for thing in sheet.things
        for column, each in made.in_force(sheet, thing).items()
    }
    for each in made.all:
        heading = headings.get(each.time) or local_name(each.predicates[0])
        yield _shown(each, heading, in_force=each.time in headings)


def _shown(made: Settled, heading: str, *, in_force: bool) -> Settlement:
    return Settlement(
        member=made.members[0],
        column=heading,
        value=made.value,
        time=datetime.fromisoformat(made.time),
        author=made.author,
        comment=made.comment,
        in_force=in_force,
    )


def _replace(things: Things, thing: Thing, column: Column, new: list[Settled]) -> list[Settled]:
    with things.db.writing():
        made = Settlements(things)
        old = made.concerning(thing, column)
        if old or new:
            transaction = Transaction(things.db)
            settlements.put(
                transaction, things.alignment.name, [*(each for each in made.all if each not in old), *new]
            )
            transaction.commit()
    return old


def _find(things: Things, member: str, heading: str) -> tuple[Sheet, Thing, Column]:
    cluster = things.cluster_of.get(member)
    for sort in by_sort(things):
        for thing in (each for each in sort if each.cluster == cluster):
            sheet = Sheet(things, sort)
            return sheet, thing, _column_called(sheet, heading)
    raise NotFoundError(f"{own_id(member)} is no row or entity of the clean table. Name one that is.")


def _column_called(sheet: Sheet, heading: str) -> Column:
    """The clean table's own headings come first, and then those of any source."""

    def names(column: Column) -> Iterator[str]:
        for field in column.fields:
            yield from (
                field.predicate,
                sheet.fields[field],
                f"{short_name(field.graph)}.{sheet.fields[field]}",
            )
            yield (
                own_name(field.predicate)
                if field.predicate.startswith(COLUMN_PREFIX)
                else local_name(field.predicate)
            )

    wanted = plain_name(heading)
    found = [each for each in sheet.columns if each.heading == heading]
    found += (each for each in sheet.columns if heading in names(each))
    found += (each for each in sheet.columns if wanted and wanted in map(plain_name, names(each)))
    if not found:
        known = ", ".join(each.heading for each in sheet.columns)
        raise NotFoundError(f"There is no column {heading!r}. The columns are {known}.")
    return found[0]
