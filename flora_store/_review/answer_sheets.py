"""Reads the queue as it comes back from a person, and from their spreadsheet."""

import io
import re
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple, cast, get_args
from urllib.parse import quote, unquote

from flora_store._formats.containers import Member, members_of
from flora_store._formats.encodings import as_utf8
from flora_store._formats.streams import peek
from flora_store._formats.tabular.delimited import read_delimited
from flora_store._formats.tabular.grid import Grid
from flora_store._formats.tabular.workbooks import is_workbook, read_sheets
from flora_store._results.links import LinkKind
from flora_store._review.claims import Claim
from flora_store.errors import InputError

Verdict = Literal["accept", "reject"]

_YES = "yes y true 1 accept accepted correct right same match ja oui si sí sì sim wahr vrai ✓ ✔ ✅"
_NO = "no n false 0 reject rejected wrong incorrect different nein non nee não falsch faux ✗ ✘ ❌"
_VERDICTS: dict[str, Verdict | None] = {"": None, "?": None}
_VERDICTS.update(dict.fromkeys(_YES.split(), "accept"), **dict.fromkeys(_NO.split(), "reject"))
_AROUND_A_WORD = " .!'\"“”‘’\ufe0f"

_NEEDED = ("a", "b", "decision")
_TAG_START = rf"(queue|sample) ({'|'.join(get_args(LinkKind))}) "
_TAG = re.compile(rf"{_TAG_START}(\S+) (\^?)(\S+)")
_OF_A_QUEUE = re.compile(rf'{_TAG_START}|(^|[,;|\t\r\n])[" ]*((?i:decision)[" ]*([,;|\t\r\n]|$)|a\.\w)')
"""Text with no such cell need not even be a table."""
_ROWS_ABOVE_A_HEADER = 20


class Answer(NamedTuple):
    where: str
    """The file and the line, for messages."""
    cells: dict[str, str]
    """By their headings, in lower case."""
    verdict: Verdict | None
    claim: Claim | None
    origin: str | None
    """`queue` or `sample`. The column `pair` gives both, unless it was deleted."""


def tag(claim: Claim, *, is_sample: bool) -> str:
    """Return the cell of the column `pair`. It is ASCII, which every encoding keeps."""
    one, other = (quote(end, safe=":/#") for end in (claim.subject, claim.object))
    return f"{'sample' if is_sample else 'queue'} {claim.kind} {one} {'^' * claim.inverse}{other}"


def read(source: Path | bytes) -> list[Answer] | None:
    """Return the rows, answered or not, or `None` where the file is not a queue. Raises `InputError`."""
    try:
        content = source.read_bytes() if isinstance(source, Path) else source
    except OSError:  # It may be a folder of SSSOM files, and else their reader names the cause.
        return None
    name = str(source) if isinstance(source, Path) else "The input"
    grids = (grid for member in members_of(io.BytesIO(content), name, None) for grid in _grids(member))
    sheets = [answers for answers in map(_answers, grids) if answers is not None]
    return [answer for answers in sheets for answer in answers] if sheets else None


def _grids(member: Member) -> list[Grid]:
    head, chunks = peek(member.chunks)
    if is_workbook(head):
        return read_sheets(b"".join(chunks), member.name)
    data = b"".join(as_utf8(chunks, member.name, None))
    try:
        text = data.decode()
    except UnicodeDecodeError:  # If the code page is another, `pair` still tells the rows.
        text = data.decode("cp1252", "replace")
    if _OF_A_QUEUE.search(text):
        return [read_delimited(text.encode(), member.name, None)]
    return []


def _answers(grid: Grid) -> list[Answer] | None:
    top = [[cell.casefold() for cell in row.cells] for row in grid.rows[:_ROWS_ABOVE_A_HEADER]]
    header = max(top, key=lambda cells: len({*cells} & {*_NEEDED}), default=[])
    if missing := [each for each in _NEEDED if each not in header]:
        # Read as a plain list of pairs, a queue would have every row accepted.
        is_tagged = any(
            _TAG.fullmatch(cell) for row in grid.rows[:_ROWS_ABOVE_A_HEADER] for cell in row.cells
        )
        if (
            is_tagged
            or missing in (["a"], ["b"])
            or any(cell.startswith("a.") and "a" in header for cell in header)
        ):
            raise InputError(
                f"{grid.name} has no column {missing[-1]!r}. Keep the headings a, b and decision."
            )
        return None
    if twice := [each for each in _NEEDED if header.count(each) > 1]:
        raise InputError(f"{grid.name} has two columns {twice[0]!r}. Delete or rename one.")
    answers = []
    for line, cells in grid.rows[top.index(header) + 1 :]:
        named = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
        if [named[each].casefold() for each in _NEEDED] != list(_NEEDED):
            answers.append(_answer(f"{grid.name}, line {line}", named))
    return answers


def _answer(where: str, cells: dict[str, str]) -> Answer:
    word = cells["decision"].casefold().strip(_AROUND_A_WORD)
    with suppress(ValueError):  # A frame writes 1 as 1.0 where other cells are empty.
        word = f"{float(word):g}"
    if word not in _VERDICTS:
        raise InputError(
            f"{where}: the decision {cells['decision'][:200]!r} is neither yes nor no. "
            "Correct it, or leave the cell empty."
        )
    if not (tagged := _TAG.fullmatch(cells.get("pair", ""))):
        return Answer(where, cells, _VERDICTS[word], None, None)
    origin, kind, one, inverse, other = tagged.groups()
    claim = Claim(unquote(one), cast(LinkKind, kind), unquote(other), bool(inverse))
    return Answer(where, cells, _VERDICTS[word], claim, origin)
