"""Breaks up long chains of `||` and `&&`, which take Oxigraph a time that grows with their square."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from flora_store._sparql.sparql_text import Edit, edited, tokens

_OPERANDS_IN_A_GROUP = 200


def with_grouped_chains(text: str, prefixes: Mapping[str, str]) -> str:
    """Put brackets around runs of operands. Both operators are associative, so the meaning stays."""
    if text.count("||") + text.count("&&") <= _OPERANDS_IN_A_GROUP:
        return text
    return edited(text, _brackets(text, prefixes))


def _brackets(text: str, prefixes: Mapping[str, str]) -> Iterator[Edit]:
    chains: dict[tuple[int, str], list[int]] = defaultdict(list)
    """By depth and operator: where the operators of the chain that is being read end."""
    for token, after in pairwise(tokens(text, prefixes)):
        operator = token.text + after.text if token.end == after.start else ""
        ended = {"(": ("||", "&&"), ",": ("||", "&&"), "|": ("&&",)}.get(token.text, ())
        for each in ended:
            chains[token.depth + (token.text == "("), each].clear()
        if operator in ("||", "&&"):
            chain = chains[token.depth, operator]
            if len(chain) == _OPERANDS_IN_A_GROUP:
                yield Edit(chain[0], chain[0], "(")
                yield Edit(token.start, token.start, ")")
                chain.clear()
            chain.append(after.end)
