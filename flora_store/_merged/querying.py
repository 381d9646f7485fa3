"""Makes a user's query into one that runs over a merged graph."""

from collections.abc import Iterable, Mapping, Sequence

import pyoxigraph as ox

from flora_store._merged.aliases import with_representatives
from flora_store._sparql.queries import query_errors, stated_graphs
from flora_store._sparql.sparql_text import check_length, check_nesting, undeclared_prefix
from flora_store._vocabulary import PREFIXES, merged_graph
from flora_store.errors import QueryError

Prefixes = Mapping[str, Sequence[str]]
"""What each prefix stands for in the sources."""


def prepared(
    store: ox.Store, name: str, prefixes: Prefixes, query: str, base: str | None = None
) -> tuple[str, list[str]]:
    """Return the query as it is to be run, and the graphs of its `FROM NAMED`.

    Call it within `with_stack_for`.

    Raises:
        QueryError.
    """
    check_nesting(query)
    check_length(query)
    query = _with_prefixes(prefixes, query)
    with query_errors("query"):
        default, named = stated_graphs(query, PREFIXES, base)
    check_default_graphs(name, default, "FROM")
    return with_representatives(store, name, query, base), named


def check_default_graphs(name: str, graphs: Iterable[str], given_by: str) -> None:
    if other := next((graph for graph in graphs if graph != merged_graph(name)), None):
        raise QueryError(
            f"This query runs over the merged graph of {name}, but {given_by} names <{other}>. "
            "Take that out, or ask without --merged, or at /sparql."
        )


def _with_prefixes(prefixes: Prefixes, query: str) -> str:
    while (prefix := undeclared_prefix(query)) is not None:
        meant = prefixes.get(prefix, ())
        if len(meant) > 1:
            raise QueryError(
                f"In the sources, {prefix}: stands for {' and for '.join(meant)}. Declare it with PREFIX."
            )
        if not meant or query.startswith(declaration := f"PREFIX {prefix}: <{meant[0]}> "):
            break
        query = declaration + query
    return query
