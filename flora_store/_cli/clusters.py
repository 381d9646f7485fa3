"""The `clusters` command."""

import sys
from typing import Annotated, Literal

from typer import Argument, Option

from flora_store import Cluster, FloraStore
from flora_store._cli import options
from flora_store._cli.terminal import counted, say, say_json, say_prose, say_table, tell
from flora_store.errors import SettingsError


def clusters(
    member: Annotated[str | None, Argument(help="Show only the cluster of this entity.")] = None,
    store: options.StoreOption = None,
    name: options.NameOption = None,
    format: Annotated[
        Literal["tsv", "csv", "xlsx"] | None,
        Option(help="tsv has a cluster a line, and the others a member a row. Default: by --output."),
    ] = None,
    output: options.OutputOption = None,
    all: Annotated[
        bool, Option("--all", help="Give each entity without a copy a cluster of its own.")
    ] = False,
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
    if all and (member or held_back):
        raise SettingsError("--all goes with neither a member nor --held-back.")
    with options.existing_store(store) as opened:
        if format or output:
            opened.export_clusters(output or sys.stdout.buffer, format=format, name=name, all=all)
        elif held_back:
            _show_held_back(opened, name, json)
        elif member and take_out:
            made = opened.take_out(member, name=name)
            for decision in made if json else ():
                say_json(decision)
            tell(f"Took {member} out, by {counted(len(made), 'rejection')}. `undo` takes each back.")
        else:
            found = opened.clusters(name, of=member, all=all)
            for cluster in found:
                (say_json if json else _show_cluster)(cluster)
            sys.stdout.flush()
            tell(f"{member} is in no cluster." if member and not found else counted(len(found), "cluster"))


def _show_cluster(cluster: Cluster) -> None:
    say(cluster.iri)
    rows = (
        (f"{each.score:.2f}" * bool(cluster.links), each.source, each.label, each.id)
        for each in cluster.members
    )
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
