"""The `query` command."""

import sys
from typing import Annotated, Literal

from pyoxigraph import Literal as RdfLiteral
from pyoxigraph import NamedNode, QueryBoolean, QuerySolutions, QueryTriples
from typer import Argument, Option

from flora_store import FloraStore
from flora_store._api.output import result_format
from flora_store._api.ready import unfilled
from flora_store._cli import options
from flora_store._cli.terminal import counted, say, say_listing, say_table, tell
from flora_store.errors import NotFoundError, SettingsError


def query(
    sparql: Annotated[str | None, Argument(help="The query, or - to read it from standard input.")] = None,
    store: options.StoreOption = None,
    file: options.SparqlFileOption = None,
    format: Annotated[
        Literal["table", "csv", "tsv", "json"], Option(help="All but table are as the W3C defines them.")
    ] = "table",
    output: options.OutputOption = None,
    ready: Annotated[str | None, Option(metavar="QUERY", help="Run a ready query.")] = None,
    param: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Set a parameter of the ready query.")
    ] = None,
    merged: Annotated[
        bool, Option("--merged", help="Query the merged graph, by any IRI of an entity.")
    ] = False,
    name: options.NameOption = None,
    list_ready: Annotated[bool, Option("--list", help="List the ready queries.")] = False,
) -> None:
    """Run a SPARQL query.

    It sees the union of all graphs, unless it names its own. The usual prefixes are declared.
    """
    if list_ready:
        say_table(
            (each.name, each.title, " ".join(f"--param {key}=..." for key in each.parameters))
            for each in unfilled()
        )
        return
    if ready and (sparql or file):
        raise SettingsError("Give a query or --ready, not both.")
    if ready and merged:
        raise SettingsError("A ready query names its own graphs. Give --ready or --merged, not both.")
    if (param or (name and not merged)) and not ready:
        raise SettingsError(
            "--param and --name go with --ready, and --name with --merged. "
            "`query --list` shows the ready queries."
        )
    text = "" if ready else options.sparql_text(sparql, file, "query")
    with options.existing_store(store) as opened:
        if ready:
            text = _ready_text(opened, ready, name, param or [])
        if format != "table":
            opened.query_to(output or sys.stdout.buffer, text, format=format, merged=merged, name=name)
        elif output:
            opened.query_to(output, text, format=result_format(output, text), merged=merged, name=name)
        else:
            _show(opened.query(text, merged=merged, name=name))


def _ready_text(opened: FloraStore, ready: str, name: str | None, settings: list[str]) -> str:
    known = {each.name: each for each in unfilled()}
    if ready not in known:
        raise NotFoundError(f"There is no ready query {ready!r}. There are {', '.join(known)}.")
    parameters = {}
    for setting in settings:
        key, _, value = setting.partition("=")
        if key not in known[ready].parameters or not value:
            takes = " and ".join(f"--param {key}=VALUE" for key in known[ready].parameters) or "no --param"
            raise SettingsError(f"The query {ready} takes {takes}, not {setting!r}.")
        parameters[key] = value
    return next(each.text for each in opened.ready_queries(name, **parameters) if each.name == ready)


def _show(result: QuerySolutions | QueryBoolean | QueryTriples) -> None:
    if isinstance(result, QueryBoolean):
        say("true" if result else "false")
    elif isinstance(result, QuerySolutions):
        header = [variable.value for variable in result.variables]
        rows = [[_cell(term) for term in solution] for solution in result]
        say_listing([header, *rows], has_header=True)
        sys.stdout.flush()
        tell(counted(len(rows), "row"))
    else:
        for triple in result:
            say(f"{triple} .")


def _cell(term: object) -> str:
    if isinstance(term, NamedNode | RdfLiteral):
        return term.value
    return "" if term is None else str(term)
