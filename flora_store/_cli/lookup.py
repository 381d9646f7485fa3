"""The `lookup` command."""

import sys
from itertools import groupby
from typing import Annotated, Any, Literal

from typer import Argument, Option

from flora_store import Hit
from flora_store._api.output import format_by_name, writable
from flora_store._cli import options
from flora_store._cli.reading_flags import with_reading_flags
from flora_store._cli.terminal import counted, say, say_json, say_prose, say_table, tell, warn
from flora_store._formats.result_tables import Cell, write_table
from flora_store._results.lookups import USUAL_HITS
from flora_store.errors import SettingsError

_COLUMNS = ("query_id", "id", "iri", "label", "cluster", "score", "match", "reason")
_OF_TABLES = ("input_format", "encoding", "id_column", "delimiter", "decimal", "header_line", "sheet")


@with_reading_flags(after="output", only=_OF_TABLES)
def lookup(
    graph: Annotated[str, Argument(help="The graph to look in: a short name, an IRI, or default.")],
    text: Annotated[str | None, Argument(help="The name of what is sought.")] = None,
    store: options.StoreOption = None,
    value: Annotated[
        list[str] | None, Option(metavar="P=VALUE", help="One of its values, by column or predicate.")
    ] = None,
    file: Annotated[
        str | None, Option(metavar="TABLE", help="Look up each row of a table. - is standard input.")
    ] = None,
    of_class: Annotated[
        list[str] | None, Option("--class", metavar="CLASS", help="Find only instances of this class.")
    ] = None,
    limit: Annotated[int, Option(metavar="N", help="The most candidates for a record.")] = USUAL_HITS,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The alignment, where the graph is in several.")
    ] = None,
    format: Annotated[
        Literal["csv", "xlsx"] | None, Option(help="A row for each candidate. Default: by --output.")
    ] = None,
    output: options.OutputOption = None,
    json: options.JsonOption = False,
    **reading: Any,
) -> None:
    """Find a name, a record or the rows of a table in a graph, without adding them."""
    chosen = format or (output and format_by_name(output, "csv"))
    if chosen and (json or chosen not in ("csv", "xlsx")):
        raise SettingsError("Candidates are written as csv or xlsx, or else with --json.")
    values: dict[str, list[str]] = {}
    for each in value or ():
        heading, mark, given = each.partition(">=" if each.startswith("<") else "=")
        if not (heading and mark):
            raise SettingsError(f"--value takes P=VALUE, such as born=1902-12-19, and not {each!r}.")
        values.setdefault(heading.removeprefix("<"), []).append(given)
    with options.existing_store(store) as opened:
        hits = opened.lookup(
            graph,
            text,
            values,
            records=file,
            of_class=of_class,
            limit=limit,
            name=name,
            warn=_warn,
            **reading,
        )
    if chosen:
        with writable(output or sys.stdout.buffer) as stream:
            stream.write(write_table(chosen, _COLUMNS, list(map(_row, hits))))
    elif json:
        for hit in hits:
            say_json(hit)
    else:
        _show(hits, has_ids=file is not None)
    sys.stdout.flush()
    matches = sum(hit.match for hit in hits)
    if file:
        tell(f"{counted(matches, 'record')} matched.")
    elif not matches:
        tell("No match." if hits else f"Nothing in {graph} is like it.")


def _warn(warning: str) -> None:
    warn([warning])


def _row(hit: Hit) -> list[Cell]:
    return [
        hit.query_id,
        hit.id,
        hit.iri,
        hit.label,
        hit.cluster or "",
        hit.score,
        str(hit.match).lower(),
        hit.reason,
    ]


def _show(hits: list[Hit], has_ids: bool) -> None:
    indent = "  " * has_ids
    for query_id, own in groupby(hits, lambda hit: hit.query_id):
        if has_ids:
            say(query_id)
        for hit in own:
            say_table([(f"{hit.score:.2f}", "match" * hit.match, hit.label, hit.id)], indent)
            say_prose(hit.reason + f" Cluster: {hit.cluster}" * bool(hit.cluster), indent + " " * 6)
