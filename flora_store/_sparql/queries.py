"""Runs a user's query."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import pyoxigraph as ox

from flora_store._sparql.chains import with_grouped_chains
from flora_store._sparql.sparql_text import (
    QUERY_FORMS,
    check_length,
    check_nesting,
    empty_store,
    names_dataset,
    resolved,
    tokens,
)
from flora_store._sparql.syntax_errors import explained
from flora_store._sparql.union import without_repeats
from flora_store._store.directory import SYSTEM
from flora_store._store.names import GraphNode, check_readable, graph_node
from flora_store._vocabulary import PREFIXES, is_bookkeeping, is_in_union
from flora_store.errors import QueryError

Result = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples

# Each look-up visits every graph of a list. With more, Oxigraph's own union is used.
_MOST_LISTED_GRAPHS = 200


class _Dataset(NamedTuple):
    """`None` stands for every graph, that of the records too."""

    default: list[GraphNode] | None
    named: list[ox.NamedNode | ox.BlankNode] | None


def evaluate(
    store: ox.Store,
    text: str,
    default_graphs: Sequence[str] | None = None,
    named_graphs: Sequence[str] | None = None,
    *,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
    over: GraphNode | None = None,
    for_owner: bool = True,
) -> Result:
    """Run a query with the usual prefixes. Its result is lazy, and belongs to this thread.

    The dataset is that of the arguments, else of the query's `FROM`, else all graphs but the system
    graph, with their union as the default graph. `over` is another default graph. Only the store's
    owner can read the system graph.

    Call this within `with_stack_for`, and read the result there, within `query_errors`.

    Raises:
        QueryError, ProtectedGraphError.
    """
    declared = PREFIXES | dict(prefixes or {})
    check_nesting(text)
    check_length(text)
    with query_errors("query"):
        try:
            if not (default_graphs or named_graphs):
                default_graphs, named_graphs = stated_graphs(text, declared, base)
            # The dataset is always passed, and then outranks a `FROM` in whatever spelling.
            dataset = _dataset(store, default_graphs or (), named_graphs or (), for_owner)
            dataset = dataset if over is None else dataset._replace(default=[over])
            is_union = dataset.default is None or len(dataset.default) > 1
            return store.query(
                with_grouped_chains(without_repeats(text, declared) if is_union else text, declared),
                base_iri=base,
                prefixes=declared,
                use_default_graph_as_union=dataset.default is None,
                default_graph=dataset.default,
                named_graphs=dataset.named,
            )
        except SyntaxError:
            _parse_as_written(text, declared, base)
            raise


def has_many_graphs(store: ox.Store) -> bool:
    """Whether it is slow to query all graphs but one."""
    return next(islice(store.named_graphs(), _MOST_LISTED_GRAPHS, None), None) is not None


@contextmanager
def query_errors(what: str) -> Iterator[None]:
    """Turn Oxigraph's complaints about a `query` or an `update` into a QueryError."""
    try:
        yield
    except SyntaxError as error:
        raise QueryError(f"The {what} is not valid SPARQL: {error}") from None
    except (RuntimeError, ValueError) as error:
        raise QueryError(f"The {what} failed: {error}") from None


def stated_graphs(text: str, prefixes: Mapping[str, str], base: str | None) -> tuple[list[str], list[str]]:
    """Return the graphs of a query's `FROM` and `FROM NAMED` clauses."""
    graphs: dict[str, list[str]] = {"FROM": [], "NAMED": []}
    if names_dataset(text, prefixes):
        outline = [token for token in tokens(text, prefixes) if not token.depth]
        prologue = text[: next((token.start for token in outline if token.text in QUERY_FORMS), 0)]
        for keyword, token in pairwise(outline):
            if keyword.text in graphs and token.kind != "keyword":
                graphs[keyword.text].append(resolved(token, prefixes, base, prologue))
    return graphs["FROM"], graphs["NAMED"]


def _dataset(store: ox.Store, default: Sequence[str], named: Sequence[str], for_owner: bool) -> _Dataset:
    if default or named:
        for iri in () if for_owner else (*default, *named):
            check_readable(iri)
        return _Dataset(
            [*map(graph_node, dict.fromkeys(default))], [*map(ox.NamedNode, dict.fromkeys(named))]
        )
    graphs = list(store.named_graphs())
    united = [graph for graph in graphs if is_in_union(graph.value)]
    may_be_all = len(graphs) - len(united) <= (for_owner and SYSTEM in graphs)
    if may_be_all and len(graphs) > _MOST_LISTED_GRAPHS:
        return _Dataset(None, None)
    return _Dataset([ox.DefaultGraph(), *united], [each for each in graphs if not is_bookkeeping(each.value)])


def _parse_as_written(text: str, prefixes: dict[str, str], base: str | None) -> None:
    """Raise a SyntaxError that names a place in the user's own text."""
    parse = partial(empty_store().query, prefixes=prefixes, base_iri=base)
    try:
        parse(text)
    except SyntaxError as error:
        raise explained(error, text, prefixes, parse) from None
