"""Rows of a query's result, as a whole graph gives them and as a few subjects do."""

import threading
from pathlib import Path

import pyoxigraph as ox
import pytest

from flora_store._sync.reading.row_stream import stream_rows

ROWS = 30_000
either_way = pytest.mark.parametrize("is_large", [True, False])


@pytest.fixture(scope="module")
def query():
    store, name = ox.Store(), ox.NamedNode("urn:name")
    store.extend(ox.Quad(ox.NamedNode(f"urn:{n}"), name, ox.Literal(f"{n:0100}")) for n in range(ROWS))
    return lambda: store.query("SELECT ?s ?o { ?s ?p ?o }")


@either_way
def test_all_rows_arrive_whole_and_in_several_parts(query, is_large):
    parts = []
    stream_rows(query, parts.append, is_large=is_large)
    assert len(parts) > 2
    assert all(part.endswith(b"\n") for part in parts)
    assert sorted(b"".join(parts).decode().splitlines()) == sorted(
        f'<urn:{n}>\t"{n:0100}"' for n in range(ROWS)
    )


@either_way
def test_a_failing_receiver_ends_the_query_and_leaves_nothing_open(query, is_large):
    def refuse(rows):
        raise MemoryError

    files = len(list(Path("/dev/fd").iterdir()))
    with pytest.raises(MemoryError):
        stream_rows(query, refuse, is_large=is_large)
    assert not any(thread.name.startswith("flora-rows") for thread in threading.enumerate())
    assert len(list(Path("/dev/fd").iterdir())) <= files


@either_way
def test_a_failing_query_is_not_taken_for_an_empty_one(is_large):
    def fail():
        raise OSError("Invalid argument: a file of the store")

    with pytest.raises(OSError, match="a file of the store"):
        stream_rows(fail, print, is_large=is_large)
