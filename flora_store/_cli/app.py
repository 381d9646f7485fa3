"""The commands, in the order in which `--help` lists them."""

from typing import Annotated

import typer

from flora_store._cli import deciding, inspecting, maintaining, querying, serve, syncing, writing

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Start with: flora-store sync LEFT.ttl RIGHT.ttl",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"flora-store {version('flora-store')}")
        raise typer.Exit


@app.callback()
def _flora_store(
    context: typer.Context,
    store: Annotated[
        str | None, typer.Option(metavar="DIR", help="The store's folder. It may follow the command too.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Keep two RDF graphs aligned, with no training data."""
    if store and context.invoked_subcommand:
        context.default_map = {context.invoked_subcommand: {"store": store}}


for _command in (
    syncing.sync,
    querying.query,
    inspecting.explain,
    inspecting.export,
    inspecting.evaluate,
    writing.load,
    writing.patch,
    writing.update,
    deciding.accept,
    deciding.reject,
    deciding.undo,
    deciding.decisions,
    maintaining.status,
    maintaining.changes,
    maintaining.verify,
    maintaining.backup,
    maintaining.drop,
    serve.serve,
):
    app.command()(_command)
