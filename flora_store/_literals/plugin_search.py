"""Searches with a third party's keys and similarity."""

import zlib

import numpy as np

from flora_store._arrays.bag import Array
from flora_store._literals.postings import KeyedSearch, Keys
from flora_store._literals.search import EQUAL, KeyedMatcher, ValueMatches, Workspace, parts_of

_MOST_KEYS = 256
_BATCH = 512


class PluginSearch(KeyedSearch):
    """Runs in the calling thread: a plugin need be neither thread-safe nor installed on a cluster."""

    def __init__(self, workspace: Workspace, matcher: KeyedMatcher) -> None:
        super().__init__(workspace)
        self._matcher = matcher

    def keys(self, nodes: Array) -> Keys:
        keys = [
            sorted(set(map(zlib.crc32, self._matcher.keys(text))))[:_MOST_KEYS]
            for text in self._strings(nodes)
        ]
        owners = np.repeat(np.arange(len(nodes)), [len(own) for own in keys])
        return Keys(owners, np.array([key for own in keys for key in own], np.int64))

    def similar(self, nodes: Array, limit: int | None) -> ValueMatches:
        return ValueMatches.join(
            [self._scored(self.candidates(part)) for part in parts_of(nodes, 1, _BATCH, _BATCH)]
        )

    def _scored(self, pairs: ValueMatches) -> ValueMatches:
        is_right = self.workspace.dictionary.tags[pairs.node] > 0
        lefts = self._strings(np.where(is_right, pairs.other, pairs.node))
        rights = self._strings(np.where(is_right, pairs.node, pairs.other))
        similarities = [
            self._matcher.similarity(left, right) if left != right else 0
            for left, right in zip(lefts, rights, strict=True)
        ]
        scores = np.minimum(np.rint(np.array(similarities) * EQUAL), EQUAL - 1).astype(np.int32)
        return pairs._replace(score=scores).pick(scores >= self.workspace.floor)

    def _strings(self, nodes: Array) -> list[str]:
        return [text.decode() for text in self.workspace.texts(nodes).as_bytes()]
