"""The `sync` command."""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Argument, Exit, Option

from flora_store._cli import options
from flora_store._cli.reading_flags import with_reading_flags
from flora_store._cli.setting_flags import with_setting_flags
from flora_store._cli.summary import show_report, suggest_next
from flora_store._cli.terminal import showing_progress, tell
from flora_store.errors import FloraError

_SOURCE = (
    "RDF, a table or a database: a file, folder, URL, sparql+http(s) endpoint, - or graph in the store. "
    "NAME=SOURCE names its graph."
)


@with_reading_flags(after="cluster")
@with_setting_flags(after="seeds")
def sync(
    left: Annotated[str | None, Argument(help=_SOURCE)] = None,
    right: Annotated[str | None, Argument(help="A second source. Without it, duplicates are found.")] = None,
    more: Annotated[list[str] | None, Argument(help="Further sources.")] = None,
    store: options.StoreOption = None,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The alignment's name. Default: by its sources.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Align everything anew, not only what changed.")] = False,
    refresh: Annotated[bool, Option(help="Read files and URLs again where they have changed.")] = True,
    seeds: Annotated[str | None, Option(metavar="FILE", help="Links known to be right.")] = None,
    publish: Annotated[
        str | None,
        Option(
            metavar="URL",
            help="Keep the links up to date on this SPARQL endpoint too. It may end in #graph=IRI, "
            "with &update=URL and &replace.",
        ),
    ] = None,
    reset: Annotated[
        list[str] | None, Option(metavar="OPTION", help="Forget a remembered option, such as seeds, or all.")
    ] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    json: options.JsonOption = False,
    **given: Any,
) -> None:
    """Align graphs or tables, find the duplicates in one, or bring the links up to date.

    With no sources, every alignment takes in what has changed. The store remembers sources and options.
    """
    changes_settings = bool(seeds or publish or reset) or any(value is not None for value in given.values())
    with options.store_to_fill(store) if left else options.existing_store(store) as opened:
        every: Sequence[str | None] = [] if left or name or changes_settings else opened.alignments()
        failed = False
        for each in every or [name]:
            try:
                with showing_progress() as progress:
                    report = opened.sync(
                        left,
                        right,
                        *(more or ()),
                        name=each,
                        full=full,
                        seeds=seeds,
                        publish=publish,
                        reset=reset or (),
                        cluster=cluster,
                        refresh=refresh,
                        progress=progress,
                        **given,
                    )
            except FloraError as error:
                if len(every) < 2:
                    raise
                tell(f"Error: {each}: {error}")
                failed = True
            else:
                show_report(report, json)
                if report.mode == "cold" and report.added and not json and len(every) < 2:
                    suggest_next(opened, report, store)
    if failed:
        raise Exit(1)
