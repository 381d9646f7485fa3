"""Shows a spreadsheet's number as its format does, where that makes a code of it, such as a postcode."""

import operator
import re
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(\d+)\]")
_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_PLACES = ("0", "#", "?")


def as_shown(digits: str, number_format: str) -> str:
    """Return `02134-1235` for `21341235` under `00000-0000`. Only formats that pad with zeros count."""
    for condition, tokens in _sections(number_format):
        if condition is None or _COMPARISONS[condition[1]](int(digits), int(condition[2])):
            return _filled_in(digits, tokens) if tokens else digits
    return digits


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, list[str]]]:
    """Return each section's condition, and its tokens if it is one of codes."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [
        (next(filter(None, map(_CONDITION.fullmatch, tokens)), None), tokens if _is_of_codes(tokens) else [])
        for tokens in sections
    ]


def _is_of_codes(tokens: list[str]) -> bool:
    places = [token for token in tokens if token in _PLACES]
    return len(places) > 1 and places[0] == "0" and {*".,%Ee/"}.isdisjoint(tokens)


def _filled_in(digits: str, tokens: list[str]) -> str:
    left = list(digits.zfill(sum(token in _PLACES for token in tokens)))
    first = tokens.index("0")
    shown = []
    for place, token in reversed(list(enumerate(tokens))):
        if token in _PLACES:
            shown.append("".join(left) if place == first else left.pop())
        elif token[0] not in "[_*":
            shown.append(token.strip('"') if token[0] == '"' else token[-1])
    return "".join(reversed(shown)).strip()
