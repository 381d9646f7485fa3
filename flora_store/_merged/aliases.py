"""Lets a query over a merged graph name an entity by any of its IRIs."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import cycle

import pyoxigraph as ox

from flora_store._clusters.membership import Membership
from flora_store._sparql.sparql_text import QUERY_FORMS, Edit, Token, closer, edited, resolved_all, tokens
from flora_store._vocabulary import OWL, PREFIXES, merged_graph

_SAME_AS = f"{OWL}sameAs"
_COMPARING = ("=", "!", ",", "AS")


def with_representatives(store: ox.Store, name: str, query: str, base: str | None = None) -> str:
    """Return the query with each entity under the IRI that it has in the merged graph.

    IRIs stay as they are where members keep their own: within `GRAPH` and `SERVICE`, as the object of
    `owl:sameAs`, and as the values of a variable that stands there.
    """
    found = list(tokens(query))
    first = next((at for at, token in enumerate(found) if token.text in QUERY_FORMS), len(found))
    prologue, found = query[: found[first].start] if found[first:] else "", found[first:]
    try:
        iris = resolved_all(found, PREFIXES, base, prologue)
    except SyntaxError:  # The query's own evaluation says what is wrong.
        return query
    meant = [iris.get(token.text) for token in found]
    elsewhere, aliases = set(_elsewhere(found, meant, merged_graph(name))), set(_aliases(found, meant))
    around = _openers(found)
    in_patterns = {
        _variable(token)
        for at, token in enumerate(found)
        if around[at]
        and found[around[at]].text != "("
        and at not in elsewhere
        and found[at - 1].text != "VALUES"
    }
    own = {_variable(found[at]) for at in elsewhere} - in_patterns
    own |= {_variable(found[at]) for at in aliases}
    kept = elsewhere | aliases
    kept |= {at for at, variable in _values(found, around) if variable and variable in own}
    representative = cache(Membership(store, name).representative)
    edits = (
        Edit(token.start, token.end, f"<{representative(iri)}>")
        for at, (token, iri) in enumerate(zip(found, meant, strict=True))
        if iri and at not in kept and representative(iri) != iri
    )
    return edited(query, edits)


def _variable(token: Token) -> str:
    return token.text[1:] if token.kind == "variable" else ""


def _openers(found: Sequence[Token]) -> list[int]:
    """Return the place of the bracket around each token, or 0."""
    around, last_at_depth = [], {-1: 0}
    for at, token in enumerate(found):
        around.append(last_at_depth.get(token.depth - 1, 0))
        last_at_depth[token.depth] = at
    return around


def _elsewhere(found: Sequence[Token], meant: Sequence[str | None], merged: str) -> Iterator[int]:
    """Yield the places within `SERVICE`, and within a `GRAPH` that is not the merged one."""
    at = 0
    while at < len(found):
        if found[at].text in ("GRAPH", "SERVICE") and merged not in meant[at + 1 : at + 2]:
            opener = next((n for n in range(at, len(found)) if found[n].text == "{"), len(found) - 1)
            end = closer(found, opener)
            yield from range(at, end)
            at = end
        at += 1


def _aliases(found: Sequence[Token], meant: Sequence[str | None]) -> Iterator[int]:
    """Yield the places of the objects of `owl:sameAs`."""
    for at in (at for at, iri in enumerate(meant[:-1]) if iri == _SAME_AS):
        if found[at - 1].text == "^":
            yield at - 2
            continue
        yield at + 1
        while at + 3 < len(found) and found[at + 2].text == ",":
            at += 2
            yield at + 1


def _values(found: Sequence[Token], around: Sequence[int]) -> Iterator[tuple[int, str]]:
    """Yield the place of each term that is given to a variable, or compared with it, and that variable."""
    at = 0
    while at < len(found):
        if found[at].text == "VALUES":
            opener = next((n for n in range(at, len(found)) if found[n].text == "{"), len(found) - 1)
            variables, at = [*filter(None, map(_variable, found[at:opener]))] or [""], closer(found, opener)
            terms = (
                n
                for n in range(opener, at)
                if found[n].kind != "mark" and found[n].text[0] != "@" and found[n - 1].text != "^"
            )
            yield from zip(terms, cycle(variables))
        elif found[at].kind in ("iri", "name") and found[opener := around[at]].text == "(":
            if found[opener - 1].text == "IN":
                yield at, _variable(found[opener - 2 - (found[opener - 2].text == "NOT")])
            for beside in (found[max(at - 3, 0) : at][::-1], found[at + 1 : at + 4]):
                yield at, next((_variable(each) for each in beside if each.text not in _COMPARING), "")
        at += 1
