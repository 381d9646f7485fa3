"""Finds the rows of totals and subtotals, by their labels and by adding up."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import QUANTITY, filled, lines_named

_WORD = (
    r"(?:grand |sub[- ]?|sous-|sub)?(?:total(?:s|es?)?|totaal)(?: général| general| geral| generale)?"
    r"|sum|summa|suma|somme|razem|(?:gesamt|zwischen|end)?summe|(?:ins)?gesamt|(?:gesamt|teil)?ergebnis"
    r"|итого?|всего|[合小总總][计計]"
)
_LABEL = re.compile(rf"(?:{_WORD}):?", re.IGNORECASE)
_IN_A_LABEL = re.compile(rf"(?:{_WORD})\b.*|.* (?:{_WORD}):?", re.IGNORECASE)
_HINT = re.compile("tota|sum|somme|razem|gesamt|ergebnis|итог|всего|[计計]")
"""Part of each such word, for a quick look at every row."""
_NO_DIGITS = {mark: re.compile(rf"[^\d{mark}]") for mark in ".,"}


def without_sums(rows: list[Row], name: str, warnings: list[str]) -> list[Row]:
    """Leave out the rows that add up others. A row that only looks so is kept, with a warning."""
    labels = {place: label for place, row in enumerate(rows) if place and (label := _label(row)) is not None}
    if not labels or len(rows) < 3:
        return rows
    adding = _Adding(rows, labels)
    sums, doubtful = set(), []
    for place, label in labels.items():
        row, is_last = rows[place], place == len(rows) - 1
        is_named, is_emptier = bool(_LABEL.fullmatch(label)), filled(row) < filled(adding.last_record(place))
        fits = adding.fits(place, fewest=1 if label and is_emptier else 2)
        texts = [cell for cell in row.cells if cell and not QUANTITY.fullmatch(cell)]
        # With other words, or in a full row, a label may be a record's value, such as a sex in a census.
        is_first = next(filter(None, row.cells)) == label
        is_plain = len(texts) < 2 and (is_first or is_emptier)
        adds_up = any(fits) if label else is_emptier and all(fits)
        if is_plain and (adds_up or (is_named and is_first and is_last)):
            sums.add(place)
        elif adds_up or (is_plain and is_emptier and (is_named or is_last)):
            doubtful.append(row)
    if sums:
        left_out = [rows[place] for place in sorted(sums)]
        warnings.append(f"{lines_named(name, left_out)}: left out, as a row of totals.")
    if doubtful:
        warnings.append(f"{lines_named(name, doubtful)}: kept. If it is a row of totals, delete it.")
    return [row for place, row in enumerate(rows) if place not in sums]


def _label(row: Row) -> str | None:
    """Return the label of a row that could hold sums, which is empty where it has only figures."""
    is_hinted = _HINT.search("".join(row.cells).lower())
    if row.cells[0] and not is_hinted:
        return None
    texts = [cell for cell in row.cells if cell and not QUANTITY.fullmatch(cell)]
    if not texts:
        return ""
    form = _IN_A_LABEL if len(texts) == 1 else _LABEL
    return next(filter(form.fullmatch, texts), None) if len(texts) < filled(row) else None


class _Adding:
    """Running sums of the records, taken at each row that could hold sums."""

    def __init__(self, rows: Sequence[Row], labels: dict[int, str]) -> None:
        self._rows = rows
        self._last_records: dict[int, Row] = {}
        self._spans: dict[tuple[int, int], int] = defaultdict(int)
        """By row and column, how many records the figure there adds up."""
        for place in labels:
            self._last_records[place] = self._last_records.get(place - 1, rows[place - 1])
        columns = {column for place in labels for column, _ in self._figures(place)}
        for column in columns:
            for mark in ".,":
                self._add_up(column, mark, labels)

    def last_record(self, place: int) -> Row:
        return self._last_records[place]

    def fits(self, place: int, fewest: int) -> list[bool]:
        """Say of each figure of a row whether it is the sum of at least so many records above."""
        return [self._spans[place, column] >= fewest for column, _ in self._figures(place)]

    def _figures(self, place: int) -> list[tuple[int, str]]:
        return [
            (column, cell) for column, cell in enumerate(self._rows[place].cells) if QUANTITY.fullmatch(cell)
        ]

    def _add_up(self, column: int, mark: str, labels: dict[int, str]) -> None:
        total, count = Decimal(), 0
        starts = {total: count}
        for place, row in enumerate(self._rows):
            amount = _amount(row.cells[column], mark) if column < len(row.cells) else None
            if place in labels:
                if amount and (span := count - starts.get(total - amount, count)):
                    self._spans[place, column] = span
                starts.setdefault(total, count)
            elif amount is not None:
                total, count = total + amount, count + 1


def _amount(cell: str, mark: str) -> Decimal | None:
    if len(cell) > 30 or not QUANTITY.fullmatch(cell):
        return None
    try:
        amount = Decimal(_NO_DIGITS[mark].sub("", cell).replace(",", "."))
    except InvalidOperation:
        return None
    return -amount if cell[0] in "-−(" else amount
