"""CSV and its kin, in whatever encoding and with whatever delimiter people save them."""

import re
from collections import Counter
from itertools import islice

from flora_store._formats.encodings import text_of, word_around
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.grid import Grid, trimmed
from flora_store._formats.tabular.headings import is_usual_heading
from flora_store._formats.tabular.quoting import reader_of, split
from flora_store.errors import InputError

_DELIMITERS = "\t;|,"
"""The surest first: a comma is also found within numbers and text."""
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 1 << 18
_SEP_LINE = re.compile(r'\A"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_FENCE = re.compile(r"\A\s*```\w*|(?<=[\r\n])```\s*\Z")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_RARE_IN_THE_WEST = re.compile("[ƒ‚†‡ˆ‰‹›˜¤¦¨¬¯¸\ufffd]")
_MOST_LINES_OF_TITLE = 10
_MOST_WORDS_IN_A_NAME = 8


def read_csv(data: bytes, name: str, options: ReadOptions) -> Grid:
    return read_delimited(data, name, options.delimiter, ",", may_be_a_list=True)


def read_tsv(data: bytes, name: str, options: ReadOptions) -> Grid:
    return read_delimited(data, name, options.delimiter, "\t", may_be_a_list=True)


def read_delimited(
    data: bytes, name: str, delimiter: str | None, likely: str = ",", *, may_be_a_list: bool = False
) -> Grid:
    """Read text that is UTF-8, or else Western. `likely` is the delimiter that the file's name suggests."""
    warnings: list[str] = []
    text = _decoded(data, name, warnings)
    if "```" in text:
        text = _FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), text)
    if stated := _SEP_LINE.match(text):
        delimiter, text = delimiter or stated[1], text[stated.end() :]
    may_be_a_list &= not delimiter
    delimiter = delimiter or _delimiter_of(text)[0] or likely
    is_a_list = may_be_a_list and delimiter == "," and "\t" not in text and _has_commas_of_prose(text)
    rows = [row for row in split(text, name, "\t" if is_a_list else delimiter, warnings) if any(row.cells)]
    return Grid(name, rows, delimiter, may_be_cut=not text.endswith(("\n", "\r")), warnings=warnings)


def looks_delimited(text: str) -> bool:
    """Whether text with no telling name is a table, and not prose."""
    return _delimiter_of(text)[1] >= 0.8 and text.strip().count("\n") + text.strip().count("\r") > 0


def looks_like_a_list(text: str) -> bool:
    """Whether text has a name or the like on each line, and is not prose."""
    lines = [line.split() for line in text.splitlines() if line.strip()][:_SAMPLE_ROWS]
    names = sum(
        len(words) <= _MOST_WORDS_IN_A_NAME and not words[-1].endswith(tuple(".!?:")) for words in lines
    )
    return len(lines) > 1 and 3 * names >= 2 * len(lines)


def _has_commas_of_prose(text: str) -> bool:
    """Whether text is one column, whose values have commas as `Quill, Ada` and `Corvid, Inc.` do."""
    if "," not in text or re.search(r',(?! [^"])|", ', text):
        return False
    top, *below = text[:_SAMPLE_CHARACTERS].strip().splitlines()[:_SAMPLE_ROWS]
    lines = [line.split(", ") for line in (top, *below) if line.strip()]
    if any(len(cells) > 1 and any(map(is_usual_heading, cells)) for cells in lines[:2]) or not below:
        return False
    values = lines[len(lines[0]) == 1 :]
    if 2 * sum(len(cells) == 1 for cells in lines) > len(lines):
        return True
    are_names = all(len(cells) == 2 and cells[1][:1].isupper() for cells in values)
    is_titled = not below[0].strip()
    return not is_titled and (is_usual_heading(top) or (are_names and not re.search(r"\d", text)))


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
    warnings.append(
        f"{name} is not UTF-8, and was read as windows-1252, which gives "
        f"{word_around(text, place)!r} on line {len(text[: place + 1].splitlines())}. "
        "If that is wrong, give --encoding."
    )
    return text


def _delimiter_of(text: str) -> tuple[str | None, float]:
    """Return the delimiter that gives the most rows one width, and their share of the rows."""
    sample = text[:_SAMPLE_CHARACTERS]

    def fit(delimiter: str) -> tuple[float, bool]:
        read = islice(reader_of(sample, delimiter, strict=False), _SAMPLE_ROWS)
        rows = [cells for cells in read if any(trimmed(cells)) and not cells[0].startswith("# ")]
        widths = list(map(len, rows))
        width, count = next(iter(Counter(width for width in widths if width > 1).most_common(1)), (0, 0))
        if not width:
            return 0, False
        # Lines of a title do not count against it, above a header that nothing else splits.
        title = widths.index(width)
        is_header = {*"".join(rows[title])}.isdisjoint(_DELIMITERS) and title < min(
            count, _MOST_LINES_OF_TITLE
        )
        # Data can hold a delimiter by chance. A header that it splits is a surer sign.
        return count / (len(widths) - title * is_header), widths[0] > 1

    fits = {delimiter: fit(delimiter) for delimiter in _DELIMITERS if delimiter in sample}
    best = max(fits, key=lambda delimiter: fits[delimiter][0] + fits[delimiter][1] / 20, default=None)
    if best is None or (fits[best][0] < 0.3 and not fits[best][1]):
        return None, 0
    return best, fits[best][0]
