"""The commands that look at links: `explain` and `export`."""

import sys
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store._cli import options
from flora_store._cli.explanation import show_explanation
from flora_store._cli.terminal import say_json
from flora_store._results.clusters import GraphFormat
from flora_store._results.links import ExportFormat


def explain(
    iri: Annotated[
        str,
        Argument(
            help="An entity, class or relation of either graph: its label, prefixed name, IRI or row's id."
        ),
    ],
    other: Annotated[str | None, Argument(help="One of the other graph.")] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    json: options.JsonOption = False,
) -> None:
    """Say why a link holds, or why two things are not linked."""
    with options.existing_store(store) as opened:
        explanation = opened.explain(iri, other, name=name)
    (say_json if json else show_explanation)(explanation)


def export(
    store: options.StoreOption = None,
    name: options.NameOption = None,
    format: Annotated[
        Literal[ExportFormat, GraphFormat] | None,
        Option(
            help="Default: by the name of --output, else tsv for links, csv for a table, and nt for a graph."
        ),
    ] = None,
    output: options.OutputOption = None,
    merged: Annotated[bool, Option("--merged", help="Write the merged graph, not the links.")] = False,
    clean: Annotated[bool, Option("--clean", help="Write each thing once, with its best values.")] = False,
    joined: Annotated[bool, Option("--joined", help="Write the rows of all sources side by side.")] = False,
    prefer: Annotated[
        str | None, Option(metavar="GRAPH", help="With --clean: the source that wins an even vote.")
    ] = None,
    of_class: Annotated[
        str | None,
        Option("--class", metavar="CLASS", help="Only the things of this class, or database table."),
    ] = None,
) -> None:
    """Write the links, the clean table or the joined table."""
    with options.existing_store(store) as opened:
        opened.export(
            output or sys.stdout.buffer,
            format=format,
            name=name,
            merged=merged,
            clean=clean,
            joined=joined,
            prefer=prefer,
            of_class=of_class,
        )
