"""Makes a triple that several graphs hold count once in their union.

Oxigraph matches it once for each graph. Many patterns never have the same solution twice over a set of
triples, so to put such a pattern under DISTINCT takes out those repeats and no others.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from flora_store._sparql.sparql_text import Edit, Token, closer, edited, tokens

_HARMLESS = frozenset([*".,;{}^*+?-", "A", "TRUE", "FALSE", "OPTIONAL", "MINUS"])

Tokens = Sequence[Token]


def without_repeats(query: str, prefixes: Mapping[str, str]) -> str:
    """Return a SELECT query with its patterns under DISTINCT, where that keeps their meaning."""
    found = list(tokens(query, prefixes))
    is_select = any(token.text == "SELECT" and not token.depth for token in found)
    return edited(query, _in_select(found)) if is_select else query


def _in_select(select: Tokens) -> Iterator[Edit]:
    outline = {
        token.text: at for at, token in reversed(list(enumerate(select))) if token.depth == select[0].depth
    }
    # Values that follow the pattern would no longer narrow its look-ups.
    if "{" in outline and "VALUES" not in outline:
        yield from _in_group(select[outline["{"] : closer(select, outline["{"]) + 1])


def _in_group(group: Tokens) -> Iterator[Edit]:
    """Only a pattern that is joined with nothing is changed, since Oxigraph passes no bindings into it."""
    inner = group[1:-1]
    outline = [at for at, token in enumerate(inner) if token.depth == group[0].depth + 1]
    if inner and inner[0].text == "SELECT":
        yield from _in_select(inner)
    elif "".join(inner[at].text for at in outline).replace("UNION{}", "") in ("{}", "{}."):
        for at in outline:
            if inner[at].text == "{":
                yield from _in_group(inner[at : closer(inner, at) + 1])
    elif _repeats_through_graphs_alone(inner):
        yield Edit(group[0].start, group[0].start, "{ SELECT DISTINCT * ")
        yield Edit(group[-1].end, group[-1].end, " }")


def _repeats_through_graphs_alone(pattern: Tokens) -> bool:
    """Whether a pattern reads the default graph, and has no part that repeats solutions by right.

    Those are UNION, subqueries, blank nodes, paths with `/`, `|` or `!`, and repeated values.
    """
    at, graph_ends, reads_default = 0, -1, False
    while at < len(pattern):
        token = pattern[at]
        if token.text in ("FILTER", "BIND", "VALUES", "GRAPH"):
            openers = ("(", "{") if token.text in ("FILTER", "BIND") else ("{",)
            opener = next((n for n in range(at, len(pattern)) if pattern[n].text in openers), at)
            end = closer(pattern, opener)
            if token.text == "VALUES" and not _has_distinct_rows(pattern[opener + 1 : end]):
                return False
            if token.text == "GRAPH":
                graph_ends, end = max(graph_ends, end), opener
            at = end
        elif token.kind not in ("keyword", "mark") and not token.text.startswith("_:"):
            reads_default |= at > graph_ends
        elif token.text not in _HARMLESS:
            return False
        at += 1
    return reads_default


def _has_distinct_rows(values: Tokens) -> bool:
    """Compare them as they are spelled. A tag or a datatype that recurs counts as a repeat."""
    rows = [token.text for token in values]
    if rows[:1] == ["("]:
        starts = [at for at, text in enumerate(rows) if text == "("]
        rows = [" ".join(rows[start:end]) for start, end in pairwise([*starts, len(rows)])]
    return len(set(rows)) == len(rows) and all(token.text != "UNDEF" for token in values)
