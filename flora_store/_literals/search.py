"""What every search for similar values has in common."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from flora_store._arrays.bag import Array, Arrays
from flora_store._arrays.dictionary import Dictionary, Texts
from flora_store._arrays.executor import Executor
from flora_store._arrays.rows import pack, places_in_runs
from flora_store._arrays.sorting import order_of

EQUAL = 1000
"""The score of equal values. Scores are thousandths."""

NO_NODES = np.zeros(0, np.int64)


class Workspace(NamedTuple):
    arrays: Arrays
    dictionary: Dictionary
    executor: Executor
    best: int
    floor: int

    def scope(self, name: str) -> "Workspace":
        return self._replace(arrays=self.arrays.scope(name))

    def texts(self, nodes: Array) -> Texts:
        """Return the values without the byte for their kind."""
        data, start, end = self.dictionary.texts(nodes)
        return Texts(data, start + 1, end)

    def kinds(self, nodes: Array) -> Array:
        data, start, _ = self.dictionary.texts(nodes)
        kinds: Array = data[start].view("S1")
        return kinds


class ValueMatches(NamedTuple):
    """Nodes, each with a node of the other side and their score."""

    node: Array
    other: Array
    score: Array

    @classmethod
    def join(cls, parts: Sequence["ValueMatches"]) -> "ValueMatches":
        columns = zip(NO_MATCHES, *parts, strict=True)
        return cls(*(np.concatenate(column, dtype=np.int32) for column in columns))

    def pick(self, which: Array) -> "ValueMatches":
        return ValueMatches(self.node[which], self.other[which], self.score[which])

    def leading(self, count: int) -> "ValueMatches":
        """Keep each node's best pairs."""
        order = order_of(ranking_keys(self.node, self.score))
        return self.pick(order[places_in_runs(self.node[order]) < count])


def ranking_keys(nodes: Array, scores: Array) -> Array:
    """They sort by node, and then by falling score."""
    return pack(nodes, EQUAL - scores)


NO_MATCHES = ValueMatches(NO_NODES, NO_NODES, NO_NODES)


class Search(Protocol):
    """Finds values of the other side that are alike, and may find equal ones. Nodes come as sorted arrays."""

    is_symmetric: bool
    """A pair that is found from one end is found from the other, with the same score."""

    def edit(self, added: Array, removed: Array) -> Array:
        """Index and drop nodes. Return those that may now find more or less among the nodes that stayed."""

    def prepare(self, nodes: Array) -> None:
        """Do no more than `similar` needs, to search from nodes that nothing will search for."""

    def similar(self, nodes: Array, limit: int | None) -> ValueMatches:
        """Return these known nodes' pairs that reach the floor, or at least each node's `limit` best."""


class Matcher(Protocol):
    """What the literal index needs of a matcher."""

    folds: bool
    """It is the lexical matcher, whose forms are lower-case words."""
    goes_with_spelling: bool
    """The default method also compares the words and grams of texts."""

    def normalise(self, text: str) -> str: ...

    def search(self, workspace: Workspace) -> Search | None:
        """Return the means to find strings that are alike without being equal, if there are any."""


class KeyedMatcher(Protocol):
    """What a search by keys needs of a matcher."""

    def keys(self, text: str) -> list[bytes]: ...

    def similarity(self, left: str, right: str) -> float: ...


def parts_of(nodes: Array, workers: int, smallest: int, largest: int) -> list[Array]:
    """Cut nodes into parts that keep all workers busy and whose scratch space stays small."""
    size = min(max(len(nodes) // (4 * workers), smallest), largest)
    return [nodes[first : first + size] for first in range(0, len(nodes), size)]
