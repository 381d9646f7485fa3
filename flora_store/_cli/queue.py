"""The `queue` command."""

import sys
from typing import Annotated, Literal

from typer import Option

from flora_store._api.queueing import USUAL_QUEUE, USUAL_SAMPLE
from flora_store._cli import options
from flora_store._cli.terminal import counted, say, say_json, say_table, tell
from flora_store._results.display import shortened
from flora_store._results.questions import Question
from flora_store.errors import SettingsError

_LONGEST_VALUE = 200


def queue(
    store: options.StoreOption = None,
    name: options.NameOption = None,
    limit: Annotated[
        int | None,
        Option(metavar="N", help=f"How many pairs. Default: {USUAL_QUEUE}, or {USUAL_SAMPLE} in a sample."),
    ] = None,
    sample: Annotated[
        bool, Option("--sample", help="Draw links at random. Their answers tell `evaluate` the precision.")
    ] = False,
    format: Annotated[Literal["csv", "xlsx"] | None, Option(help="Default: by --output.")] = None,
    output: options.OutputOption = None,
    json: options.JsonOption = False,
) -> None:
    """List the pairs that most need a yes or no, or write them for a colleague to fill in."""
    if json and (format or output):
        raise SettingsError("The queue is written as csv or xlsx, or else printed with --json.")
    target = sys.stdout.buffer if output is None or str(output) == "-" else output
    is_printed = json or (sys.stdout.isatty() and not (format or output))
    with options.existing_store(store) as opened:
        questions = opened.queue(
            limit, sample=sample, output=None if is_printed else target, format=format, name=name
        )
    if json:
        for question in questions:
            say_json(question)
    elif is_printed:
        _show(questions)
    sys.stdout.flush()
    if not questions:
        tell("No link is left to draw." if sample else "No pair is in doubt.")
    elif target is output:
        tell(
            f"Wrote {counted(len(questions), 'pair')}. Put yes or no in the column decision, and then run "
            "`flora-store decisions --import` on the file."
        )


def _show(questions: list[Question]) -> None:
    for each in questions:
        say_table([(f"{each.score:.2f}", each.a, each.b)])
        filled = [
            (heading, shortened(value, _LONGEST_VALUE)) for heading, value in each.values.items() if value
        ]
        say_table(filled, indent=" " * 6)
        say()
    if questions:
        say("`accept A B` and `reject A B` answer one. --output FILE writes them all, to be filled in.")
