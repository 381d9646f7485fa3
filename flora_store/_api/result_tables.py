"""Operations that give the sources back as one table, and those on the values that people chose for it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from flora_store._api import known_names, members, naming
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.containers import source_stem
from flora_store._formats.result_tables import check_format, write_table
from flora_store._results.clusters import Settlement
from flora_store._sources import registry
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import short_name, slug
from flora_store.errors import SettingsError

if TYPE_CHECKING:
    from flora_store._merged.tables import Table
    from flora_store._merged.things import Things


@operation
def clean_table(
    session: Session,
    *,
    name: str | None,
    format: str,
    output: BinaryIO,
    prefer: str | None = None,
    of_class: str | None = None,
) -> None:
    """Write each thing once."""
    check_format(format, "The clean table")
    _write(_clean(session, name, prefer, of_class), format, output)


@operation
def joined_table(
    session: Session, *, name: str | None, format: str, output: BinaryIO, of_class: str | None = None
) -> None:
    check_format(format, "The joined table")
    _write(_joined(session, name, of_class), format, output)


@operation
def check_is_no_source(session: Session, name: str | None, path: str) -> None:
    """A table that took its source's place would lose the rows that it was made of."""
    for graph in session.resolve(name).graphs:
        source = registry.get(session.db, graph)
        if source and source.location and Path(source.location).resolve() == Path(path):
            raise SettingsError(
                f"{path} is the source of {short_name(graph)}. Write the table to another file."
            )


@operation
def clean_columns(
    session: Session, name: str | None, prefer: str | None, of_class: str | None
) -> dict[str, list[Any]]:
    return _clean(session, name, prefer, of_class).for_a_frame()


@operation
def joined_columns(session: Session, name: str | None, of_class: str | None) -> dict[str, list[Any]]:
    return _joined(session, name, of_class).for_a_frame()


@operation
def settle(
    session: Session,
    name: str | None,
    member: str,
    column: str,
    value: str | None,
    author: str | None,
    comment: str | None,
) -> Settlement:
    from flora_store._merged import settling
    from flora_store._review.deciding import checked_text

    text = None if value is None else checked_text("value", value) or ""
    notes = checked_text("author", author), checked_text("comment", comment)
    return settling.settle(*_things_with(session, name, member), column, text, *notes)


@operation
def unsettle(session: Session, name: str | None, member: str, column: str) -> Settlement:
    from flora_store._merged import settling

    return settling.unsettle(*_things_with(session, name, member), column)


@operation
def settlements(session: Session, name: str | None) -> list[Settlement]:
    from flora_store._merged.settling import listed
    from flora_store._merged.things import Things

    return list(listed(Things(session.db, session.resolve_whole(name))))


def _things_with(session: Session, name: str | None, member: str) -> tuple["Things", str]:
    from flora_store._merged.things import Things

    record = session.resolve_whole(name)
    iri = members.entity(session.db, record, naming.one(session, record, member))
    return Things(session.db, record), iri


def _clean(session: Session, name: str | None, prefer: str | None, of_class: str | None) -> "Table":
    from flora_store._merged.clean_table import clean_table
    from flora_store._merged.things import Things

    record = session.resolve_whole(name)
    classes, preferred = _classes(session, record, of_class), prefer and _source(record, prefer)
    return clean_table(Things(session.db, record), classes, preferred)


def _joined(session: Session, name: str | None, of_class: str | None) -> "Table":
    from flora_store._merged.joined_table import joined_table
    from flora_store._merged.things import Things

    record = session.resolve_whole(name)
    classes = _classes(session, record, of_class)
    return joined_table(Things(session.db, record, with_scores=True), classes)


def _write(table: "Table", format: str, output: BinaryIO) -> None:
    output.write(write_table(format, list(table.headings), table.for_a_file()))


def _classes(session: Session, record: AlignmentRecord, of_class: str | None) -> list[str]:
    """An alignment of some classes only gives a table of those."""
    if not of_class:
        return list(record.settings.only_class)
    return known_names.classes_called(session.db, record.graphs, "--class", of_class)


def _source(record: AlignmentRecord, text: str) -> str:
    """A source is named by its graph or its file, or as `left` or `right`."""
    names = {"left": record.left, "right": record.right}
    names |= {name: graph for graph in record.graphs for name in (graph, short_name(graph))}
    if found := names.get(text) or names.get(slug(source_stem(text))):
        return found
    known = ", ".join(map(short_name, record.graphs))
    raise SettingsError(f"--prefer {text} names no source of {record.name}. Its sources are {known}.")
