"""Finds the strings whose embeddings are close, through a USearch graph for each side.

Strings that came since a graph was last extended are searched exactly, so a small update leaves the graph
alone, and a small side never has one. Vectors are bytes: their products are exact on any machine.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from usearch.index import Index

from flora_store._arrays.bag import Array
from flora_store._arrays.rows import distinct
from flora_store._literals.search import EQUAL, NO_NODES, ValueMatches, Workspace, parts_of

MOST_RECENT = 4096
"""How many strings of a side may be outside its graph."""

_MOST_REMOVED = 0.2
"""Removed strings stay in a graph as stepping stones, up to this share of it."""

_NEIGHBOURS = 32
_BREADTH = 128
_BATCH = 1 << 14


class _Vectors(NamedTuple):
    table: Array
    row: Array
    """By node. 0 for a string that has not been encoded."""

    def of(self, nodes: Array) -> Array:
        vectors: Array = self.table[self.row[nodes]]
        return vectors


class _Side(NamedTuple):
    graph: Array
    """The serialised graph, or nothing."""
    recent: Array


class _Space(NamedTuple):
    vectors: _Vectors
    side: _Side
    alive: Array
    floor: int
    limit: int | None


class VectorSearch:
    is_symmetric = False

    def __init__(self, workspace: Workspace, dimensions: int, embed: Callable[[list[bytes]], Array]) -> None:
        self._workspace, self._arrays = workspace, workspace.arrays
        self._dimensions, self._embed = dimensions, embed

    def prepare(self, nodes: Array) -> None:
        self._encode(nodes[self._vectors.row[nodes] == 0])

    def edit(self, added: Array, removed: Array) -> Array:
        self.prepare(added)
        alive, in_graph = self._by_node("alive", np.bool_), self._by_node("in_graph", np.bool_)
        alive[removed], alive[added] = False, True
        tags, growing = self._workspace.dictionary.tags, {}
        for side in (0, 1):
            arrays, (graph, recent) = self._arrays.scope(str(side)), self._side(side)
            coming, going = added[tags[added] == side], removed[tags[removed] == side]
            recent = distinct(recent[alive[recent]], coming[~in_graph[coming]])
            gone = arrays.value("removed", 0) + int(in_graph[going].sum()) - int(in_graph[coming].sum())
            if gone > _MOST_REMOVED * arrays.value("size", 0):
                count = len(self._workspace.dictionary)
                members = np.flatnonzero(tags[:count] == side)
                graph, recent, gone, in_graph[members] = graph[:0].copy(), members[alive[members]], 0, False
                arrays["graph"] = graph
                arrays.set_value("size", 0)
            if len(recent) > MOST_RECENT:
                growing[side] = _Side(graph, self._in_canonical_order(recent))
                arrays.set_value("size", arrays.value("size", 0) + len(recent))
                in_graph[recent], recent = True, NO_NODES
            arrays.set_value("removed", gone)
            arrays.overwrite("recent", recent)
        graphs = self._workspace.executor.map(_extended, self._vectors, list(growing.values()))
        for side, graph in zip(growing, graphs, strict=True):
            self._arrays[f"{side}.graph"] = graph
        return NO_NODES

    def similar(self, nodes: Array, limit: int | None) -> ValueMatches:
        _, dictionary, executor, _, floor = self._workspace
        found = []
        for side in (0, 1):
            space = _Space(
                self._vectors, self._side(1 - side), self._by_node("alive", np.bool_), floor, limit
            )
            parts = parts_of(nodes[dictionary.tags[nodes] == side], executor.workers, 256, _BATCH)
            found += executor.map(_nearest, space, parts)
        return ValueMatches.join(found)

    @property
    def _vectors(self) -> _Vectors:
        size = self._arrays.value("rows", 1) * self._dimensions
        flat = self._arrays.reserve("vectors", size, np.int8)
        table = flat[: len(flat) - len(flat) % self._dimensions].reshape(-1, self._dimensions)
        return _Vectors(table, self._by_node("row", np.int32))

    def _by_node(self, name: str, dtype: type) -> Array:
        return self._arrays.reserve(name, len(self._workspace.dictionary), dtype)

    def _side(self, side: int) -> _Side:
        arrays = self._arrays.scope(str(side))
        if "graph" not in arrays:
            arrays["graph"], arrays["recent"] = np.zeros(0, np.uint8), NO_NODES.copy()
        return _Side(arrays["graph"], arrays["recent"])

    def _encode(self, nodes: Array) -> None:
        if len(nodes):
            embeddings, first = (
                self._embed(self._workspace.texts(nodes).as_bytes()),
                self._arrays.value("rows", 1),
            )
            self._arrays.set_value("rows", first + len(nodes))
            table, row = self._vectors
            table[first : first + len(nodes)], row[nodes] = embeddings, first + np.arange(len(nodes))

    def _in_canonical_order(self, nodes: Array) -> Array:
        """A graph depends on the order of insertion, which must not depend on the order of the triples."""
        digests, texts = self._workspace.dictionary.digests[nodes], self._workspace.texts(nodes).as_bytes()
        return np.array(
            [node for *_, node in sorted(zip(digests.tolist(), texts, nodes.tolist(), strict=True))]
        )


def _empty_graph(vectors: _Vectors) -> Index:
    return Index(
        ndim=vectors.table.shape[1],
        metric="cos",
        dtype="i8",
        expansion_add=_BREADTH,
        expansion_search=_BREADTH,
        enable_key_lookups=False,
    )


def _extended(vectors: _Vectors, side: _Side) -> Array:
    """Return the graph with the recent strings in it. One thread inserts them, since several would race."""
    index = _empty_graph(vectors)
    if len(side.graph):
        index.load(side.graph.data)
    index.add(side.recent, vectors.of(side.recent), threads=1)
    return np.frombuffer(bytearray(index.save() or b""), np.uint8)


def _nearest(space: _Space, nodes: Array) -> ValueMatches:
    found = []
    if len(space.side.recent):
        found += [_among_recent(space, part) for part in parts_of(nodes, 1, 256, 256)]
    if len(space.side.graph):
        index = _empty_graph(space.vectors)
        index.view(space.side.graph.data)
        found += [_in_graph(space, index, part) for part in parts_of(nodes, 1, 256, 256)]
    return ValueMatches.join(found)


def _among_recent(space: _Space, nodes: Array) -> ValueMatches:
    own, others = (space.vectors.of(each).astype(np.float32) for each in (nodes, space.side.recent))
    scores = _scores(own @ others.T, _squares(own)[:, None], _squares(others))
    least = np.full((len(nodes), 1), space.floor)
    if space.limit is not None and space.limit < len(others):
        least = np.maximum(least, np.partition(scores, -space.limit, axis=1)[:, [-space.limit]])
    rows, columns = np.nonzero(scores >= least)
    return ValueMatches(nodes[rows], space.side.recent[columns], scores[rows, columns])


def _in_graph(space: _Space, index: Index, nodes: Array) -> ValueMatches:
    count = min(max(_NEIGHBOURS, 2 * (space.limit or 0)), len(index))
    matches = index.search(space.vectors.of(nodes), count, threads=1)
    keys = matches.keys.reshape(len(nodes), -1).astype(np.int64)
    # The answer to a single query is cut to its length, and those to several are padded.
    counts = np.reshape(getattr(matches, "counts", keys.size), (-1, 1))
    keys[np.arange(keys.shape[1]) >= counts] = 0
    own, others = (space.vectors.of(each).astype(np.float32) for each in (nodes, keys))
    scores = _scores(np.einsum("ij,ikj->ik", own, others), _squares(own)[:, None], _squares(others))
    rows, columns = np.nonzero(space.alive[keys] & (scores >= space.floor))
    return ValueMatches(nodes[rows], keys[rows, columns], scores[rows, columns])


def _squares(vectors: Array) -> Array:
    squares: Array = np.einsum("...j,...j->...", vectors, vectors).astype(np.float64)
    return squares


def _scores(products: Array, own_squares: Array, other_squares: Array) -> Array:
    cosines = products / np.sqrt(np.maximum(own_squares * other_squares, 1))
    scores: Array = np.minimum(np.rint(cosines * EQUAL), EQUAL - 1).astype(np.int32)
    return scores
