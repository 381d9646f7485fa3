"""Breaks up long chains of `||` and `&&`, which take Oxigraph a time that grows with their square."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from flora_store._sparql.sparql_text import Edit, edited, tokens

_FEW_OPERATORS = 200
_ENDED_BY = {")": ("||", "&&"), ",": ("||", "&&"), "|": ("&&",)}

Chain = list[int]
"""Where its operators start."""


def with_grouped_chains(text: str, prefixes: Mapping[str, str]) -> str:
    """Bracket each chain into a balanced tree. Both operators are associative, so the meaning stays."""
    if text.count("||") + text.count("&&") <= _FEW_OPERATORS:
        return text
    return edited(text, (edit for chain in _chains(text, prefixes) for edit in _brackets(chain)))


def _chains(text: str, prefixes: Mapping[str, str]) -> Iterator[Chain]:
    unfinished: dict[tuple[int, str], Chain] = defaultdict(list)
    for token, after in pairwise(tokens(text, prefixes)):
        for operator in _ENDED_BY.get(token.text, ()):
            yield unfinished.pop((token.depth + (token.text == ")"), operator), [])
        if token.end == after.start and (operator := token.text + after.text) in ("||", "&&"):
            unfinished[token.depth, operator].append(token.start)


def _brackets(chain: Chain) -> Iterator[Edit]:
    """Enclose the operands between the first and the last operator, and then each half of those."""
    if len(chain) > 2:
        yield Edit(chain[0] + 2, chain[0] + 2, "(")
        yield Edit(chain[-1], chain[-1], ")")
        middle = len(chain) // 2
        yield from _brackets(chain[: middle + 1])
        yield from _brackets(chain[middle:])
