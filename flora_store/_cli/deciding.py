"""A person's decisions: `accept`, `reject`, `undo` and `decisions`."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store import FloraStore
from flora_store._api.arguments import readable
from flora_store._cli import options
from flora_store._cli.summary import show_report
from flora_store._cli.terminal import (
    counted,
    local_time,
    say,
    say_json,
    say_listing,
    showing_progress,
    tell,
    warn,
)
from flora_store._results.decisions import Decision
from flora_store._results.imports import DecisionImport
from flora_store._results.links import LinkKind

_LATER = "The links follow at the next sync."
_A = Annotated[
    str,
    Argument(help="An entity, class or relation of one graph: its label, prefixed name, IRI or row's id."),
]
_B = Annotated[str, Argument(help="One of the other graph.")]
_Kind = Annotated[
    LinkKind | None,
    Option("--kind", metavar="KIND", help="Such as subClassOf or subPropertyOf, where A is the narrower."),
]
_Inverse = Annotated[bool, Option("--inverse", help="The link is to the inverse of relation B.")]
_Sync = Annotated[bool, Option(help="Bring the links up to date at once.")]


def _decision_command(verdict: Literal["accept", "reject"], summary: str) -> Callable[..., None]:
    def command(
        a: _A,
        b: _B,
        store: options.StoreOption = None,
        name: options.NameOption = None,
        kind: _Kind = None,
        inverse: _Inverse = False,
        author: Annotated[str | None, Option(metavar="TEXT", help="Who decided.")] = None,
        comment: Annotated[str | None, Option(metavar="TEXT", help="Why.")] = None,
        sync: _Sync = True,
        json: options.JsonOption = False,
    ) -> None:
        with options.existing_store(store) as opened:
            decide = opened.accept if verdict == "accept" else opened.reject
            decision = decide(
                a, b, name=name, kind=kind, inverse=inverse, author=author, comment=comment, sync=False
            )
            say_json(decision) if json else say(f"{verdict.capitalize()}ed: {_claim(decision)}")
            _follow_up(opened, name, sync=sync, quiet=json)

    command.__name__, command.__doc__ = verdict, summary
    return command


accept = _decision_command("accept", "Say that a link is right. It replaces the links that contradict it.")
reject = _decision_command("reject", "Say that a link is wrong. It never returns.")


def undo(
    a: _A,
    b: _B,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    kind: _Kind = None,
    inverse: _Inverse = False,
    sync: _Sync = True,
    json: options.JsonOption = False,
) -> None:
    """Take back a decision."""
    with options.existing_store(store) as opened:
        decision = opened.undo(a, b, name=name, kind=kind, inverse=inverse, sync=False)
        say_json(decision) if json else say(f"No longer {decision.verdict}ed: {_claim(decision)}")
        _follow_up(opened, name, sync=sync, quiet=json)


def decisions(
    store: options.StoreOption = None,
    name: options.NameOption = None,
    export: Annotated[
        Path | None, Option(metavar="FILE", help="Write them as SSSOM. - is standard output.")
    ] = None,
    file: Annotated[
        Path | None, Option("--import", metavar="FILE", help="Add those of a filled-in queue, or of SSSOM.")
    ] = None,
    sync: _Sync = True,
    json: options.JsonOption = False,
) -> None:
    """List the decisions, import a filled-in queue, or move them to and from SSSOM."""
    # Standard input is read first, since the command that fills it may need the store.
    with readable(file) if file else nullcontext() as path, options.existing_store(store) as opened:
        if path:
            with showing_progress() as progress:
                result = opened.import_decisions(path, name=name, sync=sync, progress=progress)
            warn(result.skipped)
            say_json(result) if json else _show_import(result)
            if not sync:
                tell(_LATER)
        if export:
            count = opened.export_decisions(sys.stdout.buffer if str(export) == "-" else export, name=name)
            tell(f"Exported {counted(count, 'decision')}.")
        if not (file or export):
            _list(opened.decisions(name), json)


def _show_import(result: DecisionImport) -> None:
    say(f"Imported {counted(result.added, 'decision')}; {result.unchanged:,} already there.")
    if result.sync:
        show_report(result.sync, json=False, by_class=False)
        added, removed = result.others_added or 0, result.others_removed or 0
        detail = f": {added:,} added and {removed:,} removed" * bool(added + removed)
        say(f"{counted(added + removed, 'other link')} changed{detail}.")


def _list(found: list[Decision], json: bool) -> None:
    if json:
        for decision in found:
            say_json(decision)
    elif found:
        say_listing(
            (
                local_time(each.time),
                each.verdict + " (set aside)" * each.detached,
                _claim(each),
                each.author or "",
                each.comment or "",
            )
            for each in found
        )
    else:
        tell("There are no decisions. `accept A B` and `reject A B` make them.")


def _claim(decision: Decision) -> str:
    return f"{decision.subject} {decision.kind} {'inverse of ' * decision.inverse}{decision.object}"


def _follow_up(opened: FloraStore, name: str | None, *, sync: bool, quiet: bool) -> None:
    if not sync:
        tell(_LATER)
        return
    with showing_progress() as progress:
        report = opened.sync(name=name, refresh=False, progress=progress)
    if not quiet:
        show_report(report, json=False, by_class=False)
