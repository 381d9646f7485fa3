"""What `sync LEFT RIGHT` means by its arguments, and which graph each source gets."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from os.path import expanduser, lexists, normpath, realpath
from pathlib import Path
from typing import Literal, Protocol

from flora_store._formats.containers import MissingSourceError, source_stem
from flora_store._formats.read_options import ReadOptions
from flora_store._formats.tabular.identity import NO_ID_COLUMN
from flora_store._remote.locations import check_location, is_remote
from flora_store._sources import registry
from flora_store._sources.registry import Source
from flora_store._store import catalog, graphs
from flora_store._store.database import Database
from flora_store._store.names import check_writable, graph_iri, short_name, slug
from flora_store._store.recovery import is_empty
from flora_store._vocabulary import GRAPH_PREFIX, is_own_graph
from flora_store.errors import ConflictError, SettingsError


class SourceSpec(Protocol):
    """A source as the user gave it."""

    @property
    def text(self) -> str:
        """A graph's name or IRI, a URL, or a path relative to `directory`."""

    @property
    def kind(self) -> Literal["any", "graph", "path", "stream"]:
        """`stream` is the path of a copy that lasts for this call."""

    @property
    def directory(self) -> str: ...

    @property
    def name(self) -> str | None:
        """The graph to hold it, from `NAME=SOURCE`."""


def resolve(db: Database, specs: Sequence[SourceSpec], choices: Sequence[str | None] = ()) -> list[Source]:
    """Say which graph each spec means, and where it is read from. Changes nothing.

    A source keeps the options that it had. `choices` has each spec's `--from-graph`: two
    graphs of one file are two sources.

    Raises:
        MissingSourceError, NotFoundError: a spec is neither a file nor a graph.
        SettingsError, ProtectedGraphError, ConflictError (two sources for one graph).
    """
    known = {source.graph: source for source in registry.remembered(db)}
    named = [graph_iri(spec.name) if spec.name else _stored_graph(db, spec, known) for spec in specs]
    resolved: list[Source] = []
    for graph, spec, choice in zip(named, specs, choices or [None] * len(specs), strict=True):
        taken = {*filter(None, named), *(each.graph for each in resolved)}
        if spec.kind == "stream":
            source = Source(graph or free_graph(db, "stdin", taken | known.keys()), stream=spec.text)
        elif graph and not spec.name:
            source = known.get(graph, Source(graph))
        else:
            location = _location(spec, known)
            graph = graph or _graph_for(db, location, choice, known, taken)
            source = known.get(graph, Source(graph))
            if graph in known and registry.has_moved_to(db, source, location):
                source = replace(source, location=location, origin=source.location)
            elif source.location != location:
                has_no_ids = source.options.id_column == NO_ID_COLUMN
                source = Source(graph, location, ReadOptions(id_column=NO_ID_COLUMN if has_no_ids else None))
        check_writable(source.graph)
        if any(each.graph == source.graph and each != source for each in resolved):
            raise ConflictError(
                f"Two sources are both named {short_name(source.graph)}. Give them different names."
            )
        resolved.append(source)
    return resolved


def _stored_graph(db: Database, spec: SourceSpec, known: dict[str, Source]) -> str | None:
    """Return the graph that a spec names, unless it names a file or a URL to read."""
    if spec.kind == "graph":
        graph = graph_iri(spec.text)
        graphs.require(db, graph)
    else:
        try:
            graph = graph_iri(spec.text)
        except SettingsError:
            return None
        if spec.kind != "any" or not (graph in known or graphs.exists(db, graph)):
            return None
        if lexists(_path(spec)) and not (graph in known and _same(known[graph], _path(spec))):
            raise ConflictError(
                f"{spec.text} is both a graph in the store and a path. Write ./{spec.text} for the path, "
                f"or {graph} for the graph."
            )
    if is_own_graph(graph):
        raise SettingsError(f"<{graph}> is flora-store's own, and cannot be aligned. Give a graph of data.")
    return graph


def _path(spec: SourceSpec) -> str:
    # Links are not followed: `latest.nt` may point to another file tomorrow.
    return normpath(Path(spec.directory, expanduser(spec.text)))  # noqa: PTH111 (it never raises)


def _location(spec: SourceSpec, known: dict[str, Source]) -> str:
    if is_remote(spec.text):
        check_location(spec.text)
        return spec.text
    path = _path(spec)
    if not spec.text or not (lexists(path) or any(source.location == path for source in known.values())):
        what = "file or folder" if spec.name or spec.kind == "path" else "file, folder or graph"
        raise MissingSourceError(
            f"There is no {what} {spec.text!r}. Check the path; `flora-store status` lists the graphs."
        )
    return path


def _same(source: Source, location: str) -> bool:
    if source.location is None or is_remote(location):
        return source.location == location
    return realpath(source.location) == realpath(location)


def _graph_for(
    db: Database, location: str, choice: str | None, known: dict[str, Source], taken: set[str]
) -> str:
    """Return the graph that has this source, or else a free one that is named by its stem."""
    own = [
        source
        for source in known.values()
        if source.graph not in taken
        and (_same(source, location) or registry.has_moved_to(db, source, location))
        and (choice is None or _choice(source) in (None, choice))
    ]
    if choice is None and len(set(map(_choice, own))) > 1:
        names = " and ".join(
            f"{short_name(each.graph)} ({_choice(each) or 'its only graph'})" for each in own
        )
        raise ConflictError(
            f"{source_stem(location)} is the source of {names}. Give one of those names, or --from-graph."
        )
    if own:
        return min(own, key=lambda source: (_choice(source) != choice, source.location != location)).graph
    return free_graph(db, source_stem(location), taken | known.keys())


def _choice(source: Source) -> str | None:
    return source.options.graph if source.has_graphs else None


def free_graph(db: Database, stem: str, taken: set[str]) -> str:
    first = GRAPH_PREFIX + slug(stem)
    choices = chain([first], (f"{first}-{number}" for number in count(2)))
    unused = (graph for graph in choices if graph not in taken and not catalog.users(db, graph))
    return next(graph for graph in unused if is_empty(db, graph))
