"""Reads one side's facts from the store, with SPARQL."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pyoxigraph as ox

from flora_store._queries import query_text
from flora_store._store.selecting import select
from flora_store._sync.reading.row_stream import stream_rows

Subject = ox.NamedNode | ox.BlankNode

_SUBJECTS_IN_A_QUERY = 5000
_SUBJECT_FUNCTION = ox.NamedNode("urn:flora:function:subject")


class Extraction:
    """One side's graph. Facts come as rows of SPARQL TSV, many at a time."""

    def __init__(self, store: ox.Store, graph: ox.NamedNode | ox.DefaultGraph) -> None:
        self.store, self.graph = store, graph

    def read(
        self, queries: Sequence[str], subjects: Sequence[Subject] | None, receive: Callable[[bytearray], None]
    ) -> None:
        """Run queries of `sparql/extract/` over the whole graph, or for these subjects only."""
        for name in queries:
            query = query_text(f"extract/{name}.rq")
            if subjects is None:
                self._run(query, receive, {})
                continue
            for first in range(0, len(subjects), _SUBJECTS_IN_A_QUERY):
                self._run_for(query, subjects[first : first + _SUBJECTS_IN_A_QUERY], receive)

    def states(self, subject: Subject, predicate: ox.NamedNode) -> bool:
        return next(self.store.quads_for_pattern(subject, predicate, None, self.graph), None) is not None

    def _run_for(self, query: str, subjects: Sequence[Subject], receive: Callable[[bytearray], None]) -> None:
        binding = query_text("extract/subjects.rq").replace(
            "#PLACES", " ".join(map(str, range(len(subjects))))
        )
        functions = {_SUBJECT_FUNCTION: lambda place: subjects[int(place.value)]}
        self._run(query.replace("  #SUBJECTS\n", binding), receive, functions)

    def _run(self, query: str, receive: Callable[[bytearray], None], functions: dict[Any, Any]) -> None:
        run = partial(
            select, self.store, query, default_graph=self.graph, named_graphs=[], custom_functions=functions
        )
        stream_rows(run, receive, is_large=not functions)
