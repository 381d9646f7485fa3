"""The commands, in the order in which `--help` lists them."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

_MODULES = {
    "sync": "sync",
    "query": "querying",
    "lookup": "lookup",
    **dict.fromkeys(("explain", "export"), "inspecting"),
    "evaluate": "evaluation",
    "clusters": "clusters",
    "disagreements": "disagreements",
    "weights": "weights",
    **dict.fromkeys(("load", "patch", "update"), "writing"),
    "queue": "queue",
    **dict.fromkeys(("accept", "reject", "undo", "decisions"), "deciding"),
    **dict.fromkeys(("status", "changes", "verify", "backup", "drop"), "maintaining"),
    "serve": "serve",
}


def make_app(arguments: Sequence[str] = ()) -> typer.Typer:
    """Return the program. Where the arguments start with a command, it has only that, and starts sooner."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
        epilog="Start with: flora-store sync customers.csv, or: flora-store sync LEFT.ttl RIGHT.ttl",
    )
    app.callback()(_before_any_command)
    for command in [first for first in arguments[:1] if first in _MODULES] or _MODULES:
        app.command()(getattr(import_module(f"flora_store._cli.{_MODULES[command]}"), command))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"flora-store {version('flora-store')}")
        raise typer.Exit


def _before_any_command(
    context: typer.Context,
    store: Annotated[
        str | None, typer.Option(metavar="DIR", help="The store's folder. It may follow the command too.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Link and deduplicate tables, databases and RDF graphs, with no training data."""
    if store and context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"store": store}}
