"""Runs a user's query."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

import pyoxigraph as ox

from flora_store._sparql.sparql_text import check_nesting, names_dataset, undeclared_prefix
from flora_store._store.directory import SYSTEM
from flora_store._store.names import GraphNode, graph_node
from flora_store._vocabulary import PREFIXES
from flora_store.errors import QueryError

Result = ox.QuerySolutions | ox.QueryBoolean | ox.QueryTriples

# Each look-up visits every graph of a list. With more, Oxigraph's own union is used.
_MOST_LISTED_GRAPHS = 200
_LONGEST_REASON = 160


def evaluate(
    store: ox.Store,
    text: str,
    default_graphs: Sequence[str] | None = None,
    named_graphs: Sequence[str] | None = None,
    *,
    prefixes: Mapping[str, str] | None = None,
    base: str | None = None,
) -> Result:
    """Run a query with the usual prefixes. Its result is lazy, and belongs to this thread.

    The dataset is that of the arguments, else of the query's `FROM`, else all graphs but the system
    graph, with their union as the default graph. Read the result within `query_errors`.

    Raises:
        QueryError.
    """
    declared = PREFIXES | dict(prefixes or {})
    default: list[GraphNode] | None = None
    named: list[ox.NamedNode | ox.BlankNode] | None = None
    union = False
    with query_errors("query"), checked_syntax(text, declared):
        if default_graphs or named_graphs:
            default = [graph_node(iri) for iri in default_graphs or ()]
            named = [ox.NamedNode(iri) for iri in named_graphs or ()]
        elif not names_dataset(text, declared):
            listed = list(islice(store.named_graphs(), _MOST_LISTED_GRAPHS + 1))
            union = len(listed) > _MOST_LISTED_GRAPHS
            if not union:
                named = [graph for graph in listed if graph != SYSTEM]
                default = [ox.DefaultGraph(), *named]
        return store.query(
            text,
            base_iri=base,
            prefixes=declared,
            use_default_graph_as_union=union,
            default_graph=default,
            named_graphs=named,
        )


@contextmanager
def query_errors(what: str) -> Iterator[None]:
    """Turn Oxigraph's complaints about a `query` or an `update` into a QueryError."""
    try:
        yield
    except SyntaxError as error:
        raise QueryError(f"The {what} is not valid SPARQL: {_reason(str(error))}") from None
    except (RuntimeError, ValueError) as error:
        raise QueryError(f"The {what} failed: {error}") from None


@contextmanager
def checked_syntax(text: str, prefixes: Mapping[str, str]) -> Iterator[None]:
    """Refuse a text that would overflow the parser, and name the commonest mistake, which it does not."""
    check_nesting(text)
    try:
        yield
    except SyntaxError:
        if (prefix := undeclared_prefix(text, prefixes)) is None:
            raise
        raise SyntaxError(
            f"the prefix {prefix}: is not declared. Start with PREFIX {prefix}: <IRI>."
        ) from None


def _reason(message: str) -> str:
    """The parser lists every character that could have come next, which can fill a screen."""
    message = re.sub(r"^error at (\d+):(\d+):", r"at line \1, column \2,", " ".join(message.split()))
    return (
        message if len(message) <= _LONGEST_REASON else f"{message[:_LONGEST_REASON].rpartition(',')[0]}, ..."
    )
