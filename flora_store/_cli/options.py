"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

StoreOption = Annotated[
    Path | None,
    Option("--store", metavar="DIR", help="The store's folder. Default: $FLORA_STORE, else ./flora-data."),
]
NameOption = Annotated[
    str | None, Option("--name", metavar="NAME", help="The alignment, where the store has several.")
]
JsonOption = Annotated[bool, Option("--json", help="Print the report as JSON.")]
SkipBadOption = Annotated[
    bool, Option("--skip-bad", help="Load what is valid, and write the rest to a file of rejects.")
]
