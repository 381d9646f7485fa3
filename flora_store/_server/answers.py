"""Runs a query or an update of the SPARQL Protocol, in the service or in a worker."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import IO, Any

import pyoxigraph as ox

from flora_store._channel.refusals import NotAcceptableError
from flora_store._merged.querying import Prefixes, prepared
from flora_store._server.negotiation import GRAPH_TYPES, RESULT_TYPES, negotiate
from flora_store._sparql import queries, updates
from flora_store._store.database import Database
from flora_store._vocabulary import merged_graph
from flora_store.errors import QueryError

_LOOKUP_BYTES = 2**14


@dataclass(frozen=True)
class Operation:
    """A query or an update, with the dataset that its request names."""

    text: str
    default_graphs: list[str]
    named_graphs: list[str]
    base: str
    accept: str
    merged: str | None = None
    """The alignment whose merged graph is asked, with the prefixes of its sources."""
    prefixes: Prefixes = field(default_factory=dict)

    def as_run_on(self, store: ox.Store) -> "Operation":
        """Return a query of a merged graph as a plain one. That counts against its time limit."""
        if self.merged is None:
            return self
        text, named = prepared(store, self.merged, self.prefixes, self.text, self.base)
        graphs = [merged_graph(self.merged)]
        return replace(
            self,
            text=text,
            default_graphs=graphs,
            named_graphs=self.named_graphs or named or graphs,
            merged=None,
        )

    def apply(self, db: Database) -> None:
        """Run it as an update."""
        updates.update(
            db, self.text, base=self.base, using=self.default_graphs, using_named=self.named_graphs
        )


def answer(store: ox.Store, query: Operation, announce: Callable[[str], None], output: IO[bytes]) -> None:
    """Announce the result's media type, then write it. Raises `QueryError` or `NotAcceptableError`."""
    result = queries.evaluate(
        store, query.text, query.default_graphs, query.named_graphs, base=query.base, for_owner=False
    )
    try:
        offered = GRAPH_TYPES if isinstance(result, ox.QueryTriples) else RESULT_TYPES
        media_type = negotiate(query.accept, offered)
        if media_type is None:
            raise NotAcceptableError.among(offered)
        announce(media_type)
        with queries.query_errors("query"):
            if isinstance(result, ox.QueryTriples):
                result.serialize(output, ox.RdfFormat.from_media_type(media_type))
            else:
                result.serialize(output, ox.QueryResultsFormat.from_media_type(media_type))
    except OSError as error:
        raise QueryError(f"The query failed: {error}") from None
    finally:
        del result  # An error's traceback must not carry it to another thread.


def answer_if_short(store: ox.Store, lookup: Operation) -> tuple[str, bytes] | None:
    """Return the media type and the result of a lookup, or `None` as soon as it proves long."""
    media_types: list[str] = []
    output = _ShortOutput()
    try:
        answer(store, lookup.as_run_on(store), media_types.append, output)
    except QueryError:
        if output.tell() > _LOOKUP_BYTES:
            return None
        raise
    return media_types[0], output.getvalue()


class _ShortOutput(io.BytesIO):
    def write(self, chunk: Any) -> int:
        written = super().write(chunk)
        if self.tell() > _LOOKUP_BYTES:
            raise OSError("too long for a lookup")
        return written
