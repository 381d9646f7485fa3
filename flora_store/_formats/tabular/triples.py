"""Writes the cells of rows as N-Triples."""

from collections.abc import Iterable, Sequence
from itertools import compress, islice

from flora_store._formats.streams import Chunks
from flora_store._formats.tabular.grid import SEVERAL

_ROWS_IN_A_CHUNK = 2048
# Text with `_:` would be taken for a blank node, and lose the quick way into the store.
_ESCAPES = (("\\", "\\\\"), ('"', '\\"'), ("\r\n", "\\n"), ("\n", "\\n"), ("\r", "\\n"), ("_:", "_\\u003A"))


def triples(
    rows: Iterable[str],
    is_kept: Iterable[bool],
    values: Sequence[tuple[str, Sequence[str]]],
    references: Sequence[tuple[str, Sequence[str]]] = (),
) -> Chunks:
    """`rows` are IRIs. A column is a predicate with its cells: text in `values`, and IRIs in `references`."""
    forms = [(f'> <{iri}> "', '" .\n') for iri, _ in values] + [
        (f"> <{iri}> <", "> .\n") for iri, _ in references
    ]
    columns = [_escaped(cells) for _, cells in values] + [cells for _, cells in references]
    kept = compress(zip(rows, zip(*columns, strict=True), strict=False), is_kept)
    while chunk := list(islice(kept, _ROWS_IN_A_CHUNK)):
        lines = [
            f"<{row}{before}{value}{after}"
            for row, cells in chunk
            for (before, after), cell in zip(forms, cells, strict=True)
            if cell
            for value in (filter(None, dict.fromkeys(cell.split(SEVERAL))) if SEVERAL in cell else (cell,))
        ]
        yield "".join(lines).encode(errors="replace")


def _escaped(column: Sequence[str]) -> Sequence[str]:
    """Return the cells as N-Triples writes them between quotes."""
    text = "\0".join(column)
    for character, escape in _ESCAPES:
        if character in text:
            column = [cell.replace(character, escape) for cell in column]
    return column
