"""Writes the numbers of a table with a decimal point and no groups. Each column shows its own convention."""

import re
from collections import Counter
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
_PAIR = re.compile(r"([1-9]\d{0,3}),([1-9]\d{0,3})")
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
    """Return the columns, with those of numbers rewritten. A guess comes with a warning."""
    spellings = list(map(_spellings, columns))
    shown = [_marks_shown(column, cells) for column, cells in zip(columns, spellings, strict=True)]
    if not stated_mark:
        in_all = sum(shown, Counter[str]())
        for place, name in enumerate(names):
            doubt = _doubt(columns[place], spellings[place], shown[place], in_all - shown[place], delimiter)
            if doubt:
                warnings.append(
                    f"{table}: the column {name!r} is stored as written, since {doubt}. "
                    "If it holds numbers, give --decimal comma or --decimal point."
                )
                spellings[place], shown[place] = {}, Counter()
    in_all = sum(shown, Counter[str]())
    # One cell does not speak for other columns, unless the delimiter bears it out.
    of_table = {mark for mark, count in in_all.items() if count > 1 or mark == _usual_mark(delimiter)}
    plain = list(columns)
    for place, (name, cells, own) in enumerate(zip(names, spellings, map(set, shown), strict=True)):
        doubtful = next((cell for cell, each in cells.items() if _is_doubtful(each)), None)
        marks = {stated_mark} if stated_mark else own or of_table
        mark = min(marks) if len(marks) == 1 else "," if delimiter == ";" and "," in (doubtful or "") else "."
        has_decimals = bool(cells) and bool(
            own or stated_mark or any(isinstance(cell, Number) and "." in cell for cell in columns[place])
        )
        rewritten = {cell: _plain(each, mark, has_decimals, len(own) == 2) for cell, each in cells.items()}
        rewritten = {cell: text for cell, text in rewritten.items() if text != cell}
        is_usual = "," not in in_all and delimiter != ";" and "," not in (doubtful or "")
        is_guess = doubtful and len(own) != 1 and not is_usual
        # Where commas separate the cells, `1,2` may be a list and no number.
        example = doubtful if is_guess else next((cell for cell in rewritten if "," in cell), None)
        if example and not stated_mark and (is_guess or (own == {","} and delimiter == ",")):
            warnings.append(
                f"{table}: in the column {name!r}, {_guess(example, rewritten.get(example), mark)}"
            )
        if rewritten:
            plain[place] = [
                cell if isinstance(cell, Number) else rewritten.get(cell, cell) for cell in columns[place]
            ]
    return plain


def _guess(cell: str, stored: str | None, mark: str) -> str:
    sign = "comma" if "," in cell else "point"
    meaning = "as a decimal " + sign if mark in cell else "as a separator of thousands"
    return (
        f"{cell!r} is stored as {'written' if stored is None else repr(stored)}, and its {sign} counts "
        f"{meaning}. If that is wrong, give --decimal {'comma' if mark == '.' else 'point'}."
    )


def _usual_mark(delimiter: str | None) -> str:
    return "," if delimiter == ";" else "."


def _is_doubtful(spelling: _Spelling) -> bool:
    """Whether it is a number under either mark, and not the same one."""
    return len(spelling.marks) == 2 and not {*spelling.digits}.isdisjoint(".,")


def _doubt(
    column: Sequence[str],
    spellings: dict[str, _Spelling],
    own: Counter[str],
    elsewhere: Counter[str],
    delimiter: str | None,
) -> str | None:
    """Say why the decimal mark that a column shows is not to be trusted."""
    if len(own) != 1:
        return None
    [(mark, witnesses)] = own.items()
    witness = next(cell for cell, each in spellings.items() if _shows(each))
    if mark == "," and _may_be_lists(column, spellings, is_likely=delimiter != ";" and not elsewhere[","]):
        return f"{witness!r} may be a list"
    doubtful = [cell for cell in column if cell in spellings and _is_doubtful(spellings[cell])]
    if not doubtful or elsewhere[mark] > 1:
        return None
    # Without the witnesses, `1.250` would be a fraction, and `1,250` too where semicolons separate the cells.
    if mark == ("." if "." in doubtful[0] else _usual_mark(delimiter)):
        return None
    is_odd = (
        witnesses == 1 < len(doubtful) if mark in doubtful[0] else witnesses <= max(len(doubtful) / 10, 1)
    )
    return f"{witness!r} and {doubtful[0]!r} leave its decimal mark in doubt" if is_odd else None


def _may_be_lists(column: Sequence[str], spellings: dict[str, _Spelling], is_likely: bool) -> bool:
    """Whether each cell with a comma is two numbers that rise a little, as the sizes `38,40` are."""
    found = [_PAIR.fullmatch(cell) for cell in spellings if "," in cell]
    pairs = [(int(pair[1]), int(pair[2])) for pair in found if pair]
    if len(pairs) < len(found) or not all(low < high <= 2 * low for low, high in pairs):
        return False
    # A format that writes 38.4 as `38,40` would write 42 as `42,00`.
    is_no_format = any(high % 10 == 0 for _, high in pairs) and any(map(str.isdecimal, column))
    return is_no_format or (is_likely and any(high not in (5, 25, 50, 75, 95, 99) for _, high in pairs))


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


def _shows(spelling: _Spelling) -> bool:
    return len(spelling.marks) == 1 and spelling.marks in spelling.digits


def _marks_shown(column: Sequence[str], spellings: dict[str, _Spelling]) -> Counter[str]:
    """Count the cells that show each decimal mark. One such as `1.234,5` shows it twice."""
    counts = Counter(column) if spellings else {}
    shown: Counter[str] = Counter()
    for cell, each in spellings.items():
        if _shows(each):
            shown[each.marks] += counts[cell] * (1 + (not each.digits.replace(each.marks, "").isdecimal()))
    return shown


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
