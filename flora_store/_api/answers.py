"""Turns the answers of a filled-in queue into decisions on the rows that they are about."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal

from flora_store._api import row_ids
from flora_store._api.session import Session
from flora_store._clusters.joining import pair
from flora_store._formats.result_tables import unguarded
from flora_store._formats.tabular.names import ROW_PREFIX, own_id
from flora_store._results.decisions import Decision
from flora_store._results.imports import DecisionImport
from flora_store._review import exchange, sampling
from flora_store._review.answer_sheets import Answer
from flora_store._review.claims import Claim
from flora_store._review.graphs import AlignedGraphs
from flora_store._review.ledger import Ledger
from flora_store._store import decisions
from flora_store._store.catalog import AlignmentRecord
from flora_store._store.database import Database
from flora_store._store.names import short_name
from flora_store.errors import ConflictError, InputError, NotFoundError, SettingsError

_MOST_ZEROS = 20
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d{1,3}", re.IGNORECASE)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_LIKE_A_DATE = re.compile(
    rf"\d{{1,4}}(?:[-/.:]\d{{1,4}}){{1,2}}|{_MONTH}[- ]?\d+|\d+[- ]?{_MONTH}", re.IGNORECASE
)


def import_answers(session: Session, record: AlignmentRecord, answers: list[Answer]) -> DecisionImport:
    """Add all the answers or none. Raises `InputError` or `ConflictError`, with the line."""
    db, now = session.db, datetime.now(UTC)
    graphs, rows = AlignedGraphs(db, record.name), _Rows(db, record)
    made: list[tuple[Answer, Decision]] = []
    for answer in answers:
        if answer.verdict:
            try:
                (a, b), asked = rows.of(answer), answer.claim
                meant = asked._replace(subject=a, object=b) if asked else Claim(a, "sameAs", b, False)
                claim = exchange.claim_for(graphs, session.aligner, meant, answer.verdict)
            except (NotFoundError, SettingsError) as error:
                raise InputError(f"{answer.where}: {error} Nothing was imported.") from None
            author, comment = (answer.cells.get(each) or None for each in ("author", "comment"))
            made.append(
                (
                    answer,
                    Decision(
                        **claim._asdict(), verdict=answer.verdict, time=now, author=author, comment=comment
                    ),
                )
            )
    if not made:
        return DecisionImport(added=0, unchanged=0, skipped=("No row has yes or no in the column decision.",))
    with db.write_lock:
        ledger = Ledger(graphs)
        for answer, decision in made:
            try:
                ledger.add(decision)
            except ConflictError as error:
                raise ConflictError(f"{answer.where}: {error} Nothing was imported.") from None
        added = ledger.commit()
        _note_sample(db, record, rows, answers)
    return DecisionImport(added=added, unchanged=len(made) - added)


def has_unimported(db: Database, record: AlignmentRecord, answers: list[Answer]) -> bool:
    """Whether an answered pair has no decision."""
    rows = _Rows(db, record)
    decided = {pair(each.subject, each.object) for each in decisions.read(db, record.name)}
    try:
        return any(answer.verdict and pair(*rows.of(answer)) not in decided for answer in answers)
    except NotFoundError:
        return True


def _note_sample(db: Database, record: AlignmentRecord, rows: "_Rows", answers: list[Answer]) -> None:
    """A row that a person added, or turned into another pair, was not drawn at random."""
    is_tagged = any(answer.claim for answer in answers)
    asked = {}
    for answer in answers:
        with suppress(NotFoundError):
            ends, drawn = pair(*rows.of(answer)), answer.claim
            if not is_tagged or (
                drawn and answer.origin == "sample" and ends == pair(drawn.subject, drawn.object)
            ):
                asked[ends] = answer.verdict
    sampling.note_returned(db, record.name, asked, [ends for ends, verdict in asked.items() if verdict])


class _Rows:
    """Finds what the cells `a` and `b` mean. Both may be ids that several sources have."""

    def __init__(self, db: Database, record: AlignmentRecord) -> None:
        self._record = record
        self._sides = {
            short_name(graph): row_ids.side(db, graph, with_columns=True) for graph in record.graphs
        }

    def of(self, answer: Answer) -> tuple[str, str]:
        """Raises `NotFoundError`."""
        try:
            return self._in_order(answer, "ab")
        except NotFoundError:
            if answer.claim is None and len(self._sides) == 2:
                with suppress(NotFoundError):
                    return self._in_order(answer, "ba")
            raise

    def _in_order(self, answer: Answer, columns: str) -> tuple[str, str]:
        asked = (answer.claim.subject, answer.claim.object) if answer.claim else (None, None)
        one, other = (self._find(answer, columns[place], place, asked[place]) for place in (0, 1))
        return one, other

    def _find(self, answer: Answer, column: str, place: int, asked: str | None) -> str:
        text = answer.cells[column]
        if asked and _is_kept(own_id(asked), text):
            return asked
        sources = self._sources(answer.cells.get(f"{column}_source", ""), place)
        found = self._having(text, sources)
        if not found and asked and text and _may_be_garbled(own_id(asked)):
            return asked
        if not found and (digits := re.fullmatch(r"(.*:)?(\d+)(?:\.0)?", text)):
            for zeros in range(1, _MOST_ZEROS):
                found |= self._having(f"{digits[1] or ''}{'0' * zeros}{digits[2]}", sources)
        if not found and ":" in text:  # An IRI, or GRAPH:ID, is clear in either column.
            found = self._having(text, list(self._sides))
        if len(found) == 1:
            return found.pop()
        if found:
            choices = " or ".join(sorted(iri.removeprefix(ROW_PREFIX) for iri in found))
            raise NotFoundError(
                f"{text!r} in the column {column} can be {choices}. Write the one that is meant."
            )
        raise NotFoundError(
            f"{text[:200]!r} in the column {column} is no id of {' or '.join(sources)}. "
            "Correct or delete the row."
        )

    def _sources(self, named: str, place: int) -> list[str]:
        if named in self._sides:
            return [named]
        record = self._record
        return list(self._sides) if record.is_whole else [short_name((record.left, record.right)[place])]

    def _having(self, text: str, sources: list[str]) -> set[str]:
        return {iri for source in sources if (iri := self._sides[source].find(text))}


def _is_kept(written: str, text: str) -> bool:
    """Whether a cell is the id that was written, as it is or as a spreadsheet shows such a number."""
    if unguarded(text) == written or (text.casefold() == written.casefold() in ("true", "false")):
        return True
    try:
        number, shown = Decimal(written), Decimal(text.replace(",", "."))
        # A spreadsheet keeps 15 digits, and saves fewer where it shows an exponent.
        lost = (
            10 ** int(shown.as_tuple().exponent)
            if _ROUNDED.fullmatch(text)
            else abs(number) / 10**14 * text.endswith("0")
        )
        return abs(number - shown) <= (lost if lost >= 1 else 0)
    except ArithmeticError:
        return False


def _may_be_garbled(written: str) -> bool:
    """Whether a spreadsheet could have made it a date, or saved it in an encoding that lacks its letters."""
    return bool(_LIKE_A_DATE.fullmatch(written)) or not (written.isascii() and written.isprintable())
