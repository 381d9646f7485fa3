"""Oxigraph's results may be dropped only on the thread that made them."""

import io
import sys

import pytest
from pyoxigraph import DefaultGraph, NamedNode, Quad, QuerySolutions, Store

from flora_store._api.querying import write_results
from flora_store._channel.refusals import NotAcceptableError
from flora_store._server.answers import Operation, answer
from flora_store._sync.reading.extraction import Extraction

ALL = "SELECT * { ?s ?p ?o }"


@pytest.fixture
def handle():
    handle = Store()
    handle.add(Quad(*[NamedNode("urn:x")] * 3))
    return handle


def results_in(frames):
    return [
        name for each in frames for name, value in each.f_locals.items() if isinstance(value, QuerySolutions)
    ]


def test_no_result_stays_in_frames_that_outlive_an_extraction(handle):
    frames = []  # Numba's compiler keeps its callers' frames so.
    Extraction(handle, DefaultGraph()).read(
        ["facts"], None, lambda _: frames.extend(map(sys._getframe, range(4)))
    )
    assert frames and results_in(frames) == []


def test_no_result_stays_in_the_traceback_of_a_failed_query(handle):
    closed = io.BytesIO()
    closed.close()
    with pytest.raises(Exception, match="closed") as unwritten:
        write_results(handle, sparql=ALL, format="csv", output=closed)
    with pytest.raises(NotAcceptableError) as refused:
        answer(handle, Operation(ALL, [], [], "urn:base", "image/png"), print, io.BytesIO())
    assert results_in(entry.frame for error in (unwritten, refused) for entry in error.traceback) == []
