"""The commands that look at links: `explain`, `export` and `evaluate`."""

import sys
from collections import Counter
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store import Evaluation
from flora_store._cli import options
from flora_store._cli.explanation import show_explanation
from flora_store._cli.terminal import say, say_json, say_table, warn
from flora_store._results.clusters import GraphFormat
from flora_store._results.links import ExportFormat


def explain(
    iri: Annotated[str, Argument(help="An entity, class or relation of either graph, or a row's id.")],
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
        Option(help="Default: by the name of --output, else tsv, or nt for the merged graph."),
    ] = None,
    output: options.OutputOption = None,
    merged: Annotated[bool, Option("--merged", help="Write the merged graph, not the links.")] = False,
) -> None:
    """Write the links, as a table or in an exchange format."""
    with options.existing_store(store) as opened:
        opened.export(output or sys.stdout.buffer, format=format, name=name, merged=merged)


def evaluate(
    gold: Annotated[str, Argument(help="The right links, as TSV, CSV, SSSOM, Alignment or RDF.")],
    store: options.StoreOption = None,
    name: options.NameOption = None,
    complete: Annotated[
        bool, Option("--complete", help="The gold has every right link, so any other is wrong.")
    ] = False,
    near_misses: Annotated[bool, Option("--near-misses", help="List the pairs that were held back.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1252.")] = None,
    json: options.JsonOption = False,
) -> None:
    """Score the links against a gold file."""
    with options.existing_store(store) as opened:
        result = opened.evaluate(gold, name=name, complete=complete, encoding=encoding)
    warn(result.warnings)
    if json:
        say_json(result)
        return
    _show_measures(result)
    _show_bands(result)
    _show_near_misses(result, every=near_misses)


def _show_measures(result: Evaluation) -> None:
    say(f"{result.name}: precision {result.precision:.3f}, recall {result.recall:.3f}, F1 {result.f1:.3f}")
    say(
        f"Hits@1 {result.hits_at_1:.3f}, Hits@5 {result.hits_at_5:.3f}, Hits@10 {result.hits_at_10:.3f},"
        f" MRR {result.mrr:.3f}"
    )
    say(
        f"Of {result.links:,} links, {result.correct:,} are right, {result.judged - result.correct:,} wrong"
        f" and {result.links - result.judged:,} outside the gold, which has {result.gold:,} pairs."
    )


def _show_bands(result: Evaluation) -> None:
    rows = [("score", "links", "judged", "precision", "precision from here up", "recall from here up")]
    correct = judged = 0
    for band in result.bands:
        correct, judged = correct + band.correct, judged + band.judged
        rows.append(
            (
                f"{band.low:.1f} to {band.high:.1f}",
                f"{band.links:,}",
                f"{band.judged:,}",
                "-" if band.precision is None else f"{band.precision:.3f}",
                f"{correct / judged:.3f}" if judged else "-",
                f"{correct / result.gold:.3f}",
            )
        )
    if result.bands:
        say()
        say("By score, to help pick --threshold:")
        say_table(rows, indent="  ")


def _show_near_misses(result: Evaluation, *, every: bool) -> None:
    if not result.near_misses:
        return
    say()
    if every:
        say("Near misses:")
        verdicts = {True: "right", False: "wrong", None: "unjudged"}
        say_table(
            ((f"{m.score:.2f}", m.left, m.right, verdicts[m.correct], m.reason) for m in result.near_misses),
            indent="  ",
        )
        return
    say("Near misses, which were held back (--near-misses lists them):")
    right = Counter(miss.reason for miss in result.near_misses if miss.correct)
    reasons = Counter(miss.reason for miss in result.near_misses).most_common()
    rows = [(f"{count:,}", f"{right[reason]:,}", reason) for reason, count in reasons]
    say_table([("pairs", "in the gold", "reason"), *rows], indent="  ")
