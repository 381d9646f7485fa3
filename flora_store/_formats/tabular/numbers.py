"""Writes the numbers of a table with a decimal point and no groups. Each column shows its own convention."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from flora_store._formats.tabular.grid import Number

_SPACES = " \u00a0\u202f\u2009'’"
_CELL = re.compile(
    rf"(?P<before>[-+−(]?(?:[$€£¥₹]|[A-Z]{{3}}|R\$)?[{_SPACES}]?[-−]?)(?P<digits>\d(?:[\d.,{_SPACES}]*\d)?)"
    rf"(?P<after>(?:[eE][-+]?\d+)?(?:[{_SPACES}]?(?:[%$€£¥₽°]|[^\W\d_]){{1,4}}[²³.]?)?[-)]?)"
)
_FORMS = {
    mark: re.compile(
        rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group}]\d\d)*|(?:[{group}{_SPACES}]\d{{3}})*)[{group}{_SPACES}]\d{{3}})(?:[{mark}]\d+)?"
    )
    for mark, group in (".,", ",.")
}
_WITHOUT_GROUPS = {mark: str.maketrans(mark, ".", group + _SPACES) for mark, group in (".,", ",.")}
_DIGIT = re.compile(r"\d")
_LIST = re.compile(r"\d+(?:,\d+){2,}")
_IP_ADDRESS = re.compile(r"\d{1,3}(?:\.[12]\d\d){3}")
_CELLS_LOOKED_AT = 200


class _Spelling(NamedTuple):
    before: str
    digits: str
    after: str
    marks: str
    """The decimal marks under which the digits are a number."""


def with_plain_numbers(
    table: str,
    names: Sequence[str],
    columns: Sequence[Sequence[str]],
    stated_mark: str | None,
    delimiter: str | None,
    warnings: list[str],
) -> list[Sequence[str]]:
    """Return the columns, with those of numbers rewritten. A guess at `1,234` comes with a warning."""
    spellings = list(map(_spellings, columns))
    shown = [_marks_shown(each) for each in spellings]
    of_table = set().union(*shown)
    plain = list(columns)
    for place, (name, cells, own) in enumerate(zip(names, spellings, shown, strict=True)):
        doubtful = next(
            (cell for cell, each in cells.items() if len(each.marks) == 2 and {*each.digits} & {*".,"}), None
        )
        marks = {stated_mark} if stated_mark else own or of_table
        mark = min(marks) if len(marks) == 1 else "," if delimiter == ";" and "," in (doubtful or "") else "."
        has_decimals = bool(cells) and bool(
            own or stated_mark or any(isinstance(cell, Number) and "." in cell for cell in columns[place])
        )
        rewritten = {cell: _plain(each, mark, has_decimals, len(own) == 2) for cell, each in cells.items()}
        rewritten = {cell: text for cell, text in rewritten.items() if text != cell}
        is_usual = "," not in of_table and delimiter != ";" and "," not in (doubtful or "")
        is_guess = doubtful and len(own) != 1 and not is_usual
        # Where commas separate the cells, `1,2` may be a list and no number.
        example = doubtful if is_guess else next((cell for cell in rewritten if "," in cell), None)
        if example and not stated_mark and (is_guess or (own == {","} and delimiter == ",")):
            warnings.append(
                f"{table}: in the column {name!r}, {example!r} was read with a decimal "
                f"{'point' if mark == '.' else 'comma'}. "
                f"If that is wrong, give --decimal {'comma' if mark == '.' else 'point'}."
            )
        if rewritten:
            plain[place] = [
                cell if isinstance(cell, Number) else rewritten.get(cell, cell) for cell in columns[place]
            ]
    return plain


def _spellings(column: Sequence[str]) -> dict[str, _Spelling]:
    """Return how a column of numbers spells those that are more than digits. Other columns give nothing."""
    sample = list(islice(filter(None, column), _CELLS_LOOKED_AT))
    with_digits = list(filter(_DIGIT.search, sample))
    numbers = sum(_spelling(cell) is not None for cell in with_digits)
    if numbers < 0.7 * len(with_digits) or numbers < 0.4 * len(sample):
        return {}
    cells = dict.fromkeys(cell for cell in column if not (cell.isdecimal() or isinstance(cell, Number)))
    found = {cell: spelling for cell in cells if (spelling := _spelling(cell))}
    return {} if any(_LIST.fullmatch(cell) for cell in cells if cell not in found) else found


def _spelling(cell: str) -> _Spelling | None:
    if _IP_ADDRESS.fullmatch(cell) or not (parts := _CELL.fullmatch(cell)):
        return None
    marks = "".join(mark for mark, form in _FORMS.items() if form.fullmatch(parts["digits"]))
    return _Spelling(parts["before"], parts["digits"], parts["after"], marks) if marks else None


def _marks_shown(spellings: dict[str, _Spelling]) -> set[str]:
    return {each.marks for each in spellings.values() if len(each.marks) == 1 and each.marks in each.digits}


def _plain(spelling: _Spelling, mark: str, has_decimals: bool, is_mixed: bool) -> str:
    before, digits, after, marks = spelling
    if is_mixed and len(marks) == 1:
        mark = marks
    before = before.replace("−", "-")
    if has_decimals and (
        (before[:1], after[-1:]) == ("(", ")") or (after.endswith("-") and "-" not in before)
    ):
        before, after = "-" + before.removeprefix("("), after[:-1]
    # Without decimals beside them, `101,102` and `555 123 456` may be a list and a phone number.
    may_be_no_number = not has_decimals and (" " in digits or (mark == "." and "," in digits))
    # An amount such as `$1,299.00` is already as the aligner reads it.
    is_as_usual = mark == "." and (before.strip("+-") or after) and not {*digits} & {*_SPACES}
    if mark in marks and not (may_be_no_number or is_as_usual):
        digits = digits.translate(_WITHOUT_GROUPS[mark])
    return before + digits + after
