"""Bookkeeping: JSON values by key, each one literal in the system graph, so that none looks like data."""

import base64
import json
import threading
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import pyoxigraph as ox

from flora_store._store.directory import SYSTEM
from flora_store._vocabulary import FLORA, SYSTEM_GRAPH
from flora_store.errors import StoreError

_RECORD = ox.NamedNode(f"{FLORA}record")
_MOST_CACHED = 4096
_LONGEST_CACHED = 16_384

Revisions = list[str]
"""A record's literals, each `REVISION JSON`. Of several, the highest revision counts."""


class Records:
    """Reads the records. A `Transaction` writes them."""

    def __init__(self, handle: Callable[[], ox.Store], *, may_cache: bool) -> None:
        self._handle, self._may_cache = handle, may_cache
        # A record that is often replaced is slow to read, since RocksDB steps over its deleted versions.
        self._cache: dict[str, Revisions] = {}
        self._cache_lock = threading.Lock()

    def get(self, key: str, default: Any = None) -> Any:
        try:
            latest = max(self.revisions(key), key=_revision, default="0 null")
            value = json.loads(latest.partition(" ")[2])
        except ValueError:
            raise StoreError(f"The record {key} in {SYSTEM_GRAPH} is damaged. Use a backup.") from None
        return default if value is None else value

    def revisions(self, key: str) -> Revisions:
        store = self._handle()
        with self._cache_lock:
            found = self._cache.get(key)
            if found is None:
                quads = store.quads_for_pattern(_node(key), _RECORD, None, SYSTEM)
                found = [quad.object.value for quad in quads if isinstance(quad.object, ox.Literal)]
                self._keep(key, found)
            return found

    def written(self, revisions: dict[str, Revisions]) -> None:
        """Take note of a transaction's records, all at once."""
        with self._cache_lock:
            for key, texts in revisions.items():
                self._keep(key, texts)

    def forget(self) -> None:
        with self._cache_lock:
            self._cache.clear()

    def _keep(self, key: str, texts: Revisions) -> None:
        self._cache.pop(key, None)
        if self._may_cache and sum(map(len, texts)) <= _LONGEST_CACHED:
            if len(self._cache) >= _MOST_CACHED:
                del self._cache[next(iter(self._cache))]
            self._cache[key] = texts


def next_revision(earlier: Revisions, value: Any) -> str:
    return f"{max(map(_revision, earlier), default=0) + 1} {json.dumps(value, separators=(',', ':'))}"


def record_quad(key: str, text: str) -> ox.Quad:
    return ox.Quad(_node(key), _RECORD, ox.Literal(text), SYSTEM)


def pack(data: bytes) -> str:
    """Compress bytes into a value for a record."""
    import zstandard

    return base64.b64encode(zstandard.compress(data, 1)).decode()


def unpack(value: str) -> bytes:
    import zstandard

    return zstandard.decompress(base64.b64decode(value))


def _node(key: str) -> ox.NamedNode:
    return ox.NamedNode(f"{SYSTEM_GRAPH}:{quote(key, safe=':/')}")


def _revision(text: str) -> int:
    return int(text[: text.index(" ")])
