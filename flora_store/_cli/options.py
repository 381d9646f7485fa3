"""The options that several commands share, and the store that `--store` names."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Option

import flora_store
from flora_store._api.arguments import read_text, readable
from flora_store._api.location import store_path
from flora_store._cli.waiting import when_unlocked
from flora_store.errors import FloraError, SettingsError

StoreOption = Annotated[
    Path | None,
    Option("--store", metavar="DIR", help="The store's folder. Default: $FLORA_STORE, else ./flora-data."),
]
NameOption = Annotated[
    str | None, Option("--name", metavar="NAME", help="The alignment, where the store has several.")
]
OutputOption = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
SparqlFileOption = Annotated[
    Path | None, Option("--file", metavar="FILE", help="Read the SPARQL from a file.")
]
JsonOption = Annotated[bool, Option("--json", help="Print the report as JSON.")]


def existing_store(path: Path | None) -> flora_store.FloraStore:
    """Open the store for a command that has nothing to do in a new one."""
    return when_unlocked(lambda: flora_store.open(path, create=False))


@contextmanager
def store_to_fill(path: Path | None) -> Iterator[flora_store.FloraStore]:
    """Open or create the store. One that a failed command created, and left empty, is removed again."""
    folder = store_path(path)
    is_new = not os.path.lexists(folder)
    with when_unlocked(lambda: flora_store.open(folder)) as store:
        try:
            yield store
        except FloraError:
            if is_new and not store.status().graphs:
                store.close()
                shutil.rmtree(folder)
            raise


def sparql_text(sparql: str | None, file: Path | None, command: str) -> str:
    """Return the SPARQL that was given as an argument, in a file, or on standard input."""
    if sparql and sparql != "-" and not file:
        if "{" not in sparql and os.path.lexists(sparql):
            raise SettingsError(f"{sparql} is a file. To run it: flora-store {command} --file {sparql}")
        return sparql
    if bool(sparql) == bool(file):
        raise SettingsError(f"Give the {command} either as an argument or with --file.")
    with readable(file or "-") as path:
        return read_text(path)
