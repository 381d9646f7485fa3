"""CSV and its kin, in whatever encoding and with whatever delimiter people save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from flora_store._formats.encodings import text_of
from flora_store._formats.tables import Row
from flora_store._formats.tabular.grid import Grid, trimmed
from flora_store.errors import InputError

MAX_CELL_CHARACTERS = 4_000_000

_DELIMITERS = "\t;|,"
"""The surest first: a comma is also found within numbers and text."""
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 1 << 18
_SEP_LINE = re.compile(r'\A"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(r"\A\s*```\w*|(?<=[\r\n])```\s*\Z")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_RARE_IN_THE_WEST = re.compile("[ƒ‚†‡ˆ‰‹›˜¤¦¨¬¯¸\ufffd]")
_END_MARK = "\uffff"


def read_delimited(data: bytes, name: str, delimiter: str | None, likely: str = ",") -> Grid:
    """Read text that is UTF-8, or else Western. `likely` is the delimiter that the file's name suggests."""
    warnings: list[str] = []
    text = _decoded(data, name, warnings)
    if "```" in text:
        text = _FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), text)
    if stated := _SEP_LINE.match(text):
        delimiter, text = delimiter or stated[1], text[stated.end() :]
    delimiter = delimiter or _delimiter_of(text)[0] or likely
    rows = [row for row in _split(text, name, delimiter) if any(row.cells)]
    return Grid(name, rows, delimiter, may_be_cut=not text.endswith(("\n", "\r")), warnings=warnings)


def looks_delimited(text: str) -> bool:
    """Whether text with no telling name is a table, and not prose."""
    return _delimiter_of(text)[1] >= 0.8 and text.strip().count("\n") + text.strip().count("\r") > 0


def _decoded(data: bytes, name: str, warnings: list[str]) -> str:
    try:
        return text_of(iter([data]), name)
    except InputError:
        # Excel saves in the system's code page. Only Western text, with its few accents, shows which that is.
        text, as_utf8 = data.decode("cp1252", "replace"), data.decode(errors="replace")
        runs, bad = _NOT_ASCII.findall(text), as_utf8.count("\ufffd")
        is_mostly_utf8 = sum(map(len, _NOT_ASCII.findall(as_utf8))) - bad > bad / 4
        odd = sum(len(run) > 2 or bool(_RARE_IN_THE_WEST.search(run)) for run in runs)
        if is_mostly_utf8 or odd > len(runs) / 10 or "\ufffd" in text:
            raise
    place = text.index(runs[0])
    word = (
        re.search(r"\w*\Z", text[max(place - 20, 0) : place]),
        re.match(r".\w{0,20}", text[place : place + 21], re.DOTALL),
    )
    warnings.append(
        f"{name} is not UTF-8, and was read as windows-1252, which gives "
        f"{''.join(part[0] for part in word if part)!r} on line {len(text[: place + 1].splitlines())}. "
        "If that is wrong, give --encoding."
    )
    return text


def _delimiter_of(text: str) -> tuple[str | None, float]:
    """Return the delimiter that gives the most rows one width, and their share of the rows."""
    sample = text[:_SAMPLE_CHARACTERS]

    def fit(delimiter: str) -> tuple[float, bool]:
        rows = islice(_reader(sample, delimiter, strict=False), _SAMPLE_ROWS)
        widths = [len(cells) for cells in rows if any(trimmed(cells)) and not cells[0].startswith("# ")]
        width, count = next(iter(Counter(width for width in widths if width > 1).most_common(1)), (0, 0))
        # Data can hold a delimiter by chance. A header that it splits is a surer sign.
        return count / max(len(widths), 1), bool(width) and widths[0] > 1

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS if delimiter in sample}
    best = max(fits, key=lambda delimiter: fits[delimiter][0] + fits[delimiter][1] / 20, default=None)
    if best is None or (fits[best][0] < 0.3 and not fits[best][1]):
        return None, 0
    return best, fits[best][0]


def _reader(text: str, delimiter: str, **dialect: Any) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, **dialect)


def _rows(reader: Any) -> Iterator[Row]:
    line = 1
    for cells in reader:
        yield Row(line, trimmed(cells))
        line = reader.line_num + 1


def _split(text: str, name: str, delimiter: str) -> list[Row]:
    dialects: list[dict[str, Any]] = [{}]
    if '\\"' in text:
        dialects.append({"escapechar": "\\"})
    for dialect in dialects:
        try:
            return list(_rows(_reader(text, delimiter, strict=True, **dialect)))
        except csv.Error:
            continue
    if delimiter == "\t" and not re.search(r'" +[\t\r\n]', text):
        # Most writers of TSV quote nothing, so a quote is part of its cell.
        return _split_leniently(text, name, delimiter, quoting=csv.QUOTE_NONE)
    return _split_leniently(text, name, delimiter)


def _split_leniently(text: str, name: str, delimiter: str, **dialect: Any) -> list[Row]:
    """Allow text after a closing quote, but not where a stray quote may have swallowed the next rows."""
    lines = [*io.StringIO(text, newline=""), _END_MARK]
    reader = _reader(f"{text.rstrip()}\n{_END_MARK}", delimiter, **dialect)
    rows: list[Row] = []
    line = 1
    try:
        for row in _rows(reader):
            if reader.line_num > line:
                whole = re.sub(
                    f'" +(?=[{re.escape(delimiter)}\r\n])', '"', "".join(lines[line - 1 : reader.line_num])
                )
                if row.cells[-1].endswith(_END_MARK):
                    raise csv.Error("unexpected end")
                list(_reader(whole, delimiter, strict=True))
            rows.append(row)
            line = reader.line_num + 1
    except csv.Error as error:
        is_long = "field larger" in str(error)
        cause = f"a cell has over {MAX_CELL_CHARACTERS:,} characters, or a quote" if is_long else "a quote"
        raise InputError(
            f"{name}, line {line}: {cause} is never closed. Correct the row, or get a whole copy."
        ) from None
    return rows[:-1]
