"""The queue, and samples of links, as rows for a person to answer."""

import sys
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from flora_store._api.keywords import StrPath
from flora_store._api.output import format_by_name
from flora_store._api.rows import Row, rows_of
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._formats.tabular.names import COLUMN_PREFIX, TABLE_PREFIX, own_id
from flora_store._results.links import OF_RELATIONS, ONE_TO_ONE, Link, strongest_first
from flora_store._results.questions import Question
from flora_store._store import links
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.names import graph_node, short_name
from flora_store.errors import InputError, SettingsError

if TYPE_CHECKING:
    from flora_store._review.graphs import AlignedGraphs

USUAL_QUEUE, USUAL_SAMPLE = 20, 100
"""A hundred answers give precision to within 0.1 at worst."""


@rows_of.register
def _(question: Question) -> Iterator[Row]:
    yield question.row()


def sheet_format(target: StrPath | BinaryIO, format: str | None) -> str:
    chosen = format or format_by_name(target, "csv")
    if chosen not in ("csv", "xlsx"):
        raise SettingsError(f"The queue is not written as {chosen}. End the name with .csv or .xlsx.")
    return chosen


def write_sheet(questions: Sequence[Question], format: str) -> bytes:
    from flora_store._formats.result_tables import write_table, write_workbook

    rows = [each.row() for each in questions]
    header = list(rows[0]) if rows else ["a", "b", "score", "decision"]
    cells = [list(row.values()) for row in rows]
    if format == "xlsx":
        return write_workbook(header, cells, choices={"decision": ("yes", "no")})
    return write_table(format, header, cells)


@operation
def check_is_spent(session: Session, name: str | None, path: str) -> None:
    """A new queue must not take the place of answers that somebody has yet to hand in."""
    from flora_store._api.answers import has_unimported
    from flora_store._review import answer_sheets

    try:
        answers = answer_sheets.read(Path(path)) or []
    except InputError as error:
        raise SettingsError(f"{error} So the file stays as it is. Write the queue to another.") from None
    if has_unimported(session.db, session.resolve(name), answers):
        raise SettingsError(
            f"{path} holds answers that are not imported. Run `decisions --import` on it first, "
            "or write the queue to another file."
        )


@operation
def queue(
    session: Session, name: str | None, limit: int | None, sample: bool, seed: int | None
) -> list[Question]:
    from flora_store._review.graphs import AlignedGraphs

    if limit is not None and limit < 1:
        raise SettingsError(f"The limit must be 1 or more, and not {limit}.")
    record = session.resolve_whole(name) if sample else session.resolve(name)
    graphs = AlignedGraphs(session.db, record.name)
    if sample:
        return _questions(graphs, _drawn(session, record, limit or USUAL_SAMPLE, seed), is_sample=True)
    return _questions(graphs, _doubtful(session, graphs, limit or USUAL_QUEUE), is_sample=False)


def _drawn(session: Session, record: AlignmentRecord, size: int, seed: int | None) -> list[Link]:
    from flora_store._api.estimating import standing
    from flora_store._review import sampling

    undecided, given = standing(session.db, record)
    return sampling.draw(session.db, record.name, undecided, given, size, seed)


def _doubtful(session: Session, graphs: "AlignedGraphs", limit: int) -> list[Link]:
    """Leave out pairs of columns or tables."""
    from flora_store._review.queue_view import waiting

    found = (
        each.link or Link(each.left.value, "sameAs", each.right.value, each.score)
        for each in waiting(graphs, session.aligner, limit)
        if not each.left.value.startswith((COLUMN_PREFIX, TABLE_PREFIX))
    )
    return list(islice(found, min(limit, sys.maxsize)))


def _questions(graphs: "AlignedGraphs", asked: list[Link], *, is_sample: bool) -> list[Question]:
    from flora_store._review.answer_sheets import tag
    from flora_store._review.claims import Claim
    from flora_store._review.sheet_cells import cells_of_pairs

    db, record = graphs.db, graphs.record
    homes = [_homes(graphs, link) for link in asked]
    of_properties = (
        links.scored(db, record.name, *each) for each in links.of_kinds(db, record.name, OF_RELATIONS)
    )
    corresponding = sorted(
        of_properties, key=lambda link: (link.kind != "equivalentProperty", strongest_first(link))
    )
    values = cells_of_pairs(
        db,
        [
            ((one, link.subject), (other, link.object))
            for link, (one, other) in zip(asked, homes, strict=True)
        ],
        ((link.subject, link.object) for link in corresponding if not link.inverse),
    )
    has_kinds = any(link.kind not in ONE_TO_ONE for link in asked)
    questions = []
    for link, (one, other), cells in zip(asked, homes, values, strict=True):
        about = {"kind": link.kind + " the inverse of" * link.inverse} if has_kinds else {}
        if record.is_whole:
            about |= {"a_source": short_name(one), "b_source": short_name(other)}
        questions.append(
            Question(
                a=own_id(link.subject),
                b=own_id(link.object),
                score=round(link.score, 3),
                values=about | cells,
                pair=tag(Claim.of(link), is_sample=is_sample),
            )
        )
    return questions


def _homes(graphs: "AlignedGraphs", link: Link) -> tuple[str, str]:
    """A subclass or a subproperty may be of either graph."""
    one, other = graphs.homes(link.subject, link.object)
    in_one, in_other = (graphs.presence(link.subject, graph_node(each)) for each in (one, other))
    return (other, one) if link.kind not in ONE_TO_ONE and in_one < in_other else (one, other)
