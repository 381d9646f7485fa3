"""A user's query. Its result travels as bytes, so that it is the same here and through the service."""

from functools import partial
from typing import BinaryIO

import pyoxigraph as ox

from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._queries import query_text
from flora_store._sparql.deep_stack import with_stack_for
from flora_store._sparql.queries import Result, evaluate, query_errors
from flora_store.errors import QueryError, SettingsError

_FORMATS = {
    "csv": ox.QueryResultsFormat.CSV,
    "tsv": ox.QueryResultsFormat.TSV,
    "json": ox.QueryResultsFormat.JSON,
}
_TRIPLES = ox.RdfFormat.N_TRIPLES


@operation
def query(session: Session, sparql: str, format: str, output: BinaryIO, over: str | None = None) -> str:
    return write_results(session.db.oxigraph, sparql=sparql, format=format, output=output, over=over)


def write_results(
    oxigraph: ox.Store, *, sparql: str, format: str, output: BinaryIO, over: str | None = None
) -> str:
    """Write a query's result, and return its media type. `over` is a graph in place of the union."""
    if format not in _FORMATS:
        raise SettingsError(f"There is no result format {format!r}. Use one of {', '.join(_FORMATS)}.")
    # Not a closure, which an error's traceback would keep alive, and the store locked with it.
    return with_stack_for(sparql, partial(_write, oxigraph, sparql, format, output, over))


def _write(oxigraph: ox.Store, sparql: str, format: str, output: BinaryIO, over: str | None) -> str:
    result = evaluate(oxigraph, sparql, over=ox.NamedNode(over) if over else None)
    try:
        with query_errors("query"):
            if isinstance(result, ox.QueryTriples):
                result.serialize(output, _TRIPLES)
                return _TRIPLES.media_type
            result.serialize(output, _FORMATS[format])
            return _FORMATS[format].media_type
    except OSError as error:
        # Oxigraph's own failures have no errno. Those of writing the output have one.
        if type(error) is OSError and error.errno is None:
            raise QueryError(f"The query failed: {error}") from None
        raise
    finally:
        del result  # An error's traceback must not carry it to another thread.


def parsed(content: bytes, media_type: str) -> Result:
    """Return what `write_results` wrote as the objects that pyoxigraph gives."""
    if media_type != _TRIPLES.media_type:
        return ox.parse_query_results(content, ox.QueryResultsFormat.from_media_type(media_type))
    triples = ox.Store()
    triples.bulk_extend(ox.parse(content, _TRIPLES, lenient=True))
    return triples.query(query_text("commands/all_triples.rq"))
