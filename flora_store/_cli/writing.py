"""The commands that change the data: `load`, `patch` and `update`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from flora_store import Written
from flora_store._cli import options
from flora_store._cli.reading_flags import with_reading_flags
from flora_store._cli.terminal import counted, say, say_json, showing_progress, warn
from flora_store._store.names import short_name

_Graph = Annotated[str, Argument(help="A short name, an IRI, or default.")]


@with_reading_flags(after="replace")
def load(
    graph: _Graph,
    files: Annotated[list[str], Argument(help="Files, folders or URLs. - is standard input.")],
    store: options.StoreOption = None,
    remove: Annotated[bool, Option("--remove", help="Take the triples out.")] = False,
    replace: Annotated[bool, Option("--replace", help="Make them the graph's whole content.")] = False,
    json: options.JsonOption = False,
    **reading: Any,
) -> None:
    """Add triples to a graph, or take them out."""
    with options.store_to_fill(store) as opened, showing_progress() as progress:
        written = opened.load(graph, *files, remove=remove, replace=replace, progress=progress, **reading)
    _show(written, json)


@with_reading_flags(after="removed", only=("skip_bad", "rejects", "encoding", "from_graph"))
def patch(
    graph: _Graph,
    files: Annotated[
        list[str] | None, Argument(help="RDF Patch, *.added.nt and *.removed.nt files, or folders of them.")
    ] = None,
    store: options.StoreOption = None,
    added: Annotated[Path | None, Option(metavar="FILE", help="Triples to add, with --removed.")] = None,
    removed: Annotated[Path | None, Option(metavar="FILE", help="Triples to remove, with --added.")] = None,
    json: options.JsonOption = False,
    **reading: Any,
) -> None:
    """Apply published changes to a graph."""
    with options.store_to_fill(store) as opened:
        written = opened.patch(graph, *files or (), added=added, removed=removed, **reading)
    _show(written, json)


def update(
    sparql: Annotated[str | None, Argument(help="The update, or - to read it from standard input.")] = None,
    store: options.StoreOption = None,
    file: options.SparqlFileOption = None,
    json: options.JsonOption = False,
) -> None:
    """Run a SPARQL update."""
    text = options.sparql_text(sparql, file, "update")
    with options.store_to_fill(store) as opened:
        written = opened.update(text)
    _show(written, json)


def _show(written: Written, json: bool) -> None:
    warn(written.warnings)
    if json:
        say_json(written)
    elif written.graphs:
        where = ", ".join(map(short_name, written.graphs))
        say(f"{where}: {counted(written.added, 'triple')} added, {written.removed:,} removed.")
    else:
        say("Nothing changed.")
