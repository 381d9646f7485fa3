"""How each source of a sync or a load is read."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from flora_store._formats.read_options import DETECT, ReadOptions
from flora_store._store.database import Database
from flora_store._store.names import graph_slug
from flora_store.errors import SettingsError

READING_FIELDS = {
    "input_format": "format",
    "encoding": "encoding",
    "base": "base",
    "from_graph": "graph",
    "skip_bad": "skip_bad",
    "rejects": "rejects",
}
"""The field of `ReadOptions` that each option sets."""


def read_options(
    db: Database,
    graph: str,
    given: Mapping[str, Any],
    place: int,
    before: ReadOptions = DETECT,
    reset: Iterable[str] = (),
) -> ReadOptions:
    """Return a source's options with those given now. `place` counts the call's sources from 0."""
    forgotten = (READING_FIELDS[key] for key in reset if key in READING_FIELDS)
    changes = {field: getattr(DETECT, field) for field in forgotten}
    changes |= {field: given[key] for key, field in READING_FIELDS.items() if key in given}
    options = replace(before, **changes)
    if "rejects" in given:
        if not options.skip_bad:
            raise SettingsError("--rejects goes with --skip-bad.")
        rejects = Path(given["rejects"])
    elif options.skip_bad and options.rejects is None and db.cache_dir:
        rejects = db.cache_dir / "rejects" / f"{graph_slug(graph)}.txt"
    else:
        return options
    # One source's rejects must not overwrite another's.
    return replace(
        options, rejects=str(rejects.with_stem(f"{rejects.stem}-{place + 1}") if place else rejects)
    )
