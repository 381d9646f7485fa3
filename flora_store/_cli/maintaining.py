"""The commands that look after a store: `status`, `changes`, `verify`, `backup` and `drop`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from flora_store import AlignmentStatus, Dropped, FloraStore, LinkChange, Run, Settings, Verification
from flora_store._api.choosing import listed
from flora_store._cli import options
from flora_store._cli.coverage import show_coverage
from flora_store._cli.explanation import link_row
from flora_store._cli.summary import cluster_counts
from flora_store._cli.terminal import (
    ask,
    counted,
    local_time,
    say,
    say_json,
    say_listing,
    say_prose,
    say_table,
    showing_progress,
    tell,
)
from flora_store._results.links import SCORE_TOLERANCE, link_counts
from flora_store._settings import DECLARED, chosen
from flora_store._store.names import short_name
from flora_store.errors import ConflictError, SettingsError

_MOST_DIFFERENCES = 20


def status(
    store: options.StoreOption = None,
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Show only this alignment.")] = None,
    json: options.JsonOption = False,
) -> None:
    """Show the graphs, alignments, pending changes and recent runs."""
    with options.existing_store(store) as opened:
        found = opened.status(name)
    if json:
        say_json(found)
        return
    say(f"Store {found.path}")
    say()
    say("Graphs:" if found.graphs else "No graphs.")
    rows = ((graph.name, counted(graph.triples, "triple"), graph.source or "") for graph in found.graphs)
    say_table(rows, indent="  ")
    for alignment in found.alignments:
        _show_alignment(alignment)
    if not found.alignments:
        say()
        say("No alignments. Make one with `flora-store sync LEFT RIGHT`.")


def _show_alignment(alignment: AlignmentStatus) -> None:
    pending = "nothing"
    if alignment.pending:
        changes = (
            counted(alignment.pending_triples, "changed triple") if alignment.pending_triples else "changes"
        )
        pending = f"{changes} for the next sync"
    decisions = f"{alignment.decisions:,}" if alignment.decisions else ""
    if alignment.detached_decisions:
        decisions += f", of which {alignment.detached_decisions:,} set aside for want of a row or column"
    rows = [
        ("links", link_counts(alignment.entity_links, alignment.class_links, alignment.relation_pairs)),
        (
            "clusters",
            "" if alignment.clusters is None else cluster_counts(alignment.clusters, alignment.held_back),
        ),
        ("options", _chosen_options(alignment.settings)),
        ("seeds", f"{alignment.seeds:,}" if alignment.seeds else ""),
        ("decisions", decisions),
        ("published at", alignment.publish or ""),
        ("pending", pending),
    ]
    say()
    say(f"Alignment {alignment.name}, of {listed(alignment.sources)}:")
    say_table((row for row in rows if row[1]), indent="  ")
    say_table(map(_run_row, alignment.runs), indent="  ")
    show_coverage(alignment.coverage, most_classes=None)
    for hint in alignment.hints:
        say_prose(hint, indent="  ")


def _chosen_options(settings: Settings) -> str:
    shown = []
    for name, value in chosen(settings).items():
        setting = DECLARED[name]
        values = ["given"] if setting.about.from_file else value if setting.repeats else [value]
        values = map(short_name, value) if name == "duplicates" else values
        shown += [setting.label if each is True else f"{setting.label} {each}" for each in values]
    return ", ".join(shown)


def _run_row(run: Run) -> tuple[str, ...]:
    start = (f"run {run.id}", local_time(run.started), f"{run.seconds:.2f} s")
    if not (report := run.report):
        return *start, "failed", "", run.error or ""
    return *start, report.mode, f"+{report.added:,} -{report.removed:,} ~{report.rescored:,}", report.reason


def changes(
    run: Annotated[
        int | None, Argument(help="A run's number. Default: the last that changed a link.")
    ] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    limit: Annotated[int | None, Option(help="List at most this many.")] = None,
    json: options.JsonOption = False,
) -> None:
    """List the links that a run added, removed and rescored."""
    with options.existing_store(store) as opened:
        found = opened.changes(run, name=name, limit=limit)
    if json:
        say_json(found)
        return
    say_listing([_run_row(found.run)])
    say_listing(map(_change_row, found.changes))


def _change_row(change: LinkChange) -> tuple[str, ...]:
    """Show as many digits as tell the two scores apart."""
    score, *link = link_row(change.link)
    old, new = change.old_score, change.link.score
    if old is None or old == new:  # Earlier releases listed a change of support alone.
        return change.change, score, *link, "" if old is None else "only its support changed"
    digits = next((each for each in range(2, 16) if f"{old:.{each}f}" != f"{new:.{each}f}"), 16)
    return change.change, f"{new:.{digits}f}", *link, f"was {old:.{digits}f}"


def verify(
    store: options.StoreOption = None,
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Verify only this alignment.")] = None,
    at_least: Annotated[
        float, Option(min=0, max=1, metavar="SHARE", help="Fail where links or scores agree less.")
    ] = 0.99,
    json: options.JsonOption = False,
) -> None:
    """Compare the stored links and scores with those of aligning anew. Changes nothing."""
    agrees = True
    with options.existing_store(store) as opened:
        every: Sequence[str | None] = [] if name else opened.alignments()
        for each in every or [name]:
            with showing_progress() as progress:
                result = opened.verify(each, progress=progress)
            (say_json if json else _show_verification)(result)
            if any(
                agreement is not None and agreement < at_least
                for agreement in (result.agreement, result.score_agreement, result.clusters, result.merged)
            ):
                agrees = False
                way_on = "flora-store sync" if result.pending else "flora-store sync --full"
                tell(f"Error: {result.name} agrees at less than {at_least}. `{way_on}` brings it up to date.")
    if not agrees:
        raise Exit(1)


def _show_verification(result: Verification) -> None:
    say(
        f"{result.name}: agreement {result.agreement:.4f} "
        f"({result.stored:,} links stored, {result.cold:,} cold)."
    )
    for layer, agreement in (("clusters", result.clusters), ("merged graph", result.merged)):
        if agreement is not None:
            say(f"  {layer}: agreement {agreement:.4f}")
    for side, links in (("only cold", result.missing), ("only stored", result.extra)):
        say_table(((side, *link_row(link)) for link in links[:_MOST_DIFFERENCES]), indent="  ")
        if len(links) > _MOST_DIFFERENCES:
            say(f"  and {len(links) - _MOST_DIFFERENCES:,} more, which --json lists")
    if result.rescored:
        say(
            f"Scores: agreement {result.score_agreement:.4f} to within {SCORE_TOLERANCE} "
            f"({len(result.rescored):,} not exactly as cold)."
        )
        furthest = result.rescored[:_MOST_DIFFERENCES]
        far = (pair for pair in furthest if abs(pair[0].score - pair[1].score) > SCORE_TOLERANCE)
        say_table(((f"cold {cold.score:.3f}", *link_row(stored)) for stored, cold in far), indent="  ")
    if result.pending:
        say("Changes are pending, so the two may differ until the next sync.")


def backup(
    directory: Annotated[Path, Argument(help="A new or empty folder.")],
    store: options.StoreOption = None,
    json: options.JsonOption = False,
) -> None:
    """Make a consistent copy that opens as a store."""
    with options.existing_store(store) as opened:
        copy = opened.backup(directory)
    say_json({"path": str(copy)}) if json else say(f"Backed up to {copy}. Open it with --store.")


def drop(
    name: Annotated[str, Argument(help="An alignment, or a graph.")],
    store: options.StoreOption = None,
    kind: Annotated[
        Literal["alignment", "graph"] | None, Option(help="Which, where the name is both.")
    ] = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Do not ask.")] = False,
    discard_decisions: Annotated[
        bool, Option("--discard-decisions", help="Drop an alignment though it has decisions.")
    ] = False,
    json: options.JsonOption = False,
) -> None:
    """Remove an alignment or a graph, asking first."""
    with options.existing_store(store) as opened:
        planned = _planned_drop(opened, name, kind, may_ask=not yes)
        if not yes:
            answer = ask(f"Drop {_described(planned)}? [y/N]")
            if answer not in ("y", "yes"):
                raise SettingsError("Nothing was dropped. Answer y, or give --yes.")
        # A person who answered the question was told of the decisions. With --yes, nobody was.
        dropped = opened.drop(name, kind=planned.kind, discard_decisions=discard_decisions or not yes)
    say_json(dropped) if json else say(f"Dropped {_described(dropped)}.")


def _planned_drop(
    opened: FloraStore, name: str, kind: Literal["alignment", "graph"] | None, *, may_ask: bool
) -> Dropped:
    try:
        return opened.drop(name, kind=kind, dry_run=True)
    except ConflictError:
        if kind or not may_ask or name not in opened.alignments():
            raise
        answer = ask(f"{name} is both an alignment and a graph. Which is to go? [alignment/graph]")
        if answer not in ("alignment", "a", "graph", "g"):
            raise
    return opened.drop(name, kind="alignment" if answer[0] == "a" else "graph", dry_run=True)


def _described(dropped: Dropped) -> str:
    if dropped.kind == "graph":
        links = f" and its {counted(dropped.links, 'link')} to other sources" if dropped.links else ""
        return f"the graph {dropped.name}, with its {counted(dropped.triples, 'triple')}{links}"
    decisions = f" and {counted(dropped.decisions, 'decision')} that people made" if dropped.decisions else ""
    return f"the alignment {dropped.name}, with its links{decisions}"
