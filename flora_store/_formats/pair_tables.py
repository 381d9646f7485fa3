"""Plain tables with two IRIs in each row. They may have a title, a header and other columns."""

from collections import Counter

from flora_store._formats.alignment import RELATIONS, oriented
from flora_store._formats.mapping import PREFIXES, Mapping, meaning_of
from flora_store._formats.tables import Row, Table, iri_in, number_in

_NO = ("false", "no", "n", "reject", "rejected", "wrong")
_YES = ("true", "yes", "y", "accept", "accepted", "correct")


def read_pairs(table: Table) -> list[Mapping]:
    """Return a table's mappings, or none where no row holds two IRIs."""
    rows = [row for row in table.rows if not row.cells[0].startswith(("#", "//"))]
    layouts = Counter(layout for row in rows if len(layout := _iri_columns(row)) >= 2)
    if not layouts:
        return []
    columns = layouts.most_common(1)[0][0]
    start = next(index for index, row in enumerate(rows) if _is_data(row, columns))
    above = [row.cells for row in rows[:start]]
    body = [row for row in rows[start:] if row.cells not in above]
    relation = _relation_column(body)
    ends = [column for column in columns if column != relation]
    if len(ends) != 2:
        raise table.fault(
            body[0],
            f"{len(ends)} columns hold IRIs. Keep just the two that are the pair.",
        )
    width = max([Counter(len(row.cells) for row in body).most_common(1)[0][0], *map(len, above)])
    score, verdict = _score_column(body, ends[1], width), _verdict_column(body, width)
    mappings = []
    for row in body:
        first, second = (iri_in(_cell(row, column)) for column in ends)
        if first is None or second is None:
            raise table.fault(
                row,
                f"columns {ends[0] + 1} and {ends[1] + 1} should each hold an IRI, but hold "
                f"{' and '.join(repr(_cell(row, end)[:200]) for end in ends)}. Correct or delete the row.",
            )
        if table.delimiter in ",;" and len(row.cells) > width:
            raise table.fault(
                row,
                f"the row has more cells than the others. Put quotes around IRIs with {table.delimiter!r}.",
            )
        value = number_in(_cell(row, score))
        negated = value == 0 or _cell(row, verdict).lower() in _NO
        named = _cell(row, relation) or "="
        mappings.append(oriented(first, iri_in(named) or named, second, score=value, negated=negated))
    return mappings


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _iri_columns(row: Row) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(row.cells) if iri_in(cell))


def _is_data(row: Row, columns: tuple[int, ...]) -> bool:
    """Tell a row of data, even a broken one, from a title or a header."""
    found = [iri for column in columns if (iri := iri_in(_cell(row, column)))]
    return len(found) >= 2 or any("://" in iri for iri in found)


def _relation_column(body: list[Row]) -> int | None:
    def is_relation(cell: str) -> bool:
        name = iri_in(cell) or ""
        is_known = name.partition(":")[0] in PREFIXES or name.startswith(tuple(PREFIXES.values()))
        return cell in RELATIONS or is_known or meaning_of(name)[0] is not None

    width = len(body[0].cells)
    columns = (column for column in range(width) if all(is_relation(_cell(row, column)) for row in body))
    return next(columns, None) if width > 2 else None


def _score_column(body: list[Row], after: int, width: int) -> int | None:
    for column in range(after + 1, width):
        values = [number_in(cell) for row in body if (cell := _cell(row, column))]
        if any(values) and all(value is not None and 0 <= value <= 1 for value in values):
            return column
    return None


def _verdict_column(body: list[Row], width: int) -> int | None:
    for column in range(width):
        values = {_cell(row, column).lower() for row in body} - {""}
        if values & {*_YES} and values <= {*_YES, *_NO}:
            return column
    return None
