"""Says where SPARQL goes wrong.

Oxigraph names the furthest character that it looked at, which lies up to a keyword's length beyond the
fault, and lists the character classes of its grammar.
"""

import re
from collections.abc import Callable, Mapping

from flora_store._sparql.sparql_text import LOOKAHEAD, Token, tokens, undeclared_prefix

Parse = Callable[[str], object]
"""Hands a text to Oxigraph, which raises SyntaxError."""

_PLACE = re.compile(r"error at (\d+):(\d+): expected (?:one of )?(.*)", re.DOTALL)
_GRAMMAR = re.compile(r"""\[(?:'(?:\\.|[^'\\])*'|[^\]'])*\]|"(?:\\.|[^"\\])*\"""")
# Never valid, and further off than the parser looks ahead.
_DEAD_END = " " * 2 * LOOKAHEAD + "\x01"
_LONGEST_QUOTE = 40


def explained(
    error: SyntaxError,
    text: str,
    prefixes: Mapping[str, str],
    parse: Parse,
    start: int = 0,
    end: int | None = None,
) -> SyntaxError:
    """Return a better error than the one that `parse(text[start:end])` has raised."""
    part = text[start:end]
    if (prefix := undeclared_prefix(part, prefixes)) is not None:
        return SyntaxError(f"the prefix {prefix}: is not declared. Start with PREFIX {prefix}: <IRI>.")
    if not (found := _PLACE.match(str(error))):
        return error
    reached = _offset(part, found)
    fault = _first_fault(part, prefixes, parse, reached)
    at = start + (fault.start if fault else len(part.rstrip()))
    line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
    # Among the words and signs that could have come next, a phrase is a rule that was broken.
    rules = [each.strip() for each in _GRAMMAR.sub("", found[3]).split(",") if " " in each.strip()]
    if rules:
        cause = f"{'; '.join(rules)}."
    elif fault:
        cause = f"it cannot go on with `{text[at : at + _LONGEST_QUOTE].splitlines()[0].rstrip()}`."
    else:
        cause = "it ends too soon. A bracket may be left open."
    return SyntaxError(f"at line {line}, column {column}, {cause}")


def _offset(text: str, place: re.Match[str]) -> int:
    return sum(len(line) + 1 for line in text.split("\n")[: int(place[1]) - 1]) + int(place[2]) - 1


def _first_fault(text: str, prefixes: Mapping[str, str], parse: Parse, reached: int) -> Token | None:
    """Return the token that follows the longest start of the text which can still be continued."""
    near = [each for each in tokens(text, prefixes) if reached - LOOKAHEAD <= each.end]
    candidates = [each for each in near if each.start <= reached]
    fault = next(iter(near[len(candidates) :]), None)
    for token in reversed(candidates):
        if _can_go_on(text[: token.end], parse):
            break
        fault = token
    return fault


def _can_go_on(start: str, parse: Parse) -> bool:
    try:
        parse(start + _DEAD_END)
    except SyntaxError as error:
        place = _PLACE.match(str(error))
        return place is not None and _offset(start, place) > len(start) + LOOKAHEAD
    return True
