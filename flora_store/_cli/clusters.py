"""The `clusters` and `disagreements` commands."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store import Cluster, Disagreement, FloraStore
from flora_store._api.output import format_by_name, writable
from flora_store._cli import options
from flora_store._cli.terminal import counted, say, say_json, say_prose, say_table, tell
from flora_store._formats.result_tables import write_table
from flora_store._formats.tabular.names import own_id
from flora_store.errors import SettingsError

_STATEMENT_COLUMNS = ("disagreement", "cluster", "source", "id", "label", "relation", "value")


def clusters(
    member: Annotated[str | None, Argument(help="Show only the cluster of this entity.")] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    format: Annotated[
        Literal["tsv", "csv", "xlsx"] | None,
        Option(help="tsv has a cluster a line, and the others a member a row. Default: by --output."),
    ] = None,
    output: options.OutputOption = None,
    held_back: Annotated[
        bool, Option("--held-back", help="List the links that could not be joined.")
    ] = False,
    take_out: Annotated[bool, Option("--take-out", help="Reject MEMBER against each other member.")] = False,
    json: options.JsonOption = False,
) -> None:
    """List the groups of entities that are one thing."""
    if (format or output) and (member or held_back or json):
        raise SettingsError("--format and --output write all clusters, and go with no other choice.")
    if (take_out and not member) or (held_back and member):
        raise SettingsError("--take-out needs a member, and --held-back takes none.")
    with options.existing_store(store) as opened:
        if format or output:
            opened.export_clusters(output or sys.stdout.buffer, format=format, name=name)
        elif held_back:
            _show_held_back(opened, name, json)
        elif member and take_out:
            made = opened.take_out(member, name=name)
            for decision in made if json else ():
                say_json(decision)
            tell(f"Took {member} out, by {counted(len(made), 'rejection')}. `undo` takes each back.")
        else:
            found = opened.clusters(name, of=member)
            for cluster in found:
                (say_json if json else _show_cluster)(cluster)
            sys.stdout.flush()
            tell(f"{member} is in no cluster." if member and not found else counted(len(found), "cluster"))


def _show_cluster(cluster: Cluster) -> None:
    say(cluster.iri)
    rows = ((f"{each.score:.2f}", each.source, each.label, each.id) for each in cluster.members)
    say_table(rows, indent="  ")


def _show_held_back(opened: FloraStore, name: str | None, json: bool) -> None:
    found = opened.held_back(name)
    for each in found:
        if json:
            say_json(each)
        else:
            say_table([(f"{each.score:.2f}", each.left.value, each.right.value)])
            say_prose(f"“{each.left.label}” and “{each.right.label}”. {each.reason}", indent=" " * 6)
    sys.stdout.flush()
    tell(f"{counted(len(found), 'link')} held back." + " `accept` and `reject` decide on one." * bool(found))


def disagreements(
    store: options.StoreOption = None,
    name: options.NameOption = None,
    format: Annotated[
        Literal["csv", "xlsx"] | None, Option(help="A row for each value. Default: by --output.")
    ] = None,
    output: options.OutputOption = None,
    json: options.JsonOption = False,
) -> None:
    """List the linked entities whose single values differ, each value with its source."""
    with options.existing_store(store) as opened:
        found = opened.disagreements(name)
    if format or output:
        _write(found, output, format or format_by_name(output or "", "csv"))
        return
    for each in found:
        (say_json if json else _show_disagreement)(each)
    sys.stdout.flush()
    tell(counted(len(found), "disagreement"))


def _show_disagreement(found: Disagreement) -> None:
    entity = found.statements[0].entity
    say_table([(entity.label, own_id(entity.value))])
    shows_ids = len({each.source for each in found.statements}) < len(found.statements)
    say_table(
        (
            (
                f"{each.source} {own_id(each.entity.value)}" if shows_ids else each.source,
                "^" * each.incoming + each.relation.label,
                each.value.label,
            )
            for each in found.statements
        ),
        indent="  ",
    )


def _write(found: list[Disagreement], output: Path | None, format: str) -> None:
    if format not in ("csv", "xlsx"):
        raise SettingsError(f"Disagreements are not written as {format}. Use csv or xlsx, or --json.")
    rows: list[list[str | float]] = [
        [
            *(number, one.cluster, each.source, own_id(each.entity.value), each.entity.label),
            *("^" * each.incoming + each.relation.label, own_id(each.value.value)),
        ]
        for number, one in enumerate(found, 1)
        for each in one.statements
    ]
    with writable(output or sys.stdout.buffer) as stream:
        stream.write(write_table(format, _STATEMENT_COLUMNS, rows))
