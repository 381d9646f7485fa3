"""A user's own extraction query, which picks the facts of one side."""

from collections.abc import Iterator
from functools import partial

import pyoxigraph as ox

from flora_store._sparql.chains import with_grouped_chains
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._sparql.sparql_text import calls_a_service, check_length, check_nesting
from flora_store._sync.reading.extraction import Extraction, Subject
from flora_store._vocabulary import PREFIXES
from flora_store.errors import QueryError

_COLUMNS = ("s", "p", "o")


def check_query(text: str, side: str) -> None:
    """Raise a `QueryError` unless this is a `CONSTRUCT` or a `SELECT ?s ?p ?o` over one graph."""
    # A lazy result must not leave its thread.
    with_stack_for(text, lambda: _run(ox.Store(), ox.DefaultGraph(), text, side) is None)


def check_picks_something(
    store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, text: str, side: str
) -> None:
    if with_stack_for(text, lambda: next(_quads(store, graph, text, side), None) is None):
        raise QueryError(
            f"The {side} query selects nothing from the {side} graph, so every link would go. "
            "Try it with `flora-store query`."
        )


def extraction_through(
    store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, text: str, side: str
) -> Extraction:
    """Run the query whole. Its result then stands in for the graph."""
    return Extraction(with_stack_for(text, partial(_picked, store, graph, text, side)), ox.DefaultGraph())


def _picked(store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, text: str, side: str) -> ox.Store:
    picked = ox.Store()
    picked.bulk_extend(_quads(store, graph, text, side))
    return picked


def _quads(store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, text: str, side: str) -> Iterator[ox.Quad]:
    result = _run(store, graph, text, side)
    triples = (
        result
        if isinstance(result, ox.QueryTriples)
        else ([row[name] for name in _COLUMNS] for row in result)
    )
    return (
        ox.Quad(subject, predicate, value)
        for subject, predicate, value in triples
        if isinstance(subject, ox.NamedNode | ox.BlankNode)
        and isinstance(predicate, ox.NamedNode)
        and value is not None
    )


def _run(
    store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph, text: str, side: str
) -> ox.QuerySolutions | ox.QueryTriples:
    check_nesting(text)
    check_length(text)
    if calls_a_service(text):
        raise QueryError(f"The {side} query runs over the {side} graph alone. Take SERVICE out of it.")
    named: list[Subject] = [graph] if isinstance(graph, ox.NamedNode) else []
    try:
        result = store.query(
            with_grouped_chains(text, PREFIXES), default_graph=graph, named_graphs=named, prefixes=PREFIXES
        )
    except (SyntaxError, RuntimeError) as error:
        raise QueryError(f"The {side} query is not valid SPARQL: {error}") from error
    if isinstance(result, ox.QueryBoolean) or (
        isinstance(result, ox.QuerySolutions)
        and not set(_COLUMNS) <= {each.value for each in result.variables}
    ):
        del result
        raise QueryError(f"The {side} query must be a CONSTRUCT, or a SELECT that returns ?s ?p ?o.")
    return result
