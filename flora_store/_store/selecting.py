"""Runs a `SELECT` of our own."""

from typing import Any

import pyoxigraph as ox


def select(store: ox.Store, query: str, **options: Any) -> ox.QuerySolutions:
    """Use the result at once, and give it no name.

    Only the thread that made a result may drop it. A frame can outlive its call, as when Numba compiles or an
    error is kept, and the garbage collector then drops the frame's variables on any thread.
    """
    rows = store.query(query, **options)
    assert isinstance(rows, ox.QuerySolutions)
    return rows
