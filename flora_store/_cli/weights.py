"""The `weights` command."""

import math
from itertools import groupby

from flora_store import Weight
from flora_store._cli import options
from flora_store._cli.terminal import say, say_json, say_prose, say_table, tell
from flora_store._results.odds import times

_LONGEST_BAR = 8


def weights(
    store: options.StoreOption = None, name: options.NameOption = None, json: options.JsonOption = False
) -> None:
    """Show what was learnt: which relations are compared, and how telling each is."""
    with options.existing_store(store) as opened:
        found = opened.weights(name)
    if not found:
        tell("No weights were learnt: the method is `paper`, or no pair was found to learn from.")
    elif json:
        for weight in found:
            say_json(weight)
    else:
        _show(found)


def _show(found: list[Weight]) -> None:
    say_prose(
        "×10 makes a link ten times as likely, and ÷10 a tenth as likely. "
        "“Pairs” is the share of the matched pairs that the row applies to."
    )
    widest = max(map(_span, found)) or 1

    def figures(weight: Weight) -> tuple[str, ...]:
        bar = "█" * round(_LONGEST_BAR * _span(weight) / widest) or "▏" * (_span(weight) > 0)
        share = f"{weight.share:.0%}" if weight.share >= 0.01 else "<1%"
        return times(weight.odds[0]), times(weight.odds[-1]), share, bar

    for scope, group in groupby(found, lambda weight: weight.scope):
        rows: list[tuple[str, ...]] = [("relations", "compared", "unlike", "equal", "pairs", "telling")]
        general: list[tuple[str, ...]] = [("as a whole", "", "none", "most", "pairs", "telling")]
        for each in group:
            if each.left and each.right:
                names = " ~ ".join(dict.fromkeys((each.left.label, each.right.label)))
                rows.append((names, each.compared, *figures(each)))
            else:
                general.append((each.compared, "", *figures(each)))
        say()
        say_prose(f"For {scope}:")
        for table in (rows, general):
            if table[1:]:
                say()
                say_table(table, indent="  ", has_header=True)


def _span(weight: Weight) -> float:
    return abs(math.log(weight.odds[-1] / weight.odds[0]))
