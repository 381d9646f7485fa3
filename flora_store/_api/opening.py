"""The ways to get a `FloraStore`, and to align two graphs without keeping one."""

import os
from typing import TYPE_CHECKING, Any, Unpack

import pyoxigraph

from flora_store._api.arguments import Pairs
from flora_store._api.frames import Results
from flora_store._api.keywords import SettingOptions, StrPath
from flora_store._api.location import store_path
from flora_store._api.session import Session
from flora_store._api.store import FloraStore
from flora_store._channel.service_folder import socket_path
from flora_store._results.links import Link
from flora_store._store.names import graph_iri, graph_node
from flora_store._store.opening import attach_database
from flora_store.errors import InputError

if TYPE_CHECKING:
    import rdflib


def open(path: StrPath | None = None, *, create: bool = True) -> FloraStore:
    """Open the store in a folder: `path`, else `$FLORA_STORE`, else `./flora-data`.

    An existing Oxigraph directory is used in place. While `flora-store serve` holds the store, calls
    go to the service. A store that is read-only on disk opens for reading.

    Raises:
        NotFoundError: there is no store, and `create` is false.
        StoreLockedError, StoreVersionError, StoreError.
    """
    folder = store_path(path)
    if os.path.lexists(socket_path(folder)):
        from flora_store._channel.client import connect

        if service := connect(folder):
            return FloraStore(service)
    return FloraStore(Session.open(folder, create))


def attach(
    store: pyoxigraph.Store, *, cache_dir: StrPath | None = None, all_writes_through_us: bool = False
) -> FloraStore:
    """Work on the caller's own pyoxigraph store, in memory or on disk. A sync writes only our own graphs.

    A handle has no change feed, so each sync reads both graphs to find what changed, unless
    `all_writes_through_us` promises that nothing is written on the handle itself. Caches go to
    `cache_dir`, or stay in memory. Closing the result leaves the handle open.

    Raises:
        StoreVersionError, StoreError.
    """
    return FloraStore(Session(attach_database(store, cache_dir, all_writes_through_us)))


def align(
    left: "rdflib.Graph | Any",
    right: "rdflib.Graph | Any | None" = None,
    *,
    seeds: Pairs | None = None,
    **settings: Unpack[SettingOptions],
) -> Results[Link]:
    """Return the links between two rdflib graphs or frames, or between the duplicates in one.

    It works in memory, and changes neither.

    Raises:
        InputError: a graph or a frame is empty, or holds a term that is not valid RDF.
        SettingsError, QueryError.
    """
    store = pyoxigraph.Store()
    sides = {"source": left} if right is None else {"left": left, "right": right}
    sources = [_source(store, side, given) for side, given in sides.items()]
    with attach(store) as flora:
        flora.sync(*sources, seeds=seeds, **settings)
        return flora.links()


def _source(store: pyoxigraph.Store, side: str, given: Any) -> Any:
    """Return what `sync` takes for one side. A graph is copied into the store first."""
    from flora_store._api.in_memory import is_frame
    from flora_store._api.rdflib_terms import quad_of

    if is_frame(given):
        return side, given
    if not hasattr(given, "triples"):
        raise InputError(
            f"align takes one or two rdflib graphs or frames, not {type(given).__name__}. `sync` takes files."
        )
    name = graph_node(graph_iri(side))
    store.bulk_extend(quad_of(triple, name) for triple in given.triples((None, None, None)))
    if not store.contains_named_graph(name):
        raise InputError(f"The {side} graph has no triples.")
    return graph_iri(side)
