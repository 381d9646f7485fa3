"""Operations that change the data."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from flora_store._api import database_terms
from flora_store._api.arguments import SourceArgument
from flora_store._api.runner import operation
from flora_store._api.session import Session
from flora_store._progress import Progress
from flora_store._remote.locations import is_remote
from flora_store._results.writes import Written
from flora_store._review import following
from flora_store._sources.reading import for_each_source, names_of, read_options
from flora_store._store import writes
from flora_store._store.names import check_writable, graph_iri, short_name
from flora_store._store.writes import LoadMode
from flora_store.errors import SettingsError


@operation
def load(
    session: Session,
    graph: str,
    sources: list[SourceArgument],
    mode: LoadMode,
    options: dict[str, Any],
    progress: Progress,
) -> Written:
    from flora_store._formats.patches import is_change_set
    from flora_store._formats.rdf_input import RdfInput
    from flora_store._formats.tabular.use import TableUse
    from flora_store._sources.fetch import open_source

    db, graph = session.db, _writable(graph)
    if not sources:
        raise SettingsError("Give the graph, and then at least one file to load.")
    locations = [source.location for source in sources]
    if mode == "add" and is_change_set(*(Path(each) for each in locations if not is_remote(each))):
        return patch(session, graph, sources, None, None, options)
    progress(f"{'removing from' if mode == 'remove' else 'loading'} {short_name(graph)}")
    with ExitStack() as opened:
        inputs, tables = [], []
        shares = for_each_source(options, [names_of(source.text, graph) for source in sources])
        for place, location in enumerate(locations):
            reading = read_options(db, graph, shares[place], place)
            table = TableUse(short_name(graph))
            if is_remote(location):
                rdf = opened.enter_context(open_source(location, reading, table=table)).rdf
                assert rdf, "with no earlier version, a source is always read"
            else:
                name = sources[place].stream_name if sources[place].kind == "stream" else None
                rdf = RdfInput(Path(location), reading, name=name, table=table)
            inputs.append(rdf)
            tables.append(table)
        following.catch_up(db)
        written = writes.load(db, graph, inputs, mode)
        following.catch_up(db, trusts_ids=False)
        read = [(graph, each.layout) for each in tables if each.layout]
        told = [
            *database_terms.unused_keys(options.get("foreign_key", ()), read),
            *(line for each in read for line in database_terms.keys_used(*each)),
        ]
        return replace(written, warnings=(*written.warnings, *told))


@operation
def patch(
    session: Session,
    graph: str,
    sources: list[SourceArgument],
    added: str | None,
    removed: str | None,
    options: dict[str, Any],
) -> Written:
    from flora_store._formats.patches import read_change_pair, read_changes

    graph = _writable(graph)
    [share] = for_each_source(options, [names_of("", graph)])
    reading = read_options(session.db, graph, share, 0)
    if any(is_remote(source.text) for source in sources):
        raise SettingsError("Changes are read from files. Download them first.")
    if sources and not (added or removed):
        changes = read_changes([Path(source.location) for source in sources], reading)
    elif added and removed and not sources:
        changes = read_change_pair(Path(added), Path(removed), reading)
    else:
        raise SettingsError("Give either patch files, or both --added and --removed.")
    written = writes.patch(session.db, graph, changes.added, changes.removed)
    return replace(written, warnings=(*changes.warnings, *written.warnings))


@operation
def update(session: Session, sparql: str) -> Written:
    from flora_store._sparql import updates

    return updates.update(session.db, sparql)


def _writable(name: str) -> str:
    graph = graph_iri(name)
    check_writable(graph)
    return graph
