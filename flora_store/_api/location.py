"""Where the store is."""

import os
from pathlib import Path


def store_path(path: str | os.PathLike[str] | None) -> Path:
    """Return `path`, else `$FLORA_STORE`, else `./flora-data`, made absolute."""
    return Path(path or os.environ.get("FLORA_STORE") or "flora-data").expanduser().absolute()
