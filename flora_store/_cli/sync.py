"""The `sync` command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, cast

from typer import Argument, Exit, Option

from flora_store import SyncOptions
from flora_store._cli import options
from flora_store._cli.summary import show_report, suggest_next
from flora_store._cli.terminal import showing_progress, tell
from flora_store._settings import Aggregation, Method
from flora_store.errors import FloraError

_SOURCE = (
    "A file, folder, URL, sparql+http(s) endpoint, - or graph in the store. NAME=SOURCE names its graph."
)


def sync(
    left: Annotated[str | None, Argument(help=_SOURCE)] = None,
    right: Annotated[str | None, Argument(help="The other source.")] = None,
    store: options.StoreOption = None,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="The alignment's name. Default: LEFT-RIGHT.")
    ] = None,
    full: Annotated[bool, Option("--full", help="Start cold, not from the stored fixed point.")] = False,
    refresh: Annotated[bool, Option(help="Read files and URLs again where they have changed.")] = True,
    seeds: Annotated[str | None, Option(metavar="FILE", help="Links known to be right.")] = None,
    method: Annotated[
        str | None, Option(metavar="default|paper", help="paper is FLORA as it was published.")
    ] = None,
    literals: Annotated[
        str | None, Option(metavar="lexical|exact|MODEL", help="How strings are matched. Default: lexical.")
    ] = None,
    threshold: Annotated[
        float | None, Option("--threshold", "--theta-e", help="Publish entity links that score above it.")
    ] = None,
    left_query: Annotated[
        Path | None, Option(metavar="FILE", help="A SELECT ?s ?p ?o or CONSTRUCT that picks the left facts.")
    ] = None,
    right_query: Annotated[Path | None, Option(metavar="FILE", help="The same for the right graph.")] = None,
    data_seeds: Annotated[
        bool | None, Option(help="Take the data's own owl:sameAs links as seeds. Default: yes.")
    ] = None,
    theta_s: Annotated[float | None, Option(help="The least similarity at which two strings match.")] = None,
    theta_r: Annotated[float | None, Option(help="The similarity of two relations at the start.")] = None,
    alpha: Annotated[float | None, Option(help="The benefit of the doubt in the subrelation rule.")] = None,
    epsilon: Annotated[
        float | None, Option(help="The least gain for which the paper's method goes on.")
    ] = None,
    max_list: Annotated[int | None, Option(help="The longest relation list in an entity rule.")] = None,
    aggregation: Annotated[
        str | None, Option(metavar="hmean|min", help="How the scores within a list combine.")
    ] = None,
    max_rounds: Annotated[int | None, Option(help="The most rounds of the iteration.")] = None,
    publish: Annotated[
        str | None, Option(metavar="URL", help="Keep the links up to date on this SPARQL endpoint too.")
    ] = None,
    reset: Annotated[
        list[str] | None, Option(metavar="OPTION", help="Forget a remembered option, such as seeds, or all.")
    ] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    skip_bad: options.SkipBadOption = False,
    rejects: options.RejectsOption = None,
    input_format: options.InputFormatOption = None,
    encoding: options.EncodingOption = None,
    base: options.BaseOption = None,
    from_graph: options.FromGraphOption = None,
    json: options.JsonOption = False,
) -> None:
    """Align two graphs, or bring the links up to date.

    With no sources, every alignment takes in what has changed. The store remembers sources and options.
    """
    given = SyncOptions(
        method=cast("Method | None", method),
        literals=literals,
        threshold=threshold,
        theta_s=theta_s,
        theta_r=theta_r,
        alpha=alpha,
        epsilon=epsilon,
        max_list=max_list,
        aggregation=cast("Aggregation | None", aggregation),
        max_rounds=max_rounds,
        left_query=left_query,
        right_query=right_query,
        data_seeds=data_seeds,
        **options.reading(skip_bad, rejects, input_format, encoding, base, from_graph),
    )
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
