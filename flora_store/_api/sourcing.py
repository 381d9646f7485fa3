"""From the arguments of a sync to its sources, each with its graph and its way of being read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pyoxigraph import NamedNode

from flora_store._api.arguments import FRAME, FRAMES, SourceArgument
from flora_store._formats.tabular.names import column_iri, table_iri
from flora_store._sources import registry, source_specs
from flora_store._sources.reading import for_each_source, names_of, read_options
from flora_store._sources.registry import Source
from flora_store._store.database import Database
from flora_store._store.graphs import mentions
from flora_store._store.names import graph_iri, short_name


def resolved(db: Database, given: Sequence[SourceArgument], options: Mapping[str, Any]) -> list[Source]:
    """Say which graph each argument means. Changes nothing, and raises as `source_specs.resolve` does."""
    given = list(given)
    for place, each in enumerate(given):
        if each.relations and not each.name:
            taken = {graph_iri(other.name) for other in given if other.name}
            given[place] = replace(each, name=_graph_for_held(db, each, _stem(place, len(given)), taken))
    names = [names_of(each.text, each.name and graph_iri(each.name)) for each in given]
    choices = [share.get("from_graph") for share in for_each_source(options, names, strict=False)]
    sources = source_specs.resolve(db, given, choices=choices)
    for place, each in enumerate(given):
        if each.relations:
            last = registry.get(db, sources[place].graph)
            how = last.options if last and last.location is None else sources[place].options
            sources[place] = replace(sources[place], options=how, stream_name=each.stream_name)
    return sources


def with_options(
    db: Database,
    sources: Sequence[Source],
    given: Sequence[SourceArgument],
    options: Mapping[str, Any],
    reset: Sequence[str],
) -> list[Source]:
    """Return the sources with the reading options given now. Raises `SettingsError`."""
    texts = [each.text for each in given] or [each.location or "" for each in sources]
    names = [names_of(text, each.graph) for text, each in zip(texts, sources, strict=True)]
    return [
        replace(each, options=read_options(db, each.graph, share, place, each.options, reset))
        for place, (each, share) in enumerate(zip(sources, for_each_source(options, names), strict=True))
    ]


def _stem(place: int, count: int) -> str:
    return ("left", "right")[place] if count == 2 else "source"


def _graph_for_held(db: Database, held: SourceArgument, stem: str, taken: set[str]) -> str:
    """Return the graph for data in memory that has no name: that of its last version, or a new one."""

    def is_used(graph: str, relation: str) -> bool:
        if held.stream_name == FRAMES:
            return mentions(db, graph, NamedNode(table_iri(short_name(graph), relation)))
        iri = column_iri(short_name(graph), relation) if held.stream_name == FRAME else relation
        quads = db.oxigraph.quads_for_pattern(None, NamedNode(iri), None, NamedNode(graph))
        return next(quads, None) is not None

    known = registry.remembered(db)
    relations = len(held.relations) - (held.stream_name == FRAME)  # The column of ids gives no triples.
    for source in known:
        is_open = source.location is None and re.fullmatch(rf"{stem}(-\d+)?", short_name(source.graph))
        if (
            is_open
            and source.graph not in taken
            and 2 * sum(is_used(source.graph, each) for each in held.relations) > relations
        ):
            return source.graph
    return source_specs.free_graph(db, stem, taken | {source.graph for source in known})
