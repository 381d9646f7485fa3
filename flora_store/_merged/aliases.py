"""Lets a query over a merged graph name an entity by any of its IRIs."""

from collections.abc import Iterator
from contextlib import suppress

import pyoxigraph as ox

from flora_store._clusters.membership import Membership
from flora_store._sparql.sparql_text import QUERY_FORMS, Edit, Token, closer, edited, resolved, tokens
from flora_store._vocabulary import OWL, PREFIXES, merged_graph

_SAME_AS = f"{OWL}sameAs"


def with_representatives(store: ox.Store, name: str, query: str, base: str | None = None) -> str:
    """Return the query with each entity under the IRI that it has in the merged graph.

    IRIs stay as they are within `GRAPH` and `SERVICE`, and as the object of `owl:sameAs`.
    """
    found, membership = list(tokens(query)), Membership(store, name)
    first = next((at for at, token in enumerate(found) if token.text in QUERY_FORMS), len(found))
    prologue = query[: found[first].start] if found[first:] else ""

    def iri_of(token: Token) -> str | None:
        if token.kind in ("iri", "name"):
            with suppress(SyntaxError):  # The query's own evaluation says what is wrong.
                return resolved(token, PREFIXES, base, prologue)
        return None

    def edits() -> Iterator[Edit]:
        at, lists_aliases = first, False
        while at < len(found):
            token, iri = found[at], iri_of(found[at])
            if token.text in ("GRAPH", "SERVICE") and not (
                found[at + 1 :] and iri_of(found[at + 1]) == merged_graph(name)
            ):
                opener = next((n for n in range(at, len(found)) if found[n].text == "{"), len(found) - 1)
                at = closer(found, opener)
            elif iri and not lists_aliases and (merged := membership.representative(iri)) != iri:
                yield Edit(token.start, token.end, f"<{merged}>")
            is_object = lists_aliases and (iri is not None or token.kind == "variable")
            goes_on = token.text == "," or (
                is_object and [each.text for each in found[at + 1 : at + 2]] == [","]
            )
            is_predicate = iri == _SAME_AS and found[at - 1].text != "^"
            lists_aliases = is_predicate or (lists_aliases and goes_on)
            at += 1

    return edited(query, edits())
