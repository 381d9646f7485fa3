"""What a sync found, and what to try next."""

import shlex
from pathlib import Path

from flora_store import FloraStore, SyncReport
from flora_store._cli.coverage import show_coverage
from flora_store._cli.terminal import counted, say, say_json, say_listing, say_prose, say_table, warn
from flora_store._formats.tabular.names import ROW_PREFIX
from flora_store._results.coverage import assumed
from flora_store._results.links import ONE_TO_ONE, link_counts

_MOST_LOOKED_AT = 2000
_MOST_CLASSES = 6


def cluster_counts(clusters: int, held_back: int | None) -> str:
    held = (
        f", and {counted(held_back, 'link')} held back, which `clusters --held-back` lists"
        if held_back
        else ""
    )
    return counted(clusters, "cluster") + held


def show_report(report: SyncReport, json: bool, *, by_class: bool = True) -> None:
    warn(report.warnings)
    if json:
        say_json(report)
        return
    say(f"{report.name}: {link_counts(report.entity_links, report.class_links, report.relation_pairs)}.")
    if report.clusters is not None:
        say(f"{cluster_counts(report.clusters, report.held_back)}.")
    reason = report.reason.rstrip(".")
    if report.mode == "unchanged":
        say(f"Links unchanged: {reason}.")
    else:
        say(f"Ran {report.mode} in {report.seconds:.2f} s: {reason}.")
        say(f"Links added {report.added:,}, removed {report.removed:,}, rescored {report.rescored:,}.")
    if by_class:
        show_coverage(report.coverage, _MOST_CLASSES if len(report.coverage) <= 2 else 0)
    if by_class and report.mode == "cold":
        _show_roles(assumed(report.coverage))
    if by_class and report.coverage and report.hints:
        say()
    for hint in report.hints:
        say_listing([(hint,)])


def _show_roles(tables: list[list[str]]) -> None:
    if tables:
        say()
        for head, *lines in tables[:_MOST_CLASSES]:
            say_prose(head)
            say_table([line.split(": ", 1) for line in lines], indent="  ")
        more = " --json lists the other tables." * (len(tables) > _MOST_CLASSES)
        say_prose(f"To correct a role, sync again with --role COLUMN=ROLE.{more}")


def suggest_next(opened: FloraStore, report: SyncReport, store: Path | None) -> None:
    """Print commands that can be pasted as they are."""
    added = (change.link for change in opened.changes(name=report.name, limit=_MOST_LOOKED_AT).changes)
    ends = [(link.subject, link.object) for link in added if link.kind in ONE_TO_ONE]
    of_tables = any(left.startswith(ROW_PREFIX) and right.startswith(ROW_PREFIX) for left, right in ends)
    where = ["--store", str(store)] if store else []
    which = ["--name", report.name] if len(opened.alignments()) > 1 else []
    say()
    say("Next:")
    for purpose, command in (
        ("see the links", ["query", "--ready", "links"])
        if report.clusters is None
        else ("see the clusters", ["clusters"]),
        ("see why one holds", ["explain", ends[0][0] if ends else "IRI"]),
        ("save a clean table", ["export", "--clean", "-o", "clean.csv"])
        if of_tables
        else ("save them", ["export", "--output", "links.tsv"]),
    ):
        say(f"  {purpose:<19}  {shlex.join(['flora-store', *command, *where, *which])}")
    say(f"  {'review in a browser':<19}  {shlex.join(['flora-store', 'serve', *where])}")
