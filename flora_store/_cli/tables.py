"""Lays rows and sentences out within a width. A word, and so an IRI, is never cut."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_GAP = "  "
_NARROWEST_PROSE = 16
_WIDEST_PADDING = 100
"""One very long value must not push every other row's columns off the screen."""


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = [letter for letter in text if not unicodedata.combining(letter)]
    return len(visible) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in visible)


def wrapped(text: str, width: int) -> list[str]:
    return [text] if width_of(text) <= width else _filled(text.split(), " ", width, width)


def table_lines(rows: Sequence[Sequence[str]], width: int | None) -> Iterator[str]:
    """Wrap the widest cells until the table fits. Where it cannot, each row runs on over several lines."""
    columns = list(zip(*rows, strict=True))
    columns = [column for column in columns if any(column)]
    widths = [max(map(width_of, column)) for column in columns]
    rows = list(zip(*columns, strict=True))
    if width is None:
        yield from (_line(row, [min(each, _WIDEST_PADDING) for each in widths]) for row in rows)
        return
    room = width - len(_GAP) * (len(columns) - 1)
    if sum(widths) > room:
        least = list(map(_least_width, columns, widths))
        if sum(least) > room:
            yield from (line for row in rows for line in _run_on(row, width))
            return
        most = room
        while (
            sum(narrowed := [max(low, min(high, most)) for low, high in zip(least, widths, strict=True)])
            > room
        ):
            most -= 1
        widths = narrowed
    for row in rows:
        yield from (_line(cells, widths) for cells in zip_longest(*map(wrapped, row, widths), fillvalue=""))


def _least_width(column: Sequence[str], natural: int) -> int:
    longest_word = max((width_of(word) for cell in column for word in cell.split()), default=0)
    return max(longest_word, min(natural, _NARROWEST_PROSE))


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = (cell + " " * (width - width_of(cell)) for cell, width in zip(cells, widths, strict=True))
    return _GAP.join(padded).rstrip()


def _run_on(row: Sequence[str], width: int) -> list[str]:
    hanging = 2 * _GAP
    pieces = [piece for cell in row if cell for piece in wrapped(cell, width - len(hanging))]
    lines = _filled(pieces, _GAP, width, width - len(hanging))
    return lines[:1] + [hanging + line for line in lines[1:]]


def _filled(pieces: Sequence[str], gap: str, first_width: int, width: int) -> list[str]:
    lines: list[str] = []
    for piece in pieces:
        if lines and width_of(lines[-1] + gap + piece) <= (width if lines[1:] else first_width):
            lines[-1] += gap + piece
        else:
            lines.append(piece)
    return lines
