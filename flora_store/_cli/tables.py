"""Lays rows and sentences out within a width. Nothing is left out, and an IRI is never split."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_GAP = "  "
_NARROWEST_PROSE = 10
_WIDEST_PADDING = 100
"""One very long value must not push every other row's columns off the screen."""


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = [letter for letter in text if not unicodedata.combining(letter)]
    return len(visible) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in visible)


def wrapped(text: str, width: int) -> list[str]:
    if width_of(text) <= width:
        return [text]
    pieces = [
        piece
        for word in text.split()
        for piece in (_filled(word, "", width, width) if _may_split(word) else [word])
    ]
    return _filled(pieces, " ", width, width)


def table_lines(rows: Sequence[Sequence[str]], width: int | None, has_header: bool = False) -> Iterator[str]:
    """Wrap the widest cells until the table fits. Without a width, each row is one line.

    Where the columns cannot stand side by side, a row takes several lines: with a header, one for each
    cell, after its column's name.
    """
    columns = [column for column in zip(*rows, strict=True) if any(column)]
    natural = [max(map(width_of, column)) for column in columns]
    rows = list(zip(*columns, strict=True))
    if width is None:
        yield from (_line(row, [min(each, _WIDEST_PADDING) for each in natural]) for row in rows)
    elif widths := _fitted(columns, natural, width - len(_GAP) * (len(columns) - 1)):
        for row in rows:
            for cells in zip_longest(*map(wrapped, row, widths), fillvalue=""):
                yield _line(cells, widths)
    elif has_header and rows[1:]:
        for number, row in enumerate(rows[1:]):
            if number:
                yield ""
            yield from table_lines(list(zip(rows[0], row, strict=True)), width)
    else:
        yield from (line for row in rows for line in _run_on(row, width))


def _fitted(columns: Sequence[Sequence[str]], natural: list[int], room: int) -> list[int] | None:
    """Return widths that add up to no more than the room, or `None` where the words are too long for that."""
    if sum(natural) <= room:
        return natural
    longest_words = [
        max((width_of(word) for cell in column for word in cell.split() if not _may_split(word)), default=0)
        for column in columns
    ]
    for most in range(room, _NARROWEST_PROSE - 1, -1):
        widths = [max(word, min(full, most)) for word, full in zip(longest_words, natural, strict=True)]
        if sum(widths) <= room:
            return widths
    return None


def _may_split(word: str) -> bool:
    """Chinese and Japanese have no spaces, so a line may end after any letter, except within an IRI."""
    return width_of(word) > len(word) and ":" not in word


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
